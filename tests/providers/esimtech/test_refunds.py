import pytest

from app.core.sizes import MB
from app.providers.errors import OutcomeUnknown, Reason, Rejected
from app.providers.operations import Accepted, Credit, Done, Failed, NeedsReview
from tests.providers.esimtech.shop import MONTHLY, cancellation, trail

BLOCK = "modifySubscriberPrepaidPackageStatus"
DELETE = "deleteSubscriberPackage"
REFUNDED = Done(Credit(None))


@pytest.fixture
async def order(shop):
    return cancellation(*await shop.buy())


async def blocked(shop, order):
    notes = await shop.adapter.refund.prepare(order)
    assert isinstance(await shop.adapter.refund.send(order, notes), Accepted)
    return trail(notes, reference=order.reference)


async def blocks(shop, order):
    return [each["blocked"] for each in (await shop.sandbox.inspect(order.esim.iccid))["packages"]]


async def test_a_refund_blocks_then_deletes_and_can_be_repeated(shop, order):
    so_far = await blocked(shop, order)
    assert await blocks(shop, order) == [True]

    assert await shop.adapter.refund.poll(order, so_far) == REFUNDED
    assert await shop.adapter.refund.poll(order, so_far) == REFUNDED

    assert [sale["state"] for sale in await shop.sales()] == ["refunded"]
    offer = await shop.offer()
    assert order.esim not in await shop.adapter.free_profiles(offer)


async def test_a_used_or_missing_package_is_refused_before_any_write(shop, order):
    await shop.sandbox.use(order.esim.iccid, 1)
    for request in (order, cancellation(order.esim, "1")):
        with pytest.raises(Rejected) as caught:
            await shop.adapter.refund.prepare(request)
        assert caught.value.reason is Reason.NOT_REFUNDABLE
    assert await shop.calls(BLOCK) == 0


async def test_use_just_before_the_block_gives_the_package_back(shop, order):
    """The vendor's dialect hides the blocked package, so there the usage records must tell."""
    await shop.fault("fail_late", "refund")
    so_far = await blocked(shop, order)

    await shop.fault("drop_reply", BLOCK)
    with pytest.raises(OutcomeUnknown):
        await shop.adapter.refund.poll(order, so_far)
    outcome = await shop.adapter.refund.poll(order, so_far)

    assert outcome == Failed(Reason.NOT_REFUNDABLE, "This package has been used.")
    assert await blocks(shop, order) == [False]
    assert await shop.calls(DELETE) == 0


@pytest.mark.parametrize("fault", ["drop_reply", "server_error"])
async def test_a_lost_block_is_found_or_repeated(shop, order, fault):
    refund = shop.adapter.refund
    notes = await shop.lose(refund, order, fault, BLOCK)
    assert isinstance(await refund.recover(order, trail(notes)), Accepted)
    assert await blocks(shop, order) == [True]
    assert await refund.poll(order, trail(notes)) == REFUNDED


async def test_a_refund_does_not_fail_while_its_block_may_still_land(shop, order):
    refund = shop.adapter.refund
    notes = await shop.lose(refund, order, "server_error", BLOCK)
    await shop.sandbox.use(order.esim.iccid, MB)
    with pytest.raises(OutcomeUnknown):
        await refund.recover(order, trail(notes))
    assert isinstance(await refund.recover(order, trail(notes, settled=True)), Failed)


@pytest.mark.parametrize("fault", ["drop_reply", "server_error"])
async def test_a_lost_deletion_is_repeated(shop, order, fault):
    so_far = await blocked(shop, order)
    await shop.fault(fault, DELETE)
    with pytest.raises(OutcomeUnknown):
        await shop.adapter.refund.poll(order, so_far)
    assert await shop.adapter.refund.poll(order, so_far) == REFUNDED
    assert await blocks(shop, order) == []


async def test_a_package_that_is_not_blocked_is_not_deleted(shop, order):
    notes = await shop.adapter.refund.prepare(order)
    assert isinstance(await shop.adapter.refund.poll(order, trail(notes)), Accepted)
    assert await blocks(shop, order) == [True]


async def test_a_refused_deletion_needs_review(shop, order):
    so_far = await blocked(shop, order)
    await shop.fault("refuse", DELETE)
    assert isinstance(await shop.adapter.refund.poll(order, so_far), NeedsReview)


async def test_refunding_a_series_stops_it(shop):
    order = cancellation(*await shop.buy(MONTHLY))
    so_far = await blocked(shop, order)
    assert await shop.adapter.refund.poll(order, so_far) == REFUNDED
    assert await shop.adapter.refund.poll(order, so_far) == REFUNDED
    await shop.sandbox.change(order.esim.iccid, "renew")
    assert await blocks(shop, order) == []


async def test_a_series_that_has_renewed_is_not_refundable(shop):
    order = cancellation(*await shop.buy(MONTHLY))
    await shop.sandbox.change(order.esim.iccid, "renew")
    with pytest.raises(Rejected, match="renewed"):
        await shop.adapter.refund.prepare(order)
