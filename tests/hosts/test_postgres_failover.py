"""A gateway follows its database by itself, and says truthfully when it has none."""

import asyncio

import pytest
import sqlalchemy as sa

from app.infra.database import Database
from app.infra.postgres.watchdog import SILENT_SECONDS
from tests.hosts.servers import postgres_url
from tests.hosts.steps import RECOVERY_SECONDS, buy_when_possible, readiness, until_readiness
from tests.support.client import amount
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow

COMPLETED = "SELECT count(*) FROM orders WHERE status = 'COMPLETED'"


async def shop_on(world, url):
    gateway = await world.gateway(database_url=url)
    subscriber = await gateway.operator.subscriber()
    package = await gateway.operator.package("esimfly")
    await asyncio.gather(*(subscriber.buy(package) for _ in range(3)))  # to fill the pools
    return gateway, subscriber, package


async def test_with_both_hosts_in_the_url_it_finds_the_one_that_takes_writes(hosted, servers):
    old = await servers.postgres()
    new = await servers.standby_of(old)
    gateway, subscriber, package = await shop_on(hosted, postgres_url(old.port, new.port))

    await old.shut_down()
    assert await readiness(gateway) == {
        "code": 503,
        "status": "unavailable",
        "database": "down",
        "catalog": "ok",
    }
    await new.promote()
    await old.follow(new)

    await buy_when_possible(subscriber, package)
    await until_readiness(gateway, code=200)
    assert await new.sql(COMPLETED) == 4
    assert await subscriber.wallet() == (100 - 4 * amount(package["price"]), 0)


async def test_behind_one_name_it_leaves_a_primary_that_has_turned_read_only(hosted, servers):
    old = await servers.postgres()
    new = await servers.standby_of(old)
    name = await servers.switchboard(old)
    gateway, subscriber, package = await shop_on(hosted, name.url)

    await old.sql("ALTER SYSTEM SET default_transaction_read_only = on")
    await old.sql("SELECT pg_reload_conf()")
    await until_readiness(gateway, code=503, database="down")
    await new.catch_up_with(old)
    await new.promote()
    name.target = new

    await buy_when_possible(subscriber, package)
    await until_readiness(gateway, code=200)
    assert (await old.sql(COMPLETED), await new.sql(COMPLETED)) == (3, 4)


async def test_it_leaves_even_a_replaced_primary_that_still_takes_writes(servers, monkeypatch):
    monkeypatch.setattr("app.infra.postgres.watchdog._LOOK_SECONDS", 0.5)
    old = await servers.postgres()
    new = await servers.standby_of(old)
    name = await servers.switchboard(old)
    db = Database(name.url)

    async def uses(server):
        return await db.scalar(sa.text("SELECT inet_server_port()")) == server.port

    assert await uses(old)
    await new.promote()
    name.target = new
    await eventually(lambda: uses(new))
    await db.close()


async def test_silent_connections_are_cut_and_a_slow_statement_is_not(hosted, servers):
    postgres = await servers.postgres()
    name = await servers.switchboard(postgres)
    gateway, subscriber, package = await shop_on(hosted, name.url)
    pooled = Database((await servers.pgbouncer(postgres, "transaction")).url)
    hosted.stack.push_async_callback(pooled.close)
    slow = asyncio.create_task(
        pooled.scalar(
            sa.text(f"SELECT clock_timestamp() - now() FROM pg_sleep({SILENT_SECONDS + 3})")
        )
    )

    name.accepts = False
    name.silence()
    assert (await readiness(gateway))["code"] == 503
    name.accepts = True

    async with asyncio.timeout(RECOVERY_SECONDS):
        await buy_when_possible(subscriber, package)  # which needs the job worker too
    await until_readiness(gateway, code=200)
    assert (await slow).total_seconds() >= SILENT_SECONDS + 3
    assert len(await hosted.sandbox.sales("esimfly")) == 4


async def test_a_slow_statement_is_left_alone_on_a_server_that_is_full(servers, monkeypatch):
    monkeypatch.setattr("app.infra.postgres.watchdog.SILENT_SECONDS", 2.5)
    postgres = await servers.postgres()

    async def slow_read(user, connections):
        await postgres.sql(f"CREATE USER {user} CONNECTION LIMIT {connections}")
        db = Database(postgres.url.replace("postgres@", f"{user}@"))
        try:
            if connections > 1:
                await db.write(sa.select(1))  # which leaves one idle, to ask on
            return await db.scalar(sa.text("SELECT clock_timestamp() - now() FROM pg_sleep(5)"))
        finally:
            await db.close()

    took = await asyncio.gather(slow_read("alone", 1), slow_read("paired", 2))

    assert all(each.total_seconds() >= 5 for each in took)
    assert "too many connections" in postgres.log.read_text()
