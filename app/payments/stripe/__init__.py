"""Stripe, as a CardProcessor."""
