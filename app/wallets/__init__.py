"""Subscribers' prepaid money: an append-only ledger, with holds for open orders."""
