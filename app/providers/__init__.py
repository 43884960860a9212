"""The Provider protocol, the guarded HTTP that adapters share, and a package per provider."""
