"""Funding a provider's pool from its prepaid budget."""

import asyncio

from sqlmodel import col

from app.core import clock
from app.infra.state import State
from tests.support.client import amount, codes


async def fund(operator, size, key, provider="nxtl"):
    given = {"provider": provider, "amount": size, "idempotencyKey": key}
    selection = "provider { wallet { balance { amount } } }"
    return await operator.mutate("fundProviderPool", selection, **given)


async def test_a_key_funds_the_pool_once(sandbox, operator):
    await sandbox.fault("nxtl", "drop_reply", "POST /topup")
    assert codes(await fund(operator, "250.50", "k")) == ["PROVIDER_UNAVAILABLE"]

    for funded in await asyncio.gather(*(fund(operator, "250.5", "k") for _ in range(3))):
        assert str(amount(funded["provider"]["wallet"]["balance"])) == "10250.50"
    writes = (await sandbox.books("nxtl"))["writes"]
    assert codes(await fund(operator, "250.50", "k")) == []
    assert (await sandbox.books("nxtl"))["writes"] == writes

    assert codes(await fund(operator, "1", "k")) == ["IDEMPOTENCY_CONFLICT"]
    assert codes(await fund(operator, "0.001", "cents")) == ["INVALID_INPUT"]
    assert codes(await fund(operator, "1", "other", "esimfly")) == ["NOT_SUPPORTED"]
    [over_budget] = (await fund(operator, "5000", "much"))["errors"]
    assert over_budget["message"].startswith("The provider refused")
    assert str((await sandbox.books("nxtl"))["balance"]).rstrip("0") == "10250.5"


async def test_an_unanswered_key_is_not_repeated_once_the_provider_may_have_forgotten_it(
    gateway, sandbox, operator
):
    await sandbox.fault("nxtl", "drop_reply", "POST /topup")
    await fund(operator, "100", "k")
    async with gateway.services.db.transaction() as tx:
        yesterday = f"100.00 USD {clock.in_seconds(-86_400).isoformat()}"
        await tx.update(State, col(State.name).startswith("pool."), value=yesterday)

    assert codes(await fund(operator, "100", "k")) == ["INVALID_STATE"]
    assert (await sandbox.books("nxtl"))["writes"] == 1
