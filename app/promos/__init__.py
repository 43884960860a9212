"""Promo codes: the operator makes them, and orders redeem them."""
