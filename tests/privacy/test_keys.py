"""An erased email address leaves other people's idempotency keys, which keep working."""

from app.core.text import hidden_key
from tests.payments.steps import card_gateway, started
from tests.privacy.scan import tables_that_mention
from tests.support.client import codes

KEY = {"idempotencyKey": "gift-from-Quill@example.com/1"}


async def test_a_retry_finds_its_record_after_the_address_in_its_key_is_erased(world):
    gateway = await card_gateway(world)
    operator = gateway.operator
    giver, friend = (
        await operator.subscriber(email="quill@example.com"),
        await operator.subscriber(),
    )
    package = await operator.package("esimfly")

    async def ask():
        order = await operator.buy(package, subscriberId=friend.id, **KEY)
        payment = await started(friend, package, **KEY)
        await operator.must("creditWallet", subscriberId=friend.id, amount="5", **KEY)
        esims = [order["esim"]["id"]]
        batch = await operator.must("resumeEsims", "batch { id }", esimIds=esims, **KEY)
        return order["id"], payment["id"], batch, await friend.wallet()

    first = await ask()
    squatting = await friend.purchase(package, idempotencyKey=hidden_key(KEY["idempotencyKey"]))
    assert codes(squatting) == ["INVALID_INPUT"]
    keyed = {"orders", "card_payments", "ledger_entries", "batches"}
    assert await tables_that_mention(gateway, "quill") >= keyed

    await operator.must("eraseSubscriber", subscriberId=giver.id)

    assert await tables_that_mention(gateway, "quill") == set()
    assert await ask() == first
