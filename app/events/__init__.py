"""What happened, committed with the change itself."""
