"""Steps that the tests of card payments share."""

from sqlmodel import select

from app.events.tables import Event
from app.finance.books import imbalances
from app.payments.reconcile import card_differences
from app.payments.tables import CardEntry
from tests.support.client import ORDER, key
from tests.support.waiting import eventually

PAYMENT = f"""
    id status amount {{ amount }} discount {{ amount }} clientSecret failure {{ code message }}
    declineCode refunded {{ amount }} order {{ payment {ORDER} }}
"""
STAFF_VIEW = "attention processorReference fee { amount } disputed { amount } disputeStatus"


async def card_gateway(world, webhooks=True, providers=("esimfly",), **settings):
    if world.sandbox is None:
        await world.prepare(providers=list(providers), stripe=True, existing_esims=0)
    gateway = await world.gateway(**settings)
    if webhooks:
        await world.sandbox.request("PUT", "/stripe/webhooks", url=f"{gateway.url}/webhooks/stripe")
    return gateway


async def start(client, package=None, **input):
    given = {"idempotencyKey": key()} | ({"packageId": package["id"]} if package else {}) | input
    return await client.mutate("startCardPayment", f"payment {{ {PAYMENT} }}", **given)


async def started(client, package=None, **input):
    """A payment that awaits its payer, with the id of its `intent`."""
    payload = await start(client, package, **input)
    assert payload["errors"] == []
    payment = payload["payment"]
    return payment | {"intent": payment["clientSecret"].partition("_secret_")[0]}


async def until_payment(client, payment, selection=PAYMENT, **wanted):
    async def reached():
        latest = await client.node("CardPayment", payment["id"], selection)
        return all(latest[name] == value for name, value in wanted.items()) and payment | latest

    return await eventually(reached, every=0.1)


async def paid(client, sandbox, package=None, method="pm_card_visa", **input):
    payment = await started(client, package, **input)
    await sandbox.pay(payment["clientSecret"], method)
    return await until_payment(client, payment, status="PAID")


async def at_stripe(sandbox, payment):
    return next(each for each in await sandbox.payments() if each["id"] == payment["intent"])


def cents(money):
    return int(money["amount"].replace(".", ""))


async def events_of(gateway, payment):
    named = select(Event).filter_by(subject_id=payment["id"]).order_by(Event.id)
    return [event.type.removeprefix("payment.") for event in await gateway.services.db.all(named)]


async def entries_of(gateway, payment):
    named = select(CardEntry).filter_by(payment_id=payment["id"]).order_by(CardEntry.id)
    return [(str(each.kind), each.amount_minor) for each in await gateway.services.db.all(named)]


async def differences(gateway):
    db, processor = gateway.services.db, gateway.services.cards.processor
    return [line async for line in imbalances(db, ["USD"])] + [
        line async for line in card_differences(db, processor)
    ]
