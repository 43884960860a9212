"""The calls that the adapter makes. Reads are POSTs too."""

from app.providers.budget import Limit
from app.providers.http import Endpoint

LIMITS = {"all": (Limit(8, 1),)}

BALANCE = Endpoint("POST", "/balance/query")
PACKAGES = Endpoint("POST", "/package/list")
DISCOUNT_RULES = Endpoint("POST", "/discountRule/list")
ORDER = Endpoint("POST", "/esim/order", write=True)
QUERY = Endpoint("POST", "/esim/query")
TOP_UP = Endpoint("POST", "/esim/topup", write=True)
CANCEL = Endpoint("POST", "/esim/cancel", write=True)
SUSPEND = Endpoint("POST", "/esim/suspend", write=True)
UNSUSPEND = Endpoint("POST", "/esim/unsuspend", write=True)
REVOKE = Endpoint("POST", "/esim/revoke", write=True)
SEND_SMS = Endpoint("POST", "/esim/sendSms", write=True, side=True)
SAVE_WEBHOOK = Endpoint("POST", "/webhook/save", write=True, side=True)

ALL = (
    BALANCE,
    PACKAGES,
    DISCOUNT_RULES,
    ORDER,
    QUERY,
    TOP_UP,
    CANCEL,
    SUSPEND,
    UNSUSPEND,
    REVOKE,
    SEND_SMS,
    SAVE_WEBHOOK,
)
