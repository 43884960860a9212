"""Purchases, top-ups and refunds against sample replies, and what each lost one comes to."""

from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import pytest

from app.core import clock
from app.providers.errors import Garbled, NotApplied, OutcomeUnknown, Reason, Rejected, Unauthorized
from app.providers.operations import (
    Accepted,
    Credit,
    Delivery,
    Done,
    NeedsReview,
    NeverLanded,
    OurRecords,
    Rival,
)
from app.providers.values import EsimStatus, OrderKind
from tests.providers.esimgo.examples import (
    BOUGHT_AT,
    BUNDLES,
    CANCELLATION,
    DETAILS,
    ESIM,
    FIRST,
    HISTORY,
    ICCID,
    KEY,
    NO_ORDERS,
    PURCHASE,
    REVOKE,
    SECOND,
    TOP_UP,
    TOPPED_UP_AT,
    offer,
    sample,
    trail,
    usd,
)

ORDER = "POST /orders"
UNLABELLED = sample("esim_released.200", customerRef="")
BEFORE = {"assignments_before": "4001", "cost": "1.45 USD"}


@pytest.fixture(autouse=True)
def _after_the_samples(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: TOPPED_UP_AT + timedelta(hours=1))


def calls(server, key):
    return [each for each in server.received if f"{each.method} {each.path}" == key]


async def refused(reason, step):
    with pytest.raises(Rejected) as caught:
        await step
    assert caught.value.reason is reason


async def test_a_purchase_is_validated_ordered_and_labelled(server, adapter):
    server.reply(ORDER, "order_validated.200", "order_completed.200")
    server.reply(DETAILS, UNLABELLED)
    server.reply("PUT /esims", "esim-put_saved.200")

    notes = await adapter.purchase.prepare(PURCHASE)
    accepted = await adapter.purchase.send(PURCHASE, notes)
    done = await adapter.purchase.poll(PURCHASE, trail(notes | accepted.notes, reference=FIRST))

    line = {"type": "bundle", "item": PURCHASE.offer.code, "quantity": 1, "allowReassign": False}
    assert [each.json for each in calls(server, ORDER)] == [
        {"type": kind, "assign": True, "order": [line]} for kind in ("validate", "transaction")
    ]
    assert server.received[-1].json == {"iccid": ICCID, "customerRef": KEY}
    assert "EXAMPLE" not in str(accepted.notes)
    assert (accepted.reference, done.result.reference, done.result.cost) == (FIRST, FIRST, usd(245))
    assert (done.result.profile.ref, done.result.profile.status) == (ESIM, EsimStatus.READY)
    assert done.result.profile.activation_code.matching_id == "EXAMPLE-0301"


async def test_the_dry_run_refuses_a_rise_and_lets_a_cut_through(server, adapter):
    def listed_at(cents):
        return adapter.purchase.prepare(replace(PURCHASE, offer=offer("bundle", cents)))

    server.reply(ORDER, "order_validated.200")
    assert await listed_at(246) == {"cost": "2.45 USD"}
    await refused(Reason.PRICE_CHANGED, listed_at(244))
    server.reply(ORDER, "order_not-valid-assumed.200")
    await refused(Reason.NO_FUNDS, listed_at(245))
    server.reply(ORDER, {"message": "No such bundle"}, status=400)
    await refused(Reason.PACKAGE_UNAVAILABLE, listed_at(245))


@pytest.mark.parametrize(
    ("body", "status", "error"),
    [
        ("order_processing.503", 503, OutcomeUnknown),
        (b"Bad request", 400, OutcomeUnknown),
        (b"", 200, OutcomeUnknown),
        ("order_validated.200", 200, OutcomeUnknown),
        (b"", 401, Unauthorized),
        ("any_denied.403", 403, Unauthorized),
        ("order_insufficient-balance-assumed.400", 400, Rejected),
    ],
)
async def test_a_failed_transaction_is_never_repeated(server, adapter, body, status, error):
    server.reply(ORDER, body, status=status, headers={"Retry-After": "0"})
    with pytest.raises(error) as caught:
        await adapter.purchase.send(PURCHASE, {})
    assert getattr(caught.value, "reason", Reason.NO_FUNDS) is Reason.NO_FUNDS
    assert len(server.received) == 1


async def test_an_unfinished_order_is_polled_for_its_esim(server, adapter):
    bare = sample("order_completed.200", order=sample("order_validated.200")["order"])
    server.reply(ORDER, bare | {"status": "Processing"})
    server.reply(
        f"GET /orders/{FIRST}", bare | {"status": "Processing"}, bare | {"status": "Completed"}
    )
    server.reply("GET /esims/assignments", "assignments_list-assumed.200")
    server.reply(DETAILS, "esim_released.200")

    so_far = trail((await adapter.purchase.send(PURCHASE, {})).notes, reference=FIRST)

    assert isinstance(await adapter.purchase.poll(PURCHASE, so_far), Accepted)
    assert (await adapter.purchase.poll(PURCHASE, so_far)).result.profile.ref == ESIM
    assert not calls(server, "PUT /esims")


async def test_another_label_is_never_overwritten(server, adapter):
    server.reply(DETAILS, sample("esim_released.200", customerRef="someone else"))
    notes = {"completed": "yes", "iccid": ICCID}
    answered, recovered = (
        trail(notes | more, reference=FIRST) for more in ({}, {"recovered": "yes"})
    )

    assert isinstance(await adapter.purchase.poll(PURCHASE, answered), Done)
    assert isinstance(await adapter.purchase.poll(PURCHASE, recovered), NeedsReview)
    assert not calls(server, "PUT /esims")


class Sales:
    """Sets the server up with sales of the purchase's bundle, each some seconds after 09:00."""

    def __init__(self, server):
        self.server, self.orders, self.rows = server, [], []

    def add(self, name, seconds, row=(), esim=(), **order):
        iccid, at = (
            f"89000000000000004{len(self.orders):02}",
            str(BOUGHT_AT + timedelta(seconds=seconds)),
        )
        body = sample("order_completed.200", orderReference=name, createdDate=at, **order)
        body["order"][0] |= {"esims": None, "iccids": [iccid]}
        self.orders.insert(0, body)
        self.rows.append({"iccid": iccid, "customerRef": "", "assignedDate": at, **dict(row)})
        self.server.reply(f"GET /esims/{iccid}", UNLABELLED | {"iccid": iccid, **dict(esim)})
        return self

    async def recover(self, adapter, key=KEY, sent=0, owned=(), rivals=()):
        async def records(references):
            return OurRecords(frozenset(owned) & set(references), tuple(rivals))

        self.server.reply("GET /orders", {"orders": self.orders}, NO_ORDERS)
        self.server.reply("GET /esims", {"esims": self.rows})
        so_far = trail(sent_at=BOUGHT_AT + timedelta(seconds=sent), records=records)
        outcome = await adapter.purchase.recover(replace(PURCHASE, key=key), so_far)
        assert not calls(self.server, ORDER)
        return outcome.reference if isinstance(outcome, Accepted) else type(outcome)


def rival(key, sent, lost=True):
    return Rival(key, BOUGHT_AT + timedelta(seconds=sent), lost)


async def test_only_a_new_untouched_esim_from_the_right_time_is_a_candidate(server, connect):
    adapter = connect(base_url=server.url, rate_limits=False, source_ips="192.0.2.10, ::1")
    sales = (
        Sales(server)
        .add("too early", -61)
        .add("too late", 301)
        .add("another order's", 1)
        .add("labelled", 2, row={"customerRef": "portal"})
        .add("a top-up", 3, row={"assignedDate": "2026-11-01T00:00:00Z"})
        .add("installed", 4, esim={"profileStatus": "Downloaded"})
        .add("from the portal", 5, sourceIP="198.51.100.7")
        .add("into inventory", 6, assigned=False)
    )
    sales.orders.append({"order": [{"type": "deposit"}]})
    owned = ["another order's"]

    assert await sales.recover(adapter, owned=owned) is NeverLanded
    assert await sales.add("ours", 7).recover(adapter, owned=owned) == "ours"
    assert await sales.add("a stranger's", 8).recover(adapter, owned=owned) is NeedsReview
    sales.add("labelled by us", 9, row={"customerRef": KEY})
    assert await sales.recover(adapter, owned=owned) == "labelled by us"


async def test_lost_orders_each_get_their_own_sale_in_whatever_order_they_recover(server, adapter):
    # Only "a" and "b" can have made "x", and only "c" and "d" can have made "z".
    sent = {"a": 0, "b": 0, "c": 290, "d": 500}
    sales = Sales(server).add("x", 1).add("y", 291).add("z", 502)
    for turns in permutations(sent):
        found = {}
        for key in turns:
            rivals = [rival(k, sent[k]) for k in sent if k != key and k not in found]
            found[key] = await sales.recover(adapter, key, sent[key], found.values(), rivals)
        assert found == {"a": "x", "b": "y", "c": "z", "d": NeverLanded}, turns


async def test_recovery_decides_nothing_while_it_cannot_know(server, adapter):
    sales = Sales(server).add("x", 1)
    with pytest.raises(NotApplied, match="awaits its answer"):
        await sales.recover(adapter, rivals=[rival("slow", 1, lost=False)])
    with pytest.raises(NotApplied, match="may still land") as caught:
        await adapter.purchase.recover(PURCHASE, trail(sent_at=clock.now() - timedelta(seconds=60)))
    assert caught.value.retry_after == 300

    sales.orders[0]["order"][0]["iccids"] = None
    server.reply("GET /esims/assignments", [])
    with pytest.raises(OutcomeUnknown, match="no eSIM yet"):
        await sales.recover(adapter)
    for unreadable in ({"message": "ok"}, {"orders": [{"orderReference": "x"}]}):
        server.reply("GET /orders", unreadable, NO_ORDERS)
        with pytest.raises(Garbled):
            await adapter.purchase.recover(PURCHASE, trail())


async def test_a_top_up(server, adapter):
    fits = f"{DETAILS}/compatible/{TOP_UP.offer.code}"
    server.reply(fits, "compatible_yes.200", {"compatible": False})
    server.reply(ORDER, sample("order_validated.200", total=1.4), "topup_completed.200")
    server.reply(BUNDLES, "bundles_queued.200")

    notes = await adapter.top_up.prepare(TOP_UP)

    assert await adapter.top_up.send(TOP_UP, notes) == Done(
        Delivery(reference=SECOND, cost=usd(140))
    )
    [line] = server.received[-1].json["order"]
    assert (line["iccids"], line["allowReassign"]) == ([ICCID], False)
    assert notes["assignments_before"] == "4001"
    await refused(Reason.PACKAGE_UNAVAILABLE, adapter.top_up.prepare(TOP_UP))
    elsewhere = replace(TOP_UP, esim=replace(ESIM, handle="8900000000000000302"))
    assert isinstance(await adapter.top_up.send(elsewhere, notes), NeedsReview)


async def test_a_lost_top_up(server, adapter):
    async def recover(bundles, *orders, sent_at=TOPPED_UP_AT):
        server.reply(BUNDLES, bundles)
        server.reply("GET /orders", *orders, NO_ORDERS)
        return await adapter.top_up.recover(TOP_UP, trail(BEFORE, sent_at))

    server.reply(f"GET /orders/{SECOND}", "topup_completed.200")
    twice = sample("bundles_active-and-queued.200")
    twice["bundles"][1]["assignments"] *= 2

    landed = await recover("bundles_active-and-queued.200")
    assert landed == Done(Delivery(reference=SECOND, cost=usd(140)))
    assert await recover("bundles_queued.200") == NeverLanded()
    assert isinstance(await recover("bundles_queued.200", "orders_page.200"), NeedsReview)
    assert isinstance(await recover(twice), NeedsReview)
    with pytest.raises(NotApplied):
        await recover("bundles_queued.200", sent_at=clock.now())
    assert not calls(server, ORDER)


async def test_a_revocation_counts_only_if_it_says_that_the_money_came_back(server, adapter):
    server.reply(BUNDLES, "bundles_active-and-queued.200")
    server.reply(HISTORY, [])
    server.reply(REVOKE, "revoke_to-balance-assumed.200")
    notes = await adapter.refund.prepare(CANCELLATION)
    assert await adapter.refund.send(CANCELLATION, notes) == Done(Credit(usd(140)))
    assert [each.query for each in calls(server, REVOKE)] == [
        {"refundToBalance": "true", "type": kind} for kind in ("validate", "transaction")
    ]

    to_inventory = {"status": "Successfully Revoked Bundle, bundle has been refunded to inventory"}
    for unpaid in ("revoke_no-refund-assumed.200", to_inventory):
        server.reply(REVOKE, unpaid)
        await refused(Reason.NOT_REFUNDABLE, adapter.refund.prepare(CANCELLATION))
        review = await adapter.refund.send(replace(CANCELLATION, kind=OrderKind.PURCHASE), notes)
        assert (type(review), review.esim_cancelled) == (NeedsReview, True)
    for reference in (FIRST, "unknown"):
        started = replace(CANCELLATION, reference=reference)
        await refused(Reason.NOT_REFUNDABLE, adapter.refund.prepare(started))


async def test_a_lost_refund(server, adapter):
    async def recover(**more):
        notes = {"bundle": TOP_UP.offer.code, "assignment": "4002", "earlier_refunds": "0"}
        return await adapter.refund.recover(CANCELLATION, trail(notes | more))

    repaid = Done(Credit(usd(140)))
    server.reply(HISTORY, "history_refunded-assumed.200")
    server.reply(BUNDLES, "bundles_active-and-queued.200")
    assert await recover() == NeverLanded()
    server.reply(BUNDLES, "bundles_queued.200")
    assert await recover() == repaid
    assert isinstance(await recover(earlier_refunds="1"), NeedsReview)

    # The eSIM has left the account. The balance is 1,250.40, and 1.40 was spent since the note.
    server.reply(BUNDLES, "any_denied.403", status=403)
    assert isinstance(await recover(), NeedsReview)
    for before, outcome in (("1250.40", Done), ("1250.41", NeedsReview)):
        server.reply("GET /orders", "orders_page.200", NO_ORDERS)
        since = str(BOUGHT_AT + timedelta(seconds=1))
        assert isinstance(await recover(balance=before, orders_until=since), outcome)
    assert not calls(server, REVOKE)
