"""A provider's list may be wrong: too cheap, or suddenly empty."""

import re
from dataclasses import replace

import pytest
from sqlmodel import select

from app.catalog.sync import SuddenLoss
from app.core import clock
from app.events.tables import Event
from tests.shop.steps import listed, price, usd
from tests.support.waiting import eventually

SYNCS = "{ catalogSyncs { provider { slug packageCount } warning } }"
STORE = "esimdatastore"


async def state(operator):
    syncs = (await operator.data(SYNCS))["catalogSyncs"]
    [ours] = [each for each in syncs if each["provider"]["slug"] == STORE]
    return ours["provider"]["packageCount"], ours["warning"]


async def test_a_higher_charge_reprices_until_a_later_list_can_be_believed(world, gateway):
    other = await world.gateway()
    operator, services = gateway.operator, gateway.services
    await services.syncer.sync(STORE)  # or a higher charge may bring one on at once
    shown = await operator.package(STORE)
    as_listed = await services.catalog.on_sale(shown["id"])
    offers = list(services.catalog.edition.offers(STORE).values())

    async def charge(package, cost):
        async with services.db.transaction() as tx:
            await services.syncer.report_cost(tx, package, usd(cost))
        sold_as = await other.services.catalog.on_sale(shown["id"])  # with no wait for a reload
        await services.catalog.refresh()
        return sold_as

    assert (await charge(as_listed, "7.49")).price == as_listed.price == usd("7.50")
    asked_before = clock.now()
    dear = await charge(as_listed, "50")
    assert dear.price == (await charge(as_listed, "50")).price == usd("50")
    assert services.catalog.cost_has_risen(as_listed)
    assert not services.catalog.cost_has_risen(dear)
    assert services.catalog.top_up(STORE, as_listed.offer, None).price == usd("50")
    [event] = await services.db.all(select(Event).filter_by(type="package.repriced"))
    assert (event.data["expectedCost"]["amount"], event.data["cost"]["amount"]) == ("7.50", "50.00")

    await services.syncer.store(STORE, offers, asked_before)
    assert await price(operator, shown) == "50.00"
    await services.syncer.sync(STORE)
    assert await price(operator, shown) == "7.50"
    assert services.catalog.has_synced_since(STORE, asked_before)
    assert not services.catalog.has_synced_since(STORE, clock.now())

    dear = await charge(as_listed, "9")  # the list was wrong again, and is no longer believed
    await services.syncer.sync(STORE)
    assert await price(operator, shown) == "9.00"
    assert (await charge(dear, "7.50")).price == usd("7.50")


async def test_a_sudden_loss_is_set_aside_until_it_is_confirmed(gateway, operator):
    syncer = gateway.services.syncer
    offers = list(gateway.services.catalog.edition.offers(STORE).values())
    whole = (len(offers), None)

    for lost in (
        [],
        offers[:10],
        [replace(each, cost=None) for each in offers],
        [replace(each, name="Plan", countries=(), region=None) for each in offers],
    ):
        asked_at = clock.now()
        for _ in range(2):  # two syncs at the same moment do not confirm each other
            with pytest.raises(SuddenLoss):
                await syncer.store(STORE, lost, asked_at)
        count, warning = await state(operator)
        assert count == len(offers)
        assert f"the {count} from before are kept" in warning
        await syncer.sync(STORE)
        assert await state(operator) == whole

    with pytest.raises(SuddenLoss):
        await syncer.store(STORE, [], clock.now())
    await syncer.store(STORE, [], clock.now())
    assert await state(operator) == (0, "its catalogue is empty")


async def test_the_scheduled_sync_warns_of_a_loss_and_confirms_it_alone(world, caplog):
    gateway = await world.gateway()
    codes = [each.code for each in gateway.services.catalog.edition.offers(STORE).values()]
    await gateway.stop()
    for code in codes:
        await world.sandbox.request("PUT", f"/{STORE}/packages/{code}", price=None)
    operator = (await world.gateway(catalog_sync_seconds=0.5)).operator

    async def is_empty():
        return not await listed(operator, provider=STORE)

    await eventually(is_empty, every=0.1)
    assert 0 < caplog.text.index("catalog.sudden_loss") < caplog.text.index("loss_confirmed")


@pytest.mark.slow
async def test_check_tells_of_a_loss_and_names_what_has_no_countries(world, gateway):
    with pytest.raises(SuddenLoss):
        await gateway.services.syncer.store(STORE, [], clock.now())

    told = (await world.command("check", regions__asia="JP,TH")).out

    assert re.search(rf"warn +{STORE} +its list suddenly had only 0 usable packages", told)
    assert re.search(r'warn .*"Europe" in ESIM_REGIONS.*Europe 5GB / 30 Days', told)
    assert '"Asia"' not in told
