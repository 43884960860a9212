"""The same queries, served the way that each stack's own documentation suggests."""
