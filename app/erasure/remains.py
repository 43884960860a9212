"""What a subscriber would leave behind, which they are told before they delete their account."""

from dataclasses import dataclass

from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.core.money import Money
from app.esims.tables import Esim
from app.infra.database import Queries
from app.orders.tables import OPEN_STATUSES, Order, Refund, RefundStatus
from app.providers.values import EsimStatus
from app.wallets.ledger import wallet_of

_OVER = (EsimStatus.TERMINATED, EsimStatus.EXPIRED, EsimStatus.DEPLETED)
_OPEN_REFUND = (RefundStatus.PENDING, RefundStatus.NEEDS_REVIEW)


@dataclass(frozen=True, slots=True)
class Remains:
    subscriber_id: str
    balance: Money
    live_esim_count: int
    unsettled_order_count: int

    @property
    def summary(self) -> str:
        parts = []
        if self.balance.minor > 0:
            parts.append(f"{self.balance} in the wallet")
        elif self.balance.minor < 0:
            parts.append(f"a debt of {-self.balance}")
        for count, noun in (
            (self.live_esim_count, "live eSIM"),
            (self.unsettled_order_count, "unsettled order"),
        ):
            if count:
                parts.append(f"{count} {noun}{'s' * (count > 1)}")
        return f"This account has {' and '.join(parts) or 'no money and no live eSIM'}."


def live_esims(subscriber_id: str) -> SelectOfScalar[Esim]:
    theirs = select(Esim).filter_by(subscriber_id=subscriber_id)
    return theirs.where(col(Esim.plan_status).not_in(_OVER))


async def remains_of(db: Queries, subscriber_id: str) -> Remains:
    refunding = select(Refund.order_id).where(col(Refund.status).in_(_OPEN_REFUND))
    unsettled = col(Order.status).in_(OPEN_STATUSES) | col(Order.id).in_(refunding)
    return Remains(
        subscriber_id,
        (await wallet_of(db, subscriber_id)).balance,
        await db.count(live_esims(subscriber_id)),
        await db.count(select(Order).filter_by(subscriber_id=subscriber_id).where(unsettled)),
    )
