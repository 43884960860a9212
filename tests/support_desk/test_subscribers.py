"""Changing and erasing a subscriber, and putting their wallet right."""

from sqlmodel import SQLModel

from tests.support.client import amount, codes, key
from tests.support.waiting import eventually

DETAILS = "subscriber { externalId name email erasedAt }"
LEDGER = "wallet { balance { amount } transactions { nodes { id kind amount { amount } } } }"


async def tables_that_mention(gateway, text):
    return {
        table.name
        for table in SQLModel.metadata.sorted_tables
        for row in await gateway.services.db.execute(table.select())
        if text in repr(tuple(row)).lower()
    }


async def test_an_update_changes_only_what_is_given(operator):
    await operator.subscriber(credit=0, externalId="taken")
    person = await operator.subscriber(credit=0, externalId="c-1", name="Ann", email="a@b.example")

    async def update(**changes):
        return await operator.mutate("updateSubscriber", DETAILS, subscriberId=person.id, **changes)

    expected = {"externalId": "c-1", "name": "Ann Lee", "email": None, "erasedAt": None}
    assert (await update(name=" Ann Lee ", email=None))["subscriber"] == expected
    assert codes(await update(externalId="taken", name="Lost")) == ["ALREADY_EXISTS"]
    assert codes(await update(email="nowhere")) == ["INVALID_INPUT"]
    assert (await update())["subscriber"] == expected


async def test_erasure_leaves_nothing_personal_and_the_ledger_whole(gateway, operator):
    details = {"externalId": "quill-7", "name": "Ann Quill", "email": "quill@example.com"}
    person = await operator.subscriber(**details)
    bystander = await operator.subscriber(name="Bo Marsh")
    package = await operator.package("esimfly")
    kept, own_refund, staff_refund = [await person.buy(package) for _ in range(3)]
    await operator.must("updateSubscriber", subscriberId=person.id, name="Ann B. Quill")
    await person.must("renameEsim", esimId=kept["esim"]["id"], nickname="Quill's phone")
    await operator.must("sendSms", esimId=kept["esim"]["id"], message="Dear Ms Quill")
    await operator.must("suspendEsim", esimId=kept["esim"]["id"], reason="Ms Quill rang")
    await person.refund(own_refund, reason="Write to quill@example.com")
    await operator.refund(staff_refund, reason="Ms Quill asked")
    await operator.refund(await bystander.buy(package), reason="Mr Marsh asked")
    ledger = await operator.node("Subscriber", person.id, LEDGER)
    assert await tables_that_mention(gateway, "quill") >= {"subscribers", "esims", "refunds"}

    erased = await operator.must("eraseSubscriber", DETAILS, subscriberId=person.id)

    assert await tables_that_mention(gateway, "quill") == set()
    assert await tables_that_mention(gateway, "marsh") == {
        "subscribers",
        "refunds",
        "audit_entries",
    }
    assert await operator.node("Subscriber", person.id, LEDGER) == ledger
    entries = ledger["wallet"]["transactions"]["nodes"]
    assert len(entries) == 6
    assert sum(amount(each["amount"]) for each in entries) == amount(ledger["wallet"]["balance"])

    async def locked_out():
        return codes(await person.raw("{ me { id } }")) == ["UNAUTHENTICATED"]

    await eventually(locked_out)
    assert await operator.must("eraseSubscriber", DETAILS, subscriberId=person.id) == erased
    for refused in (
        await operator.mutate("createSubscriberToken", subscriberId=person.id),
        await operator.mutate("updateSubscriber", subscriberId=person.id, name="Ann"),
        await operator.purchase(package, subscriberId=person.id),
    ):
        assert codes(refused) == ["NOT_FOUND"]
    assert (await operator.subscriber(credit=0, **details)).id != person.id


async def test_a_debit_takes_only_free_money_and_a_correction_any(sandbox, operator, subscriber):
    package = await operator.package("nxtl")
    await sandbox.fault("nxtl", "stay_pending", "purchase")
    await subscriber.purchase(package, waitSeconds=0)
    held = amount(package["price"])

    async def book(name, size, **input):
        given = {"idempotencyKey": key(), "reason": "Chargeback"} | input
        return codes(await operator.mutate(name, subscriberId=subscriber.id, amount=size, **given))

    assert await book("debitWallet", "100") == ["INSUFFICIENT_FUNDS"]
    for _ in range(2):
        assert await book("debitWallet", "30", idempotencyKey="k", reason="Paid out") == []
    assert await book("debitWallet", "31", idempotencyKey="k") == ["IDEMPOTENCY_CONFLICT"]
    assert await book("correctWallet", "-80.50") == []
    assert await book("correctWallet", "0.50") == []
    for name, size in (("debitWallet", "-1"), ("correctWallet", "0"), ("correctWallet", "0.001")):
        assert await book(name, size) == ["INVALID_INPUT"]
    assert await book("correctWallet", "1", reason=" ") == ["INVALID_INPUT"]

    assert await subscriber.wallet() == (-10, held)
    query = "{ me { wallet { transactions(first: 3) { nodes { kind description } } } } }"
    assert (await subscriber.data(query))["me"]["wallet"]["transactions"]["nodes"] == [
        *[{"kind": "CORRECTION", "description": "Chargeback"}] * 2,
        {"kind": "DEBIT", "description": "Paid out"},
    ]
