import asyncio
from dataclasses import replace

import pytest

from app.core.sizes import GB, MB
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.operations import Credit, Done, NeedsReview, NeverLanded
from app.providers.values import EsimRef, EsimStatus, OrderKind, PackageState
from tests.providers.esimtech.shop import JAPAN, MONTHLY, cancellation, everything, run, trail


async def refusal(awaitable):
    with pytest.raises(Rejected) as caught:
        await awaitable
    return caught.value.reason


async def test_the_life_of_an_esim(shop, dialect):
    adapter, sandbox = shop.adapter, shop.sandbox
    delivery = (await run(adapter.purchase, await shop.order())).result
    esim = delivery.profile.ref
    assert esim.iccid.startswith("899904")
    assert delivery.cost is None
    code = (await sandbox.inspect(esim.iccid))["activation_code"]
    assert delivery.profile.activation_code.text == code
    assert (await adapter.describe(esim.iccid)).activation_code.text == code
    assert await adapter.stock_count() == 599

    new = await shop.read(esim)
    assert (new.status, new.total_bytes, new.suspended) == (EsimStatus.READY, GB, False)
    assert new.used_bytes == {"vendor": 0, "ocs": None}[dialect]  # OCS waits for the first use

    await sandbox.use(esim.iccid, 2 * GB)
    assert (await shop.read(esim)).status is EsimStatus.DEPLETED

    top_up = (await run(adapter.top_up, await shop.top_up(esim))).result
    await sandbox.use(esim.iccid, 100 * MB)
    used = await shop.read(esim)
    assert (used.status, used.used_bytes) == (EsimStatus.ACTIVE, GB + 100 * MB)
    assert used.total_bytes == 2 * GB
    assert [(each.reference, each.state) for each in used.packages] == [
        (delivery.reference, PackageState.DEPLETED),
        (top_up.reference, PackageState.ACTIVE),
    ]

    for suspended in (True, True, False):
        await adapter.set_suspended(esim, suspended)
        assert (await shop.read(esim)).suspended is suspended

    spare = (await run(adapter.top_up, await shop.top_up(esim))).result
    request = cancellation(esim, spare.reference, OrderKind.TOP_UP)
    notes = await adapter.refund.prepare(request)
    await adapter.refund.send(request, notes)
    assert await adapter.refund.poll(request, trail(notes)) == Done(Credit(None))

    sales = [each for each in await everything(adapter.list_sales) if each.iccid == esim.iccid]
    assert [(each.reference, each.kind) for each in sales] == [
        (delivery.reference, OrderKind.PURCHASE),
        (top_up.reference, OrderKind.TOP_UP),
    ]

    await sandbox.change(esim.iccid, "expire")
    assert (await shop.read(esim)).status is EsimStatus.EXPIRED
    await adapter.terminate(esim)
    await adapter.terminate(esim)
    assert (await shop.read(esim)).status is EsimStatus.TERMINATED
    assert await refusal(adapter.set_suspended(esim, False)) is Reason.INVALID_STATE


async def test_a_profile_that_is_not_free_is_given_up(shop):
    order = await shop.order()
    await run(shop.adapter.purchase, order)
    ended = (await shop.adapter.free_profiles(order.offer))[0]
    await shop.adapter.terminate(ended)

    for profile in (order.profile, ended, EsimRef("5", "8999040000000000005")):
        prepare = shop.adapter.purchase.prepare(replace(order, profile=profile))
        assert await refusal(prepare) is Reason.PROFILE_TAKEN
        assert profile not in await shop.adapter.free_profiles(order.offer)
    assert len(await shop.sales()) == 1


async def test_a_profile_that_ends_after_the_check_is_given_up(shop):
    order = await shop.order()
    notes = await shop.adapter.purchase.prepare(order)
    await shop.adapter.terminate(order.profile)
    assert await refusal(shop.adapter.purchase.send(order, notes)) is Reason.PROFILE_TAKEN


async def test_a_withdrawn_template_is_unavailable(shop):
    order = await shop.order()
    await shop.sandbox.request("PUT", f"/esimtech/packages/{order.offer.code}", price=None)
    assert await refusal(run(shop.adapter.purchase, order)) is Reason.PACKAGE_UNAVAILABLE
    assert JAPAN not in {each.name for each in await shop.adapter.offers()}


async def test_buyers_at_the_same_moment_share_one_search_for_stock(shop):
    offer = await shop.offer()
    lists = await asyncio.gather(*(shop.adapter.free_profiles(offer) for _ in range(20)))
    assert all(len(each) >= 200 for each in lists)
    assert await shop.calls("listSubscriber") == 1


@pytest.mark.parametrize("fault", ["drop_reply", "html_502", "garbled"])
async def test_a_lost_purchase_is_found_and_not_sent_again(shop, fault):
    order = await shop.order()
    notes = await shop.lose(shop.adapter.purchase, order, fault, "purchase")

    delivery = (await shop.adapter.purchase.recover(order, trail(notes))).result

    assert [sale["reference"] for sale in await shop.sales()] == [delivery.reference]
    sold = await shop.sandbox.inspect(order.profile.iccid)
    assert delivery.profile.activation_code.text == sold["activation_code"]
    assert await shop.calls("affectPackageToSubscriber") == 1


async def test_an_assignment_is_given_time_to_land(shop):
    order, purchase = await shop.order(), shop.adapter.purchase
    notes = await shop.lose(purchase, order, "stay_pending", "purchase")
    with pytest.raises(OutcomeUnknown):
        await purchase.recover(order, trail(notes))

    await shop.sandbox.release("esimtech")

    assert isinstance(await purchase.recover(order, trail(notes)), Done)


async def test_an_assignment_that_does_not_show_in_time_never_landed(shop):
    order = await shop.order()
    notes = await shop.lose(shop.adapter.purchase, order, "fail_late", "purchase")
    assert await shop.adapter.purchase.recover(order, trail(notes, settled=True)) == NeverLanded()
    assert await shop.sales() == []


async def test_a_profile_sold_with_another_package_meanwhile_needs_review(shop):
    order, purchase = await shop.order(), shop.adapter.purchase
    notes = await shop.lose(purchase, order, "fail_late", "purchase")
    await run(purchase, replace(order, offer=await shop.offer("Japan 5GB 30d")))
    assert isinstance(await purchase.recover(order, trail(notes, settled=True)), NeedsReview)


async def test_a_lost_top_up_is_told_from_an_older_package_of_its_template(shop):
    esim, bought = await shop.buy()
    request, top_up = await shop.top_up(esim), shop.adapter.top_up
    notes = await shop.lose(top_up, request, "server_error", "top_up")
    assert await top_up.recover(request, trail(notes, settled=True)) == NeverLanded()

    notes = await shop.lose(top_up, request, "drop_reply", "top_up")
    found = (await top_up.recover(request, trail(notes))).result
    assert [sale["reference"] for sale in await shop.sales()] == [bought, found.reference]

    await shop.sandbox.change(esim.iccid, "top_up")
    assert isinstance(await top_up.recover(request, trail(notes)), NeedsReview)


async def test_a_top_up_never_lifts_a_suspension(shop):
    esim, _ = await shop.buy()
    await shop.sandbox.change(esim.iccid, "suspend")
    request = await shop.top_up(esim)

    assert await refusal(run(shop.adapter.top_up, request)) is Reason.INVALID_STATE
    assert (await shop.read(esim)).suspended

    await shop.adapter.top_up.send(request, {})  # what the check prevents
    assert not (await shop.read(esim)).suspended


async def test_top_up_offers_cost_no_call_per_esim(shop):
    esim, _ = await shop.buy()
    before = await shop.sandbox.calls("esimtech")
    names = {each.name for each in await shop.adapter.top_up_offers(esim)}
    assert JAPAN in names
    assert MONTHLY not in names
    assert await shop.sandbox.calls("esimtech") == before
    monthly = shop.adapter.top_up.prepare(await shop.top_up(esim, MONTHLY))
    assert await refusal(monthly) is Reason.PACKAGE_UNAVAILABLE


async def test_a_series_renews_unless_it_is_stopped(shop):
    esim, reference = await shop.buy(MONTHLY)

    async def instalments_after_a_period():
        await shop.sandbox.change(esim.iccid, "renew")
        packages = (await shop.read(esim)).packages
        [series] = {each.series for each in packages}
        assert series is not None
        return len(packages)

    assert await instalments_after_a_period() == 2
    await shop.adapter.set_renewal(esim, reference, False)
    assert await instalments_after_a_period() == 2
    await shop.adapter.set_renewal(esim, reference, True)
    assert await instalments_after_a_period() == 3


async def test_a_lost_recurring_purchase_is_found(shop):
    order = await shop.order(MONTHLY)
    notes = await shop.lose(shop.adapter.purchase, order, "drop_reply", "purchase")
    delivery = (await shop.adapter.purchase.recover(order, trail(notes))).result
    assert [sale["reference"] for sale in await shop.sales()] == [delivery.reference]
