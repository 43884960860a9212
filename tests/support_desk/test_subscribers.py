"""Changing a subscriber, and putting their wallet right."""

from tests.support.client import amount, codes, key

DETAILS = "subscriber { externalId name email erasedAt }"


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
