"""The rolling upgrade and the backup, as docs/operators/deployment.md gives them."""

import asyncio
import os
import re
import signal
import sys
from pathlib import Path

import asyncpg
import pytest

from app.infra.database import Database
from app.infra.migrations import is_current, migrate
from tests.hosts.servers import find_program
from tests.support.client import amount
from tests.support.gateway import ROOT, gateway_process
from tests.support.releases import RELEASES, unpack_release
from tests.support.stores import postgres
from tests.support.waiting import eventually
from tests.web.streams import over_websocket

pytestmark = pytest.mark.slow

# Not eSIM TECH: its simulator lists a foreign network profile, at which 1.0.0 gives up its sync.
PROVIDERS = ["esimdatastore", "esimfly", "nxtl"]
WALLET = "subscription { walletUpdated { balance { amount } } }"
WAITING = """SELECT waitstart FROM pg_locks
             WHERE waitstart > now() AND relation = 'alembic_version'::regclass"""
HISTORY = "{ me { orders { nodes { id status } } esims { nodes { iccid package { name } } } } }"


@pytest.mark.servers
@pytest.mark.parametrize("version", RELEASES)
async def test_a_release_keeps_selling_through_the_migration_and_beside_us(
    version, world, tmp_path
):
    if (code := unpack_release(version, tmp_path)) is None:
        pytest.skip("this checkout does not have the release's commit")
    await world.prepare(empty=True, providers=PROVIDERS)
    await world.sandbox.set_balance("esimfly", 100_000)
    environment = await world.environment() | {"PYTHONPATH": str(code)}

    async with gateway_process(world.http, environment, tmp_path) as old:
        packages = [await old.operator.package(slug) for slug in PROVIDERS]
        regular, visitor = (
            await old.operator.subscriber(100_000),
            await old.operator.subscriber(999),
        )
        steady, upgraded = [], asyncio.Event()

        async def keep_buying():
            while not upgraded.is_set():
                steady.append(await regular.buy(packages[1]))
                await asyncio.sleep(0.1)

        buying = asyncio.create_task(keep_buying())
        await eventually(lambda: steady)
        assert (await world.command("migrate")).status == 0
        await asyncio.gather(*map(visitor.buy, packages))
        new = await world.gateway()

        # Either version may claim the job of an order that the other has taken.
        for here, there in ((old, new), (new, old)):
            orders = await asyncio.gather(*map(visitor.at(here).buy, packages))
            assert (await visitor.at(there).top_up(orders[1]["esim"]))["errors"] == []
            refund = (await visitor.at(there).refund(orders[0]))["order"]["refund"]
            assert refund["status"] == "COMPLETED"
            assert (await visitor.at(there).suspend(orders[2]["esim"]))["errors"] == []
            for gateway in (here, there):
                assert (await gateway.operator.usage(orders[1]["esim"]))["totalBytes"] > 0
            async with over_websocket(visitor.at(there), WALLET) as socket:
                await socket.next()
                await here.operator.credit(visitor, 1)
                balance, _ = await visitor.wallet()
                await socket.until(lambda wallet, due=balance: amount(wallet["balance"]) == due)
        assert await visitor.at(old).data(HISTORY) == await visitor.at(new).data(HISTORY)
        upgraded.set()
        await buying
        old.process.send_signal(signal.SIGTERM)
        await old.process.wait()

    await visitor.at(new).buy(packages[0])
    assert (await world.command("sync")).status == 0
    assert (await world.command("reconcile")).out == "0 differences.\n"
    assert [line for line in old.log.read_text().splitlines() if '"level":"error"' in line] == []


@pytest.mark.servers
async def test_a_migration_gives_way_to_those_who_are_serving(world):
    await world.prepare(empty=True)
    url = world.stores["ESIM_DATABASE_URL"]
    await postgres("CREATE TABLE alembic_version (version_num varchar(32))", url)
    backup, db = await asyncpg.connect(url), Database(url)
    world.stack.callback(backup.terminate)
    world.stack.push_async_callback(db.close)
    waits = set()

    async def has_waited_twice():
        waits.update(await backup.fetch(WAITING))
        return len(waits) > 1

    async with backup.transaction():
        await backup.execute("LOCK alembic_version")
        migrating = asyncio.create_task(migrate(db))
        await eventually(has_waited_twice)
    await migrating
    assert await is_current(db)


@pytest.mark.both_stores
async def test_the_backup_commands_work_with_settings_that_are_only_in_the_file(world, stores):
    manual = (ROOT / "docs/operators/deployment.md").read_text().partition("## Backup")[2]
    back_up, restore = re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)[:2]
    gateway = await world.gateway()
    subscriber = await gateway.operator.subscriber()
    lines = (f"{name}={value}\r\n" for name, value in gateway.environment.items())
    (world.folder / ".env").write_text("".join(lines), encoding="utf-16")
    folders = (
        Path(sys.executable).parent,
        Path(find_program("pg_dump")).parent,
        os.environ["PATH"],
    )

    async def run(script):
        other = "# PostgreSQL" if stores == "embedded" else "# SQLite"
        shell = await asyncio.create_subprocess_exec(
            *("bash", "-ec", "\n".join(line for line in script.splitlines() if other not in line)),
            cwd=world.folder,
            env={"PATH": os.pathsep.join(map(str, folders))},
        )
        assert await shell.wait() == 0

    await run(back_up)
    await gateway.operator.credit(subscriber, 5)
    await gateway.stop()
    if stores == "servers":
        name = world.stores["ESIM_DATABASE_URL"].rpartition("/")[2]
        await postgres(f"DROP DATABASE {name} WITH (FORCE)")
        await postgres(f"CREATE DATABASE {name}")
    await run(restore)

    assert await subscriber.at(await world.gateway()).wallet() == (100, 0)
