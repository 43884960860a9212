"""The monthly report, and the check of our own books."""
