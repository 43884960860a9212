import asyncio
import uuid
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import timedelta

import pytest

from app.core.sizes import GB, MB
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import (
    InFlight,
    OutcomeUnknown,
    OverBudget,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.esimdatastore import Adapter
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Done,
    Failed,
    NeverLanded,
    Purchase,
    TopUp,
)
from app.providers.values import EsimRef, EsimStatus, OrderKind, SaleState
from app.sandbox.esimdatastore import Simulator
from app.sandbox.simulator import CannotDo, NotHere, Options
from tests.providers.esimdatastore.driving import connected, run, settle, trail, usd
from tests.providers.esimdatastore.examples import SLUG
from tests.support.sandbox import SandboxControl, controlled_sandbox
from tests.support.waiting import eventually

LOST_REPLIES = ["drop_reply", "html_502", "garbled"]
URGENT = Terms(lane=Lane.URGENT, patience=0.2)


@dataclass
class Shop:
    adapter: Adapter
    control: SandboxControl
    simulator: Simulator

    async def fault(self, kind, route, **details):
        await self.control.fault(SLUG, kind, route, **details)

    async def purchase(self):
        offers = await self.adapter.offers()
        japan = next(each for each in offers if each.countries == ("JP",) and each.data_bytes == GB)
        return Purchase(key=str(uuid.uuid4()), offer=japan)

    async def top_up(self, esim):
        offers = await self.adapter.top_up_offers(esim)
        return TopUp(key=str(uuid.uuid4()), offer=offers[0], esim=esim)

    async def bought(self):
        """A new eSIM, as the request that would refund it."""
        sale = (await run(self.adapter.purchase, await self.purchase())).result
        return Cancellation(
            kind=OrderKind.PURCHASE, reference=sale.reference, esim=sale.profile.ref, cost=sale.cost
        )

    async def reading(self, esim):
        return (await self.adapter.read([esim]))[esim.handle]

    async def states(self):
        return [sale["state"] for sale in await self.control.sales(SLUG)]


@asynccontextmanager
async def open_shop(*, limits=False, **settings):
    simulator = Simulator(Options(limits=limits, settle_seconds=0.05))
    async with (
        controlled_sandbox(simulator) as control,
        connected(**control.settings_for(SLUG) | settings) as adapter,
    ):
        yield Shop(adapter, control, simulator)


@pytest.fixture
async def shop():
    async with open_shop() as shop:
        yield shop


async def test_the_simulator_serves_exactly_what_the_adapter_calls(shop):
    served = {(route.name, route.write) for route in shop.simulator.table}
    assert served == {(endpoint.name, endpoint.write) for endpoint in shop.adapter.endpoints}


async def test_catalogue(shop):
    offers = await shop.adapter.offers()
    assert len(offers) == len(shop.simulator.catalog.plans) > 100
    assert {offer.region for offer in offers} == {None, "Europe", "Asia", "Americas", "Global"}
    sizes = {(offer.countries, offer.data_bytes) for offer in offers}
    assert {((code,), n * GB) for code in ("JP", "PT", "GB", "US") for n in (1, 5)} <= sizes
    assert ((), 500 * MB) in sizes
    assert max(offer.cost for offer in offers) * 500 <= await shop.adapter.balance()


async def test_a_bad_entry_costs_no_other(shop):
    offers = await shop.adapter.offers()
    await shop.fault("bad_entry", "*", times=None)
    assert await shop.adapter.offers() == offers
    assert len([*(await shop.adapter.list_profiles(None)).items]) == 3
    assert len((await shop.adapter.list_sales(None)).items) == 3


async def test_a_purchase_is_charged_once_and_takes_two_scarce_calls(shop):
    request, before = await shop.purchase(), await shop.adapter.balance()
    delivery = (await run(shop.adapter.purchase, request)).result
    [sale] = await shop.control.sales(SLUG)
    assert (delivery.reference, delivery.cost) == (sale["reference"], request.offer.cost)
    assert await shop.adapter.balance() == before - delivery.cost
    esim = await shop.control.inspect(delivery.profile.ref.iccid)
    assert delivery.profile.activation_code.text == esim["activation_code"]
    scarce = [route.name for route in shop.simulator.table if route.bucket == "ten"]
    assert sum(shop.simulator.calls[name] for name in scarce) == 2


async def test_the_price_charged_is_the_one_booked(shop):
    request = await shop.purchase()
    await shop.control.request("PUT", f"/{SLUG}/packages/{request.offer.code}", price="9.99")
    assert (await run(shop.adapter.purchase, request)).result.cost == usd("9.99")


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("no_funds", Reason.NO_FUNDS),
        ("no_stock", Reason.PACKAGE_UNAVAILABLE),
        ("refuse", Reason.INVALID_REQUEST),
    ],
)
async def test_a_refusal_sells_nothing_and_is_not_replayed(shop, fault, reason):
    request = await shop.purchase()
    await shop.fault(fault, "purchase")
    with pytest.raises(Rejected) as caught:
        await shop.adapter.purchase.send(request, {})
    assert (caught.value.reason, await shop.states()) == (reason, [])
    assert isinstance(await run(shop.adapter.purchase, request), Done)


async def test_a_late_failure_returns_the_money(shop):
    before = await shop.adapter.balance()
    await shop.fault("fail_late", "purchase")
    assert isinstance(await run(shop.adapter.purchase, await shop.purchase()), Failed)
    assert await shop.adapter.balance() == before


async def test_an_unconfirmed_order_is_not_delivered_though_it_has_an_iccid(shop):
    request = await shop.purchase()
    await shop.fault("stay_pending", "purchase")
    accepted = await shop.adapter.purchase.send(request, {})
    assert await shop.adapter.purchase.poll(request, trail(accepted)) == accepted
    newest = (await shop.adapter.list_sales(None)).items[0]
    assert newest.state is SaleState.PENDING
    await shop.control.release(SLUG)
    delivery = (await settle(shop.adapter.purchase, request, accepted)).result
    assert delivery.profile.ref.iccid == newest.iccid


@pytest.mark.parametrize("fault", [*LOST_REPLIES, "server_error"])
@pytest.mark.parametrize("kind", ["purchase", "top_up"])
async def test_a_lost_order_is_recovered_by_its_key(shop, kind, fault):
    esim = next((await shop.adapter.list_profiles(None)).items).ref
    request = await (shop.purchase() if kind == "purchase" else shop.top_up(esim))
    operation = getattr(shop.adapter, kind)
    await shop.fault(fault, kind)
    with pytest.raises(OutcomeUnknown):
        await operation.send(request, {})
    outcome = await settle(operation, request, await operation.recover(request, trail()))
    assert isinstance(outcome, Done)
    assert await shop.states() == ["delivered"]


async def test_a_key_is_replayed_before_any_refusal_until_it_expires(shop):
    request = await shop.purchase()
    accepted = await shop.adapter.purchase.send(request, {})
    await shop.fault("no_funds", "purchase")
    assert await shop.adapter.purchase.recover(request, trail()) == accepted
    shop.simulator.api.replays[request.key].expires = 0
    assert await shop.adapter.purchase.send(request, {}) != accepted
    assert shop.adapter.purchase.recovery_window < timedelta(hours=24)


async def test_a_key_in_flight_is_not_a_failure(shop):
    request = await shop.purchase()
    await shop.fault("delay", "purchase", seconds=60)
    first = asyncio.create_task(shop.adapter.purchase.send(request, {}))
    await eventually(shop.states, every=0.005)
    with pytest.raises(InFlight):
        await shop.adapter.purchase.recover(request, trail())

    first.cancel()
    shop.simulator.api.replays[request.key].busy_until = 0
    recovered = await shop.adapter.purchase.recover(request, trail())
    [sale] = await shop.control.sales(SLUG)
    assert (type(recovered), recovered.reference) == (Accepted, sale["reference"])


async def test_concurrent_polls_share_one_list(shop):
    requests = [await shop.purchase() for _ in range(4)]
    trails = [trail(await shop.adapter.purchase.send(request, {})) for request in requests]
    await eventually(lambda: all(sale.state == "delivered" for sale in shop.simulator.books.sales))
    await shop.fault("delay", "GET /esims", seconds=1)
    located = await asyncio.gather(*map(shop.adapter.purchase.poll, requests, trails))
    assert len({each.notes["esim"] for each in located}) == 4
    assert shop.simulator.calls["GET /esims"] == 1


async def test_a_shared_list_outlives_its_caller_but_cannot_prove_absence(shop):
    await shop.fault("delay", "GET /esims", seconds=0.2)
    starter = asyncio.create_task(shop.adapter.list_profiles(None))
    await eventually(lambda: shop.simulator.calls["GET /esims"], every=0.005)
    starter.cancel()
    [iccid] = shop.simulator.sell(1)
    assert (await shop.adapter.describe(iccid)).ref.iccid == iccid


@pytest.mark.parametrize("fault", ["server_error", "rate_limit", "garbled"])
async def test_a_delivery_does_not_wait_for_its_install_data(shop, fault):
    await shop.fault(fault, "GET /esims/{id}", times=None, seconds=0)
    profile = (await run(shop.adapter.purchase, await shop.purchase())).result.profile
    assert (profile.partial, profile.activation_code) == (True, None)
    await shop.control.clear_faults(SLUG)
    assert (await shop.adapter.describe(profile.ref.iccid, profile.ref.handle)).activation_code


async def test_usage_through_the_life_of_an_esim(shop):
    esim = (await shop.bought()).esim

    async def state():
        reading = await shop.reading(esim)
        return reading.used_bytes, reading.status

    assert await state() == (None, EsimStatus.READY)
    await shop.control.install(esim.iccid)
    assert await state() == (0, EsimStatus.ACTIVE)
    await shop.control.use(esim.iccid, 123_456_789)
    assert await state() == (123_456_789, EsimStatus.ACTIVE)
    await shop.control.use(esim.iccid, 2 * GB)
    assert await state() == (GB, EsimStatus.DEPLETED)
    await shop.control.change(esim.iccid, "top_up")
    assert await state() == (GB, EsimStatus.ACTIVE)
    await shop.control.change(esim.iccid, "expire")
    assert await state() == (GB, EsimStatus.EXPIRED)
    assert await shop.adapter.top_up_offers(esim) == []


async def test_a_blocked_esim_is_suspended_and_passes_no_data(shop):
    [iccid] = await shop.control.sell(SLUG, 1)
    await shop.control.change(iccid, "suspend")
    assert (await shop.adapter.describe(iccid)).suspended
    with pytest.raises(CannotDo):
        shop.simulator.use(iccid, 1, None)


async def test_an_unknown_esim_spoils_only_itself(shop):
    known = next((await shop.adapter.list_profiles(None)).items).ref
    unknown = EsimRef(str(uuid.uuid4()), "8999019999999999999")
    results = await shop.adapter.read([known, unknown])
    assert results[known.handle].used_bytes > 0
    assert results[unknown.handle].reason is Reason.NOT_FOUND
    with pytest.raises(Rejected):
        await shop.adapter.describe(unknown.iccid)
    with pytest.raises(NotHere):
        shop.simulator.inspect(unknown.iccid)


async def test_a_refund_keeps_the_fee_and_ends_the_esim(shop):
    before, request = await shop.adapter.balance(), await shop.bought()
    await shop.control.use(request.esim.iccid, MB)
    credit = request.cost - usd("0.50")
    assert await run(shop.adapter.refund, request) == Done(Credit(credit))
    assert await run(shop.adapter.refund, request) == Done(Credit(credit))
    assert await shop.adapter.balance() == before - usd("0.50")
    assert (await shop.reading(request.esim)).status is EsimStatus.TERMINATED
    sale = (await shop.adapter.list_sales(None)).items[0]
    assert (sale.state, sale.refunded) == (SaleState.REFUNDED, credit)


async def test_a_top_up_comes_back_whole_and_leaves_the_esim(shop):
    esim = (await shop.bought()).esim
    top_up = await shop.top_up(esim)
    delivery = (await run(shop.adapter.top_up, top_up)).result
    assert (await shop.reading(esim)).total_bytes == GB + top_up.offer.data_bytes
    request = Cancellation(
        kind=OrderKind.TOP_UP, reference=delivery.reference, esim=esim, cost=None
    )
    await shop.fault("withhold_refund", "refund")
    accepted = await shop.adapter.refund.send(request, {})
    assert not (await shop.adapter.refund.poll(request, trail(accepted))).esim_cancelled
    await shop.control.release(SLUG)
    assert await settle(shop.adapter.refund, request, accepted) == Done(Credit(top_up.offer.cost))
    assert (await shop.reading(esim)).total_bytes == GB
    assert await shop.states() == ["delivered", "refunded"]


async def test_a_top_up_that_a_refund_overtakes_fails(shop):
    request = await shop.bought()
    top_up = await shop.top_up(request.esim)
    await shop.fault("stay_pending", "top_up")
    accepted = await shop.adapter.top_up.send(top_up, {})
    await run(shop.adapter.refund, request)
    await shop.control.release(SLUG)
    assert isinstance(await settle(shop.adapter.top_up, top_up, accepted), Failed)


@pytest.mark.parametrize(
    ("fault", "cancelled"), [("withhold_refund", True), ("stay_pending", False)]
)
async def test_a_held_refund_says_whether_the_esim_has_ended(shop, fault, cancelled):
    request = await shop.bought()
    await shop.fault(fault, "refund")
    accepted = await shop.adapter.refund.send(request, {})
    polled = await shop.adapter.refund.poll(request, trail(accepted))
    assert isinstance(polled, Accepted)
    assert polled.esim_cancelled is cancelled


@pytest.mark.parametrize("cause", ["refuse", "fail_late", "too_old"])
async def test_a_refused_refund_leaves_the_purchase_standing(shop, cause):
    request = await shop.bought()
    if cause == "too_old":
        shop.simulator.account.orders[request.reference].created_at -= timedelta(days=61)
    else:
        await shop.fault(cause, "refund")
    assert (await run(shop.adapter.refund, request)).reason is Reason.NOT_REFUNDABLE
    assert await shop.states() == ["delivered"]
    assert (await shop.reading(request.esim)).status is EsimStatus.READY


@pytest.mark.parametrize("fault", [*LOST_REPLIES, "server_error"])
async def test_a_lost_refund_is_recovered_by_reading(shop, fault):
    request, refund = await shop.bought(), shop.adapter.refund
    await shop.fault(fault, "refund")
    with pytest.raises(OutcomeUnknown):
        await refund.send(request, {})
    outcome = await settle(refund, request, await refund.recover(request, trail()))
    assert isinstance(outcome, Done if fault in LOST_REPLIES else NeverLanded)
    assert shop.simulator.calls["POST /orders/{id}/refund"] == 1


async def test_every_order_is_listed_once_newest_first(shop):
    await shop.control.sell(SLUG, 220)
    references, cursor = [], None
    while (page := await shop.adapter.list_sales(cursor)).cursor:
        references += [sale.reference for sale in page.items]
        cursor = page.cursor
    assert references[::-1] == [sale.reference for sale in shop.simulator.books.sales]
    assert shop.simulator.calls["GET /orders"] == 4


async def test_a_wrong_key():
    async with open_shop(api_key="wrong") as shop:
        with pytest.raises(Unauthorized):
            await shop.adapter.balance()


async def test_the_eleventh_scarce_call_in_a_minute_is_refused_upstream():
    async with open_shop(limits=True, rate_limits=False) as shop:
        request = await shop.purchase()
        esim = next((await shop.adapter.list_profiles(None)).items).ref
        await asyncio.gather(*(shop.reading(esim) for _ in range(10)))
        with pytest.raises(RateLimited) as caught:
            await shop.adapter.purchase.send(request, {})
        assert 50 < caught.value.retry_after <= 60
        assert await shop.adapter.balance()


async def test_a_flood_of_reads_leaves_room_for_two_purchases():
    async with open_shop(limits=True) as shop:
        esim = next((await shop.adapter.list_profiles(None)).items).ref
        await asyncio.gather(*(shop.reading(esim) for _ in range(30)))
        assert isinstance(await shop.reading(esim), OverBudget)
        with calling(URGENT):
            outcomes = [await run(shop.adapter.purchase, await shop.purchase()) for _ in range(2)]
        assert all(outcome.result.profile.activation_code for outcome in outcomes)
        assert shop.simulator.rate_limited == 0
