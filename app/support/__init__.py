"""What support staff and administrators do besides selling."""
