"""The calls that the adapter makes, and the limits that they share."""

from app.providers.budget import Limit
from app.providers.http import Endpoint

LIMITS = {"all": (Limit(100, 60), Limit(1_000, 3_600), Limit(10_000, 86_400))}

BALANCE = Endpoint("GET", "/balance")
PACKAGES = Endpoint("GET", "/esims/packages")
ORDER = Endpoint("POST", "/esims/order", write=True)
ORDER_LOOKUP = Endpoint("GET", "/esims/order")
ORDERS = Endpoint("GET", "/orders")
ESIMS = Endpoint("GET", "/esims")
USAGE = Endpoint("GET", "/esims/usage/query")
LIVE_STATUS = Endpoint("POST", "/esims/status", side=True)
USAGE_REPORT = Endpoint("POST", "/esims/usage-report", side=True)
NETWORK_EVENTS = Endpoint("POST", "/esims/network-events", side=True)
SEND_SMS = Endpoint("POST", "/esims/send-sms", write=True, side=True)
TOP_UP_PACKAGES = Endpoint("GET", "/topup/packages")
TOP_UP = Endpoint("POST", "/topup/order", write=True)
TOP_UP_LOOKUP = Endpoint("GET", "/topup/order")
SUSPEND = Endpoint("POST", "/esims/suspend", write=True)
CANCEL = Endpoint("POST", "/esims/cancel", write=True)
SET_WEBHOOK = Endpoint("PUT", "/webhooks", write=True, side=True)
WEBHOOKS = Endpoint("GET", "/webhooks", side=True)

ALL = (
    BALANCE,
    PACKAGES,
    ORDER,
    ORDER_LOOKUP,
    ORDERS,
    ESIMS,
    USAGE,
    LIVE_STATUS,
    USAGE_REPORT,
    NETWORK_EVENTS,
    SEND_SMS,
    TOP_UP_PACKAGES,
    TOP_UP,
    TOP_UP_LOOKUP,
    SUSPEND,
    CANCEL,
    SET_WEBHOOK,
    WEBHOOKS,
)
