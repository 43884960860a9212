"""Erasing a subscriber: what identifies them goes, and the books stay whole."""
