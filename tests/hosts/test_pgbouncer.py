import asyncio

import pytest
import sqlalchemy as sa

from app.infra.database import Database
from tests.support.client import amount

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("mode", ["session", "transaction"])
async def test_gateways_migrate_together_and_trade_with_no_setting(
    hosted, servers, mode, monkeypatch
):
    # The driver's look-up of a type is so slow here that its connection would be taken for silent.
    monkeypatch.delattr("asyncpg.Connection._introspect_types")
    postgres = await servers.postgres()
    url = (await servers.pgbouncer(postgres, mode)).url
    together = await asyncio.gather(*(hosted.command("migrate", database_url=url) for _ in "ab"))
    assert [(each.status, each.err) for each in together] == [(0, "")] * 2

    gateways = [await hosted.gateway(database_url=url) for _ in "ab"]
    operator = gateways[0].operator
    subscriber, package = await operator.subscriber(1000), await operator.package("esimfly")
    orders = await asyncio.gather(*(subscriber.at(each).buy(package) for each in gateways * 10))
    screens = await asyncio.gather(
        *(subscriber.at(each).data("{ me { esims { nodes { id } } } }") for each in gateways * 10)
    )
    month = (await operator.order(orders[0], "settledAt"))["settledAt"][:7]
    report = await hosted.http.get(
        f"{operator.url.removesuffix('/graphql')}/reports/{month}.csv",
        headers={"Authorization": f"Bearer {operator.credential}"},
    )

    bought = {order["esim"]["id"] for order in orders}
    assert all({e["id"] for e in each["me"]["esims"]["nodes"]} == bought for each in screens)
    assert await subscriber.wallet() == (1000 - 20 * amount(package["price"]), 0)
    assert (report.status_code, subscriber.id in report.text) == (200, True)
    async with gateways[0].services.db.transaction() as tx:
        assert await tx.scalar(sa.text("SHOW idle_in_transaction_session_timeout")) == "20s"
    assert await postgres.sql("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'") == 0
    assert "ERROR" not in postgres.log.read_text()


async def test_a_pool_larger_than_the_poolers_makes_do_with_what_it_gets(servers):
    bouncer = await servers.pgbouncer(await servers.postgres(), "session")
    db = Database(f"{bouncer.url}?connect_timeout=2", pool_size=30)  # PgBouncer's has 20

    answers = await asyncio.gather(
        *(db.scalar(sa.text("SELECT 1 FROM pg_sleep(1.5)")) for _ in range(60))
    )

    assert answers == [1] * 60
    await db.close()
