"""One module for each kind of work that has a target."""
