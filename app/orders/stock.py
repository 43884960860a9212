"""Claims on profiles at providers that stock eSIMs but reserve none."""

import random

from sqlmodel import col, select

from app.core.chunks import chunks
from app.infra.database import Queries, Transaction
from app.infra.jobs import Lease
from app.orders.tables import Order, StockClaim
from app.providers.errors import NotApplied, Reason, Rejected
from app.providers.protocol import KeepsStock
from app.providers.values import EsimRef, Offer

_TRIES_PER_QUERY = 200


async def claimed_profile(db: Queries, order_id: str) -> EsimRef | None:
    claim = await db.first(select(StockClaim).filter_by(order_id=order_id))
    return EsimRef(claim.handle, claim.iccid) if claim else None


async def claim_profile(lease: Lease, stock: KeepsStock, order: Order, offer: Offer) -> None:
    if await claimed_profile(lease.db, order.id):
        return
    free = list(await stock.free_profiles(offer))
    random.shuffle(free)  # so that simultaneous buyers seldom reach for the same one
    for some in chunks(free, _TRIES_PER_QUERY):
        batch = {profile.handle: profile for profile in some}
        ours = select(StockClaim.handle).filter_by(provider=order.provider)
        taken = set(await lease.db.scalars(ours.where(col(StockClaim.handle).in_(batch))))
        for handle in (each for each in batch if each not in taken):
            claim = StockClaim(
                provider=order.provider, handle=handle, iccid=batch[handle].iccid, order_id=order.id
            )
            async with lease.transaction() as tx:
                if await tx.add_new(claim):
                    return
    if free:  # the list may be only a sample of the stock, or be a moment old
        raise NotApplied("every free profile that the provider listed is claimed")
    raise Rejected(Reason.NO_STOCK, "no free profile fits the package")


async def return_profile(tx: Transaction, order_id: str) -> None:
    await tx.delete(StockClaim, col(StockClaim.order_id) == order_id)


async def retire_profile(tx: Transaction, order_id: str) -> None:
    """Part the order from its profile, and never sell that profile."""
    await tx.update(StockClaim, col(StockClaim.order_id) == order_id, order_id=None)
