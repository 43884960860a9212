import asyncio

import pytest

from app.access.caller import Caller
from app.core import clock
from app.erasure.eraser import ERASE_AGAIN
from app.infra.jobs import Job
from tests.orders.steps import placed
from tests.outbox.receiver import add_endpoint, receiving
from tests.privacy.scan import tables_that_mention
from tests.support.client import Client, amount, codes, key
from tests.support.waiting import eventually

DETAILS = "subscriber { externalId name email erasedAt logins { subject } }"
LEDGER = "wallet { balance { amount } transactions { nodes { id kind amount { amount } } } }"
PREVIEW = "balance { amount } liveEsims { nodes { id } } unsettledOrderCount summary"
QUILL = {"externalId": "quill-7", "name": "Ann Quill", "email": "quill@example.com"}


@pytest.fixture
async def gateway(world):
    return await world.gateway(webhook_allow_private=True, alert_seconds=0.2)


@pytest.fixture
async def receiver(operator):
    async with receiving() as receiver:
        await add_endpoint(operator, receiver.url, eventTypes=["alert.fired", "subscriber.erased"])
        yield receiver


async def note_in_ledger(operator, subscriber, description, idempotency_key=None):
    given = {"amount": "1", "idempotencyKey": idempotency_key or key(), "description": description}
    await operator.must("creditWallet", subscriberId=subscriber.id, **given)


async def settle_by_hand(sandbox, operator, buyer, reason):
    await sandbox.fault("nxtl", "server_error", "writes")
    await sandbox.fault("nxtl", "no_funds", "writes", times=3)
    order = await placed(buyer, await operator.package("nxtl"))
    await operator.until_order(order, "NEEDS_REVIEW")
    await operator.must("resolveOrder", orderId=order["id"], resolution="FAIL", reason=reason)


async def test_nothing_personal_is_left_and_the_ledger_is_whole(
    gateway, sandbox, operator, receiver
):
    person = await operator.subscriber(**QUILL | {"name": "Ann Formerly"})
    bystander = await operator.subscriber(name="Bo Marsh")
    await note_in_ledger(operator, person, "Paid by Ms Formerly", "signup-quill@example.com")
    await operator.must("updateSubscriber", subscriberId=person.id, name="Ann Quill")
    package = await operator.package("esimfly")
    kept = await operator.buy(package, subscriberId=person.id, idempotencyKey="quill-7/1")
    own_refund, staff_refund = [await person.buy(package) for _ in range(2)]
    esim_id = kept["esim"]["id"]
    await person.must("renameEsim", esimId=esim_id, nickname="Quill's phone")
    await operator.must("sendSms", esimId=esim_id, message="Dear Ms Quill")
    await operator.must("suspendEsim", esimId=esim_id, reason="Ms Quill rang")
    await person.refund(own_refund, reason="Write to quill@example.com")
    await operator.refund(staff_refund, reason="Ms Quill asked")
    await settle_by_hand(sandbox, operator, person, "Ms Quill got no eSIM")
    await operator.refund(await bystander.buy(package), reason="Mr Marsh asked")
    await note_in_ledger(operator, bystander, "Gift from ANN QUILL to Mr Marsh")
    low = {"metric": "SUBSCRIBER_BALANCE", "threshold": "500"}
    await operator.must("createAlertRule", name="Quill is low", subscriberId=person.id, **low)
    await operator.must("createAlertRule", name="As Ann Quill asked", **low)
    await operator.must(
        "createAlertRule", name="Quill's trip", esimId=esim_id, metric="DAYS_LEFT", threshold="1"
    )
    await eventually(lambda: len(receiver.received) == 3)
    ledger = await operator.node("Subscriber", person.id, LEDGER)
    assert await tables_that_mention(gateway, "quill") >= {
        *("subscribers", "esims", "refunds", "orders", "attempts", "ledger_entries"),
        *("alert_rules", "events", "webhook_deliveries", "audit_entries"),
    }

    asked = {"subscriberId": person.id, "reason": "Ticket 4711"}
    erased = await operator.must("eraseSubscriber", DETAILS, **asked)

    assert await tables_that_mention(gateway, "quill", "formerly") == set()
    assert await tables_that_mention(gateway, "Ticket 4711") == {"audit_entries"}
    assert await tables_that_mention(gateway, "marsh") >= {
        "subscribers",
        "refunds",
        "audit_entries",
    }
    assert await tables_that_mention(gateway, "Gift from [hidden] to Mr Marsh") == {
        "ledger_entries",
        "audit_entries",
    }
    assert await operator.data("{ alertRules { nodes { name } } }") == {
        "alertRules": {"nodes": [{"name": "As [hidden] asked"}]}
    }
    assert await operator.node("Subscriber", person.id, LEDGER) == ledger
    entries = ledger["wallet"]["transactions"]["nodes"]
    assert len(entries) == 7
    assert sum(amount(each["amount"]) for each in entries) == amount(ledger["wallet"]["balance"])

    assert await operator.must("eraseSubscriber", DETAILS, subscriberId=person.id) == erased
    for refused in (
        await operator.mutate("createSubscriberToken", subscriberId=person.id),
        await operator.mutate("updateSubscriber", subscriberId=person.id, name="Ann"),
        await operator.purchase(package, subscriberId=person.id),
        await operator.mutate(
            "createAlertRule", name="Quill", esimId=esim_id, metric="DAYS_LEFT", threshold="1"
        ),
    ):
        assert codes(refused) == ["NOT_FOUND"]
    careless = {"reason": "Paid out to Ann Quill"}
    await operator.must("resumeEsim", esimId=esim_id, **careless)
    await operator.refund(kept, **careless)
    await operator.must(
        "debitWallet", subscriberId=person.id, amount="1", idempotencyKey=key(), **careless
    )
    assert await tables_that_mention(gateway, "quill") == set()
    assert (await operator.subscriber(credit=0, **QUILL)).id != person.id


async def test_no_worker_serves_a_request_after_an_erasure_or_a_revocation(
    world, gateway, operator
):
    other = await world.gateway()
    erased, revoked = await operator.subscriber(), await operator.subscriber()

    async def statuses(client):
        asked = [client.at(each).post("{ me { id } }") for each in (gateway, other) * 4]
        return {response.status_code for response in await asyncio.gather(*asked)}

    assert await statuses(erased) == await statuses(revoked) == {200}
    await operator.must("revokeSubscriberTokens", subscriberId=revoked.id)
    fresh = await operator.must("createSubscriberToken", "token", subscriberId=revoked.id)
    assert await statuses(revoked) == {401}
    assert await statuses(Client(gateway.http, gateway.url, fresh["token"])) == {200}

    await operator.must("eraseSubscriber", subscriberId=erased.id)
    assert await statuses(erased) == {401}

    # What a request does that was let in a moment before, which no client can time.
    in_flight = Caller(erased.id, subscriber_id=erased.id)
    async with other.services.audit.recording(in_flight, "refundOrder", {"reason": "Quill"}, None):
        pass
    async with gateway.services.db.transaction() as tx:  # in place of the wait for such requests
        await tx.update(Job, Job.kind == ERASE_AGAIN, run_at=clock.now())

    async def cleared():
        return not await tables_that_mention(gateway, "quill")

    await eventually(cleared, every=0.5)


async def test_a_subscriber_deletes_their_account_knowing_what_remains(gateway, operator, receiver):
    # They choose their own name, and this one is in everybody's ledger.
    person, bystander = await operator.subscriber(name="Welcome bonus"), await operator.subscriber()
    for _ in range(11):
        await note_in_ledger(operator, bystander, "Welcome bonus")
    order = await person.buy(await operator.package("esimfly"))
    await person.refund(await person.buy(await operator.package("esimfly")))
    balance, _ = await person.wallet()
    remains = {
        "balance": {"amount": str(balance)},
        "liveEsims": {"nodes": [{"id": order["esim"]["id"]}]},
        "unsettledOrderCount": 0,
        "summary": f"This account has {balance} USD in the wallet and 1 live eSIM.",
    }
    payload = f"deleted preview {{ {PREVIEW} }}"

    asked = await person.mutate("deleteAccount", payload)
    assert (codes(asked), asked["deleted"], asked["preview"]) == (["INVALID_STATE"], False, remains)
    shown = await person.data(f"{{ me {{ deletionPreview {{ {PREVIEW} }} }} }}")
    assert shown["me"]["deletionPreview"] == remains
    another = await person.mutate("deleteAccount", confirm=True, subscriberId=bystander.id)
    assert codes(another) == ["NOT_FOUND"]

    done = await person.must("deleteAccount", payload, confirm=True)

    assert (done["deleted"], done["preview"]) == (True, remains)
    assert codes(await person.raw("{ me { id } }")) == ["UNAUTHENTICATED"]
    [event] = await eventually(lambda: receiver.received)
    assert (event.type, event.data) == (
        "subscriber.erased",
        {
            "subscriberId": person.id,
            "requestedBy": "SUBSCRIBER",
            "balance": {"amount": str(balance), "currency": "USD"},
            "liveEsimCount": 1,
            "unsettledOrderCount": 0,
        },
    )
    assert await tables_that_mention(gateway, "Welcome bonus") == {
        "ledger_entries",
        "audit_entries",
    }


async def test_nothing_renews_for_a_deleted_account(operator, subscriber):
    packages = await operator.packages(provider="esimtech")
    order = await subscriber.buy(next(each for each in packages if each["recurrence"]))
    assert await operator.order(order, "renewalStatus") == {"renewalStatus": "RENEWING"}

    await subscriber.must("deleteAccount", confirm=True)

    async def stopped():
        return await operator.order(order, "renewalStatus") == {"renewalStatus": "STOPPED"}

    await eventually(stopped)
