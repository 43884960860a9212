"""eSIMs: their state, install data, suspension and top-up packages."""
