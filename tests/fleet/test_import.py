"""Adopting the eSIMs and orders that the providers' accounts already have."""

import asyncio
import signal

import pytest
from sqlmodel import select

from app.esims.tables import Esim
from app.infra.database import Database
from app.orders.tables import Order
from app.providers.errors import ProviderError, RateLimited
from tests.fleet.steps import counts, fleet, kinds, seeded, sync
from tests.support.client import PROVIDERS, amount
from tests.support.gateway import kill, start_command
from tests.support.waiting import eventually


@pytest.mark.parametrize("slug", PROVIDERS)
async def test_a_sync_waits_out_a_429(gateway, sandbox, operator, slug):
    """As happens beside a running gateway when no Redis shares their budgets."""
    await sandbox.fault(slug, "rate_limit", times=2, seconds=0)
    assert await gateway.services.syncer.sync(slug)

    await sandbox.fault(slug, "rate_limit", skip=1, seconds=0)
    await sync(gateway, slug)
    assert await counts(operator) == (3, 3)
    assert (await sandbox.books(slug))["faulted"] == {"rate_limit": 3}


async def test_a_sync_gives_up_on_a_provider_that_only_answers_429(gateway, sandbox):
    await sandbox.fault("esimdatastore", "rate_limit", times=None, seconds=0)
    with pytest.raises(RateLimited):
        await sync(gateway, "esimdatastore")
    assert (await sandbox.books("esimdatastore"))["faulted"] == {"rate_limit": 1 + 5}


@pytest.mark.slow
async def test_the_command_imports_what_was_sold_and_moves_no_money(
    world, sandbox, operator, subscriber
):
    own = await subscriber.buy(await operator.package("esimtech"))
    wallet = await subscriber.wallet()
    books = {slug: await sandbox.books(slug) for slug in PROVIDERS}

    finished = await world.command("sync")

    assert finished.status == 0, finished.err
    assert "esimtech: 4 eSIMs, 3 new" in finished.out  # and none of its 599 unsold
    assert "nxtl: 3 orders, 3 new" in finished.out
    esims = await fleet(operator)
    assert [order["id"] for order in esims.pop(own["esim"]["iccid"])["orders"]["nodes"]] == [
        own["id"]
    ]
    assert {(esim["provider"]["slug"], iccid) for iccid, esim in esims.items()} == {
        (slug, iccid) for slug in PROVIDERS for iccid in await seeded(sandbox, slug)
    }
    for iccid, esim in esims.items():
        [order] = esim["orders"]["nodes"]
        assert (order["kind"], order["status"]) == ("PURCHASE", "COMPLETED")
        assert (order["imported"], amount(order["price"])) == (True, 0)
        assert esim["subscriber"] is None
        assert esim["package"]["name"]
        shown = await operator.esim(esim, "installation { activationCode }")
        code = (await sandbox.inspect(iccid))["activation_code"]
        assert shown["installation"]["activationCode"].endswith(code)
    assert await subscriber.wallet() == wallet
    for slug, before in books.items():
        after = await sandbox.books(slug)
        assert (after["writes"], after["balance"]) == (before["writes"], before["balance"])


async def test_the_schedule_brings_new_sales_and_dashboard_changes(world):
    operator, sandbox = (await world.gateway(fleet_sync_seconds=0.3)).operator, world.sandbox

    async def has(esims, orders):
        return await counts(operator) == (esims, orders)

    await eventually(lambda: has(12, 12))
    expected, topped_up = {}, []
    for slug in PROVIDERS:
        first, second, third = await seeded(sandbox, slug)
        await sandbox.sell(slug, 1)
        await sandbox.change(first, "terminate")
        expected[first] = "EXPIRED" if slug == "esimdatastore" else "TERMINATED"  # its one word
        if slug != "esimfly":  # no read of its API shows a suspension
            await sandbox.change(second, "suspend")
            expected[second] = "SUSPENDED"
        if slug != "nxtl":
            await sandbox.change(third, "top_up")
            topped_up.append(third)

    async def followed():
        esims = await fleet(operator, "iccid status")
        return {iccid: esims[iccid]["status"] for iccid in expected} == expected

    await eventually(followed)
    await eventually(lambda: has(16, 19))
    esims = await fleet(operator)
    assert [kinds(esims[iccid]) for iccid in topped_up] == [["PURCHASE", "TOP_UP"]] * 3

    for iccid in [iccid for iccid, status in expected.items() if status == "SUSPENDED"]:
        await sandbox.change(iccid, "resume")

    async def none_suspended():
        return all(e["status"] != "SUSPENDED" for e in (await fleet(operator)).values())

    await eventually(none_suspended)


@pytest.mark.parametrize("provider", PROVIDERS)
async def test_an_order_in_flight_is_not_imported_as_someone_elses(
    provider, gateway, sandbox, operator, subscriber
):
    package = await operator.package(provider)
    await sandbox.fault(provider, "delay", "purchase", seconds=1.5)
    order = (await subscriber.purchase(package, waitSeconds=0))["order"]

    async def sold():
        return [sale for sale in await sandbox.sales(provider) if sale["state"] == "delivered"]

    [sale] = await eventually(sold)
    await sync(gateway, provider)
    assert (await operator.data("{ unassignedEsims { totalCount } }"))["unassignedEsims"] == {
        "totalCount": 3
    }

    done = await subscriber.until_order(order, "COMPLETED")
    await sync(gateway, provider)
    assert done["esim"]["iccid"] == sale["iccid"]
    assert await counts(operator) == (4, 4)
    assert await subscriber.wallet() == (100 - amount(package["price"]), 0)


async def test_an_import_that_fails_goes_on_from_its_last_page(gateway, sandbox, operator):
    await sandbox.sell("esimfly", 297)
    await sandbox.fault("esimfly", "unauthorized", "GET /esims", skip=2)

    with pytest.raises(ProviderError):
        await sync(gateway, "esimfly")
    assert await counts(operator) == (200, 0)
    await sync(gateway, "esimfly")

    assert await counts(operator) == (300, 300)
    assert (await sandbox.books("esimfly"))["calls"]["GET /esims"] == 3 + 1


async def test_a_dashboard_top_up_is_no_second_purchase_and_a_renewal_no_order(
    gateway, sandbox, operator, subscriber
):
    await sync(gateway, "esimtech")
    lapsed = (await seeded(sandbox, "esimtech"))[0]
    await sandbox.change(lapsed, "expire")  # its first package leaves the provider's list
    await sandbox.change(lapsed, "top_up")
    recurring = next(p for p in await operator.packages(provider="esimtech") if p["recurrence"])
    renewed = (await subscriber.buy(recurring))["esim"]["iccid"]
    await sandbox.change(renewed, "renew")

    await sync(gateway, "esimtech")

    esims = await fleet(operator)
    assert kinds(esims[lapsed]) == ["PURCHASE", "TOP_UP"]
    assert kinds(esims[renewed]) == ["PURCHASE"]


@pytest.mark.timeout(300)
@pytest.mark.slow
async def test_ten_thousand_twice_with_a_kill_in_the_middle(world):
    await world.prepare(existing_esims=0)
    fleets = {"nxtl": 9_400, "esimfly": 300, "esimdatastore": 280, "esimtech": 20}
    for slug, size in fleets.items():
        await world.sandbox.sell(slug, size)
    # Should the kill come late, this holds the import so that it is still unfinished.
    await world.sandbox.fault("nxtl", "hang", "GET /esims", skip=25)
    environment = await world.environment()
    # No gateway runs, as its metering would spend longer on these eSIMs than the import does.
    db = Database(environment["ESIM_DATABASE_URL"])
    world.stack.push_async_callback(db.close)

    async def stored():
        return await db.count(select(Esim)), await db.count(select(Order))

    async def halfway():
        return (await stored())[0] >= 4_000

    process = await start_command(
        "sync", environment=environment, cwd=world.folder, stdout=asyncio.subprocess.DEVNULL
    )
    try:
        await eventually(halfway, timeout=120, every=0.2)
    finally:
        await kill(process)
    await world.sandbox.clear_faults("nxtl")
    assert process.returncode == -signal.SIGKILL
    assert (await stored())[0] < 6_000

    resumed = await world.command("sync")
    assert (resumed.status, await stored()) == (0, (10_000, 10_000))
    assert "nxtl: 9400 eSIMs" not in resumed.out

    again = await world.command("sync")
    assert (again.status, await stored()) == (0, (10_000, 10_000))
    assert "nxtl: 9400 eSIMs, 0 new" in again.out
