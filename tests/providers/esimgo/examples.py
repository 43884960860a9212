"""The records that the sample replies are about."""

from datetime import UTC, datetime

from app.core.money import Money
from app.providers.operations import Cancellation, Purchase, TopUp, Trail
from app.providers.values import Allowance, EsimRef, Offer, OrderKind
from tests.support import samples

ICCID = "8900000000000000301"
ESIM = EsimRef(ICCID, ICCID)
KEY = "00000000-0000-4000-8000-000000000001"
FIRST, SECOND = (f"11111111-1111-4111-8111-11111111110{number}" for number in (1, 2))
BOUGHT_AT = datetime(2026, 12, 1, 9, tzinfo=UTC)
TOPPED_UP_AT = datetime(2026, 12, 3, 12, 30, tzinfo=UTC)


def usd(cents):
    return Money(cents, "USD")


def offer(code, cents):
    return Offer(code=code, name=code, allowance=Allowance.LIMITED, cost=usd(cents))


PURCHASE = Purchase(key=KEY, offer=offer("esim_2GB_15D_PT_V2", 245))
TOP_UP = TopUp(key="key-2", offer=offer("esim_1GB_7D_PT_V2", 140), esim=ESIM)
CANCELLATION = Cancellation(kind=OrderKind.TOP_UP, reference=SECOND, esim=ESIM, cost=usd(140))

DETAILS = f"GET /esims/{ICCID}"
BUNDLES = f"{DETAILS}/bundles"
HISTORY = f"{DETAILS}/history"
REVOKE = f"DELETE /esims/{ICCID}/bundles/esim_1GB_7D_PT_V2/assignments/4002"
NO_ORDERS = {"orders": None}


def sample(name, /, **changes):
    body = samples.sample("esimgo", name)
    return body | changes if changes else body


def trail(notes=None, sent_at=BOUGHT_AT, **more):
    return Trail(notes=notes or {}, sent_at=sent_at, **more)
