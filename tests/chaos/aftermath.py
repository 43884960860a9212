"""Once the faults stop: wait for the gateways to settle, and play the operator for the rest."""

import asyncio
import json
import time
from typing import NamedTuple

from tests.chaos.rig import STRIPE
from tests.support.client import ALL_PROVIDERS

_SECOND_LOOK_SECONDS = 15
_WRITES = """
    SELECT w.id, w.order_id, w.provider, w.key, w.phase, w.review_reason, o.reference, o.package,
           lower(o.kind) AS kind, e.iccid,
           -- After longer than a lease, so that a refund which awaits its next poll is left alone.
           w.review_reason IS NOT NULL OR (w.id <> w.order_id AND w.phase = 'ACCEPTED'
             AND w.sent_at < now() - interval '45 s') AS needs_a_person
    FROM provider_writes w JOIN orders o ON o.id = w.order_id LEFT JOIN esims e ON e.id = o.esim_id
    WHERE w.id LIKE 'ref%' OR w.id = o.id
"""
_UNSETTLED = """
    SELECT (SELECT count(*) FROM provider_writes) + (SELECT count(*) FROM esims WHERE switching)
         + (SELECT count(*) FROM card_payments WHERE settled_at IS NULL)
"""
_OWNED = "SELECT reference FROM orders WHERE provider = $1 AND status = 'COMPLETED'"


class Case(NamedTuple):
    """An order or a refund that needed a person."""

    is_refund: bool
    provider: str
    reason: str


async def sales_by_reference(sandbox):
    return {
        (slug, sale["reference"]): sale
        for slug in ALL_PROVIDERS
        for sale in await sandbox.sales(slug)
    }


def provider_code(order):
    """The package as the provider's books name it, which is without a day pass's days."""
    offer = json.loads(order["package"])["offer"]
    return offer.get("day_pass_of") or offer["code"]


async def settle(rig, seconds):
    """Returns the cases, by the id of the order or refund."""
    cases, looked_at, deadline = {}, {}, time.monotonic() + seconds
    while await rig.db.fetchval(_UNSETTLED) and time.monotonic() < deadline:
        writes = await rig.db.fetch(_WRITES)
        # While an order is still working, a sale that looks unowned may be its own.
        busy = {
            w["provider"] for w in writes if w["id"] == w["order_id"] and not w["needs_a_person"]
        }
        for write in (each for each in writes if each["needs_a_person"]):
            is_refund, again = write["id"] != write["order_id"], write["id"] in looked_at
            if again and time.monotonic() - looked_at[write["id"]] < _SECOND_LOOK_SECONDS:
                continue
            if not is_refund and write["provider"] in busy:
                continue
            reason = write["review_reason"] or "left pending, as the money did not show"
            cases.setdefault(write["id"], Case(is_refund, write["provider"], reason))
            looked_at[write["id"]] = time.monotonic()
            verdict = await (_about_refund if is_refund else _about_order)(rig, write, again)
            await rig.gateways[0].operator.mutate(
                "resolveRefund" if is_refund else "resolveOrder",
                orderId=write["order_id"],
                reason="Looked it up at the provider.",
                **verdict,
            )
        await asyncio.sleep(0.5)
    return cases


async def _about_refund(rig, write, again):
    """Completes only a refund that the provider's dashboard shows as repaid."""
    if write["provider"] == STRIPE:  # the money is owed whatever happens
        # A key under which Stripe has saved a 500 never heals, so it is given up first.
        return {"resolution": "FAIL" if write["phase"] == "SENT" else "RETRY"}
    sales = await rig.sandbox.sales(write["provider"])
    if any((s["reference"], s["state"]) == (write["reference"], "refunded") for s in sales):
        return {"resolution": "COMPLETE"}
    return {"resolution": "FAIL" if again else "RETRY"}


async def _about_order(rig, write, again):
    """Looks in the provider's dashboard for a sale that fits it and has no order."""
    owned = {row[0] for row in await rig.db.fetch(_OWNED, write["provider"])}
    wanted = ("delivered", write["kind"], provider_code(write))
    fitting = [
        sale
        for sale in await rig.sandbox.sales(write["provider"])
        if (sale["state"], sale["kind"], sale["package"]) == wanted
        and sale["reference"] not in owned
        and write["iccid"] in (None, sale["iccid"])
    ]
    if not fitting:
        return {"resolution": "FAIL" if again else "RETRY"}
    sale = max(fitting, key=lambda each: each["key"] == write["key"])
    found = {"iccid": sale["iccid"]} if write["kind"] == "purchase" else {}
    return {"resolution": "COMPLETE", "providerReference": sale["reference"], **found}
