"""One catalogue over all providers, synced into the database and served from memory."""
