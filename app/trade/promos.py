"""A promo code's limits follow the person, and not the account."""

from sqlmodel import select

from app.infra.database import Transaction
from app.promos.tables import INHERITED_USE, PromoUse


async def inherit_promo_uses(tx: Transaction, heir_id: str, erased_id: str) -> None:
    """Each use loses its order, which would lead from the new account to the erased one."""
    for use in await tx.all(select(PromoUse).filter_by(subscriber_id=erased_id, unpaid=False)):
        await tx.change(use, subscriber_id=heir_id, holder_id=INHERITED_USE.new())
