"""The calls that a customer's key can make, and the rate bucket that each one draws on."""

from app.providers.budget import Limit
from app.providers.http import Endpoint

LIMITS = {
    "account": [Limit(30, 60)],
    # Purchases, top-ups, install data and usage all compete for these ten.
    "esim": [Limit(10, 60)],
    "refund": [Limit(5, 60)],
}

PLANS = Endpoint("GET", "/plans", "account")
BALANCE = Endpoint("GET", "/wallets/balance", "account")
ORDERS = Endpoint("GET", "/orders", "account")
ORDER = Endpoint("GET", "/orders/{id}", "account")
ESIMS = Endpoint("GET", "/esims", "account", long_list=True)

ESIM = Endpoint("GET", "/esims/{id}", "esim")
USAGE = Endpoint("GET", "/esims/{id}/usage", "esim")
TOP_UP_PLANS = Endpoint("GET", "/esims/{id}/topups/available", "esim")
PURCHASE = Endpoint("POST", "/orders", "esim", write=True)
TOP_UP = Endpoint("POST", "/esims/{id}/topup", "esim", write=True)

REFUND = Endpoint("POST", "/orders/{id}/refund", "refund", write=True)

ALL = (PLANS, BALANCE, ORDERS, ORDER, ESIMS, ESIM, USAGE, TOP_UP_PLANS, PURCHASE, TOP_UP, REFUND)
