import hmac
import json
import time
import uuid
from datetime import timedelta

from app.core import clock
from app.core.money import Money
from app.providers.operations import Accepted, Purchase, Trail
from app.providers.values import Allowance, EsimRef, Offer
from tests.support.waiting import eventually

ICCID = "89359000000000000017"
ESIM = EsimRef(ICCID, ICCID)
SECRET = "example-signing-secret"
FEE = Money(199, "USD")


def purchase(key=None, tier="cheapest"):
    offer = Offer(code=tier, name="Pay as you go", allowance=Allowance.PAY_AS_YOU_GO, cost=FEE)
    return Purchase(key=key or str(uuid.uuid4()), offer=offer)


def trail(reference=None, age=0):
    return Trail(notes={}, sent_at=clock.now() - timedelta(seconds=age), reference=reference)


def ref(iccid):
    return EsimRef(iccid, iccid)


def signed(event, secret=SECRET, age=0):
    body = event if isinstance(event, bytes) else json.dumps(event).encode()
    at = int(time.time()) - age
    digest = hmac.new(secret.encode(), b"%d.%b" % (at, body), "sha256").hexdigest()
    return {"x-nxtl-signature-v1": f"t={at},v1={digest}"}, body


async def settle(adapter, request, outcome):
    if not isinstance(outcome, Accepted):
        return outcome

    async def ended():
        latest = await adapter.purchase.poll(request, trail(outcome.reference))
        return None if isinstance(latest, Accepted) else latest

    return await eventually(ended)


async def buy(adapter, request=None):
    request = request or purchase()
    done = await settle(adapter, request, await adapter.purchase.send(request, {}))
    return done.result.profile.ref


async def run(adapter, name, **arguments):
    operation = adapter.named_operations[name]
    return await adapter.run_named(operation, operation.arguments.model_validate(arguments))
