"""Once the faults stop: wait for the gateways to settle, and play the operator for the rest."""

import asyncio
import time

from tests.support.client import PROVIDERS

_SETTLE_SECONDS = 180
# Longer than a lease, so a refund that is merely waiting for its next poll is left alone.
_WAITING_FOR_A_PERSON = """
    SELECT w.id, w.order_id, w.provider, w.review_reason, o.reference
    FROM provider_writes w JOIN orders o ON o.id = w.order_id
    WHERE w.review_reason IS NOT NULL
       OR (w.id <> w.order_id AND w.phase = 'ACCEPTED' AND w.sent_at < now() - interval '45 s')
"""
_UNSETTLED = """
    SELECT (SELECT count(*) FROM provider_writes) + (SELECT count(*) FROM esims WHERE switching)
"""


async def sales_by_reference(sandbox):
    return {
        (slug, sale["reference"]): sale for slug in PROVIDERS for sale in await sandbox.sales(slug)
    }


async def settle(rig):
    """Returns why each order or refund needed a person, by its id."""
    handled, deadline = {}, time.monotonic() + _SETTLE_SECONDS
    while await rig.db.fetchval(_UNSETTLED) and time.monotonic() < deadline:
        if waiting := await rig.db.fetch(_WAITING_FOR_A_PERSON):
            sales = await sales_by_reference(rig.sandbox)
            for write in waiting:
                reason = write["review_reason"] or "left pending, as the money did not show"
                handled.setdefault(write["id"], f"{write['provider']}: {reason}")
                await _resolve(rig.gateways[0].operator, write, sales)
        await asyncio.sleep(0.5)
    return handled


async def _resolve(operator, write, sales):
    """Completes only a refund that the provider's dashboard shows as repaid."""
    is_refund = write["id"] != write["order_id"]
    repaid = is_refund and sales[write["provider"], write["reference"]]["state"] == "refunded"
    await operator.mutate(
        "resolveRefund" if is_refund else "resolveOrder",
        orderId=write["order_id"],
        resolution="COMPLETE" if repaid else "RETRY",
        reason="Looked it up at the provider.",
    )
