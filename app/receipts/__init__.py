"""A numbered receipt for each completed order and refund."""
