"""Webhooks to the operator's backend, in Standard Webhooks form."""
