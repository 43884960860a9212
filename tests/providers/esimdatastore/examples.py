"""The records that the sample replies are about."""

from app.providers.operations import Cancellation, Purchase, TopUp
from app.providers.values import Allowance, EsimRef, Offer, OrderKind
from tests.support.samples import sample

SLUG = "esimdatastore"
KEY = "0b8f6a52-7c1e-4f0d-9a34-5d2e8c7b1f60"
PLAN_ID = "3b1f6c20-5a4e-4d7b-9c11-0e8a2f6d7a01"
TOP_UP_PLAN_ID = "3b1f6c20-5a4e-4d7b-9c11-0e8a2f6d7a03"
ORDER_ID = "7c9d2e44-1b6f-4a38-8f52-6d0c3b9e1101"
ESIM = EsimRef("e2a85f17-93c4-4b60-a7d9-41f0c6b82201", "8999000000000000017")

PURCHASE = Purchase(key=KEY, offer=Offer(code=PLAN_ID, name="Plan", allowance=Allowance.LIMITED))
TOP_UP = TopUp(
    key=KEY, offer=Offer(code=TOP_UP_PLAN_ID, name="More", allowance=Allowance.LIMITED), esim=ESIM
)
CANCELLATION = Cancellation(kind=OrderKind.PURCHASE, reference=ORDER_ID, esim=ESIM, cost=None)

GET_ORDER = f"GET /orders/{ORDER_ID}"
GET_ESIM = f"GET /esims/{ESIM.handle}"
GET_USAGE = f"{GET_ESIM}/usage"
GET_TOP_UPS = f"{GET_ESIM}/topups/available"
POST_TOP_UP = f"POST /esims/{ESIM.handle}/topup"
POST_REFUND = f"POST /orders/{ORDER_ID}/refund"


def edited(name, /, **changes):
    """A sample with some fields changed; of a list, its first entry."""
    body = sample(SLUG, name)
    return (body[0] if isinstance(body, list) else body) | changes
