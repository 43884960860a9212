"""A simulator of the part of Stripe's API that card payments use."""

from app.sandbox.stripe.simulator import StripeSimulator

__all__ = ["StripeSimulator"]
