"""Checks that wallets, ledgers, holds and orders agree. Each check is one consistent read."""

from collections.abc import AsyncIterator
from typing import Any

import sqlalchemy as sa

from app.core.money import Money
from app.esims.tables import Esim
from app.finance.days import misstated_days
from app.infra.database import Database
from app.metering.tables import ChargeState, UsageCharge
from app.orders.tables import OPEN_STATUSES, Order, OrderStatus, Payment, Refund, RefundStatus
from app.wallets.tables import EntryKind, Hold, LedgerEntry, Wallet


async def imbalances(db: Database, rated_currencies: list[str]) -> AsyncIterator[str]:
    wallet, entry, hold = Wallet.table().c, LedgerEntry.table().c, Hold.table().c
    order, refund, charge = Order.table().c, Refund.table().c, UsageCharge.table().c

    for total, parts, what in (
        (wallet.balance_minor, entry, "a balance of {}, but its ledger sums to {}"),
        (wallet.held_minor, hold, "{} held, but its holds sum to {}"),
    ):
        summed = _sum(parts.amount_minor, parts.subscriber_id == wallet.subscriber_id)
        found = sa.select(wallet.id, wallet.currency, total, summed).where(total != summed)
        async for wallet_id, currency, *amounts in db.stream(found):
            shown = (Money(int(amount), currency) for amount in amounts)
            yield f"wallet {wallet_id} has {what.format(*shown)}"

    from_wallet = order.payment == Payment.WALLET
    is_open, is_completed = order.status.in_(OPEN_STATUSES), order.status == OrderStatus.COMPLETED
    repaid = _sum(
        refund.amount_minor, refund.order_id == order.id, refund.status == RefundStatus.COMPLETED
    )

    def booked(kind: EntryKind) -> Any:
        of_order = (entry.subscriber_id == order.subscriber_id) & (entry.order_id == order.id)
        return _sum(entry.amount_minor, of_order, entry.kind == kind)

    for actual, applies, due, what in (
        (_sum(hold.amount_minor, hold.order_id == order.id), is_open, order.price_minor, "held"),
        (-booked(EntryKind.ORDER), is_completed, order.price_minor, "charged"),
        (booked(EntryKind.REFUND), is_completed, repaid, "refunded"),
    ):
        expected = sa.case((from_wallet & applies, due), else_=0)
        found = sa.select(order.id, order.currency, actual, expected).where(actual != expected)
        async for order_id, currency, *amounts in db.stream(found):
            is_now, should_be = (Money(int(amount), currency) for amount in amounts)
            yield f"order {order_id} has {is_now} {what}, and should have {should_be}"

    esim = Esim.table().c
    assigned = sa.exists().where(
        esim.provider == charge.provider,
        esim.iccid == charge.iccid,
        esim.subscriber_id.is_not(None),
    )
    unrated = sa.func.coalesce(charge.cost_currency, "").not_in(rated_currencies)
    stuck = sa.select(charge.provider, charge.charge_id, charge.cost_currency)
    async for slug, charge_id, currency in db.stream(
        stuck.where(charge.state == ChargeState.WAITING, assigned, unrated)
    ):
        cause = f"there is no exchange rate for {currency}" if currency else "it has no currency"
        yield f"usage charge {charge_id} of {slug} is not booked: {cause}"

    async for day in misstated_days(db):
        yield f"the report's sums for {day} are out of date; delete that row of report_days"


def _sum(column: Any, *where: Any) -> Any:
    return sa.select(sa.func.coalesce(sa.func.sum(column), 0)).where(*where).scalar_subquery()
