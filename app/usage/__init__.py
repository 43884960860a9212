"""Usage readings: cached, stored, and fetched from providers as rarely as possible."""
