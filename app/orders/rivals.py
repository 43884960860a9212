"""What our records say of a provider's sales, for an adapter that must find a lost order."""

from collections.abc import Collection

import sqlalchemy as sa
from sqlmodel import col

from app.infra.database import Queries
from app.orders.tables import Order, OrderStatus, Phase, ProviderWrite
from app.providers.operations import OurRecords, Rival


async def records_beside(
    db: Queries, write: ProviderWrite, references: Collection[str]
) -> OurRecords:
    """One statement, so that an order that is settling is not seen twice, or not at all."""
    own = sa.select(col(Order.offer_id), col(Order.kind)).where(col(Order.id) == write.order_id)
    alike = sa.tuple_(col(Order.offer_id), col(Order.kind)).in_(own.correlate(None))
    unanswered = alike & (col(ProviderWrite.phase) == Phase.SENT)
    still_open = (
        sa.select(
            col(ProviderWrite.reference),
            col(ProviderWrite.key),
            sa.case((unanswered, col(ProviderWrite.sent_at))),
            col(Order.status),
        )
        .join(Order, col(Order.id) == ProviderWrite.id)
        .where(col(ProviderWrite.provider) == write.provider, col(ProviderWrite.id) != write.id)
        .where(col(ProviderWrite.phase) != Phase.UNSENT)
    )
    settled = sa.select(col(Order.reference), sa.null(), sa.null(), col(Order.status)).where(
        col(Order.provider) == write.provider, col(Order.reference).in_(list(references))
    )
    rows = list(await db.execute(sa.union_all(still_open, settled)))
    return OurRecords(
        owned=frozenset(reference for reference, *_ in rows if reference in references),
        rivals=tuple(
            Rival(key, sent_at, lost=status is not OrderStatus.PENDING)
            for _, key, sent_at, status in rows
            if sent_at
        ),
    )
