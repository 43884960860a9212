"""The calls that the adapter makes, and the limits that each one draws on."""

from app.providers.budget import Limit
from app.providers.http import Endpoint

LIMITS = {
    "token": [Limit(3, 60)],
    "packages": [Limit(80, 60)],
    "usage": [Limit(5, 1)],
    "refund": [Limit(5, 60)],
    # No limit is published for these two. They are apart so that a 429 on a list stops no order.
    "orders": [],
    "other": [],
}
_PER_ESIM = (Limit(10, 60),)

TOKEN = Endpoint("POST", "/token", "token", signed=False)
BALANCE = Endpoint("GET", "/balance", "other")
PACKAGES = Endpoint("GET", "/packages", "packages")

PURCHASE = Endpoint("POST", "/orders", "orders", write=True)
TOP_UP = Endpoint("POST", "/orders/topups", "orders", write=True)
REFUND = Endpoint("POST", "/refund", "refund", write=True)
ORDERS = Endpoint("GET", "/orders", "other")
# It answers 401 for an order that is not ours, which says nothing of the provider's health.
ORDER = Endpoint("GET", "/orders/{id}", "other", side=True)

SIMS = Endpoint("GET", "/sims", "other")
SIM = Endpoint("GET", "/sims/{iccid}", "other")
USAGE = Endpoint("GET", "/sims/{iccid}/usage", "usage", per_esim=_PER_ESIM)
HISTORY = Endpoint("GET", "/sims/{iccid}/packages", "other", per_esim=_PER_ESIM)
TOP_UP_PACKAGES = Endpoint("GET", "/sims/{iccid}/topups", "other")

DEVICES = Endpoint("GET", "/compatible-devices-lite", "other", side=True)
OPT_IN = Endpoint("POST", "/notifications/opt-in", "other", write=True, side=True)
OPTED_IN = Endpoint("GET", "/notifications/opt-in", "other", side=True)
OPT_OUT = Endpoint("POST", "/notifications/opt-out", "other", write=True, side=True)
PRODUCT_SHEET = Endpoint("GET", "/packages/{id}/product-information", "other", side=True)
EXCHANGE_RATES = Endpoint("GET", "/finance/exchange-rates", "other", side=True)

ALL = tuple(each for each in tuple(globals().values()) if isinstance(each, Endpoint))
