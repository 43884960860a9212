"""Webhooks from providers: verified and stored at once, acted on later."""
