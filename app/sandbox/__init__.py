"""A stateful simulator of each provider, written from its documents and served over HTTP."""
