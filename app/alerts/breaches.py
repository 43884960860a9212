"""For each metric, the query that finds what is past a rule's threshold now.

Every query has the columns subject, subscriber_id, esim_id, provider, value and current.
"""

from datetime import datetime, time
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from sqlmodel import col

from app.alerts.tables import AlertAction, AlertMetric, AlertRule
from app.alerts.top_ups import IN_USE
from app.core import clock
from app.core.money import Money
from app.esims.tables import Esim
from app.infra.paging import Listing
from app.usage.tables import ENDED, LastReading
from app.wallets.tables import EntryKind, LedgerEntry, Wallet

Breaches = sa.Select[*tuple[Any, ...]]

_SPENDING = (EntryKind.ORDER, EntryKind.USAGE, EntryKind.RENEWAL)
_ALWAYS = sa.true()


def stored_breaches(rule: AlertRule, moved_since: datetime | None = None) -> Breaches:
    """With `moved_since`, a rule about wallets looks only at those that have had an entry since."""
    reading, entry, wallet = LastReading.table().c, LedgerEntry.table().c, Wallet.table().c
    limit = Money.of(rule.threshold, rule.currency).minor
    match rule.metric:
        case AlertMetric.DATA_LEFT:
            left = reading.remaining_bytes
            return _of_esims(rule, left).where(left <= int(rule.threshold))
        case AlertMetric.DATA_LEFT_PERCENT:
            share = reading.remaining_basis_points
            return _of_esims(rule, share).where(share <= int(rule.threshold * 100))
        case AlertMetric.DAYS_LEFT:
            horizon = clock.in_seconds(float(rule.threshold) * 86_400)
            ending = reading.expires_at.between(clock.now(), horizon)
            return _of_esims(rule, reading.expires_at).where(ending)
        case AlertMetric.DAILY_SPEND:
            midnight = clock.as_utc(datetime.combine(clock.now(), time()))
            spent = -sa.func.sum(entry.amount_minor)
            today = _of_wallets(rule, entry.subscriber_id, spent, moved_since, day_suffix())
            today = today.where(entry.created_at >= midnight, entry.kind.in_(_SPENDING))
            return today.group_by(entry.subscriber_id).having(spent >= limit)
        case _:
            # A wallet that never held anything has not fallen.
            used = sa.exists().where(entry.subscriber_id == wallet.subscriber_id)
            balances = _of_wallets(rule, wallet.subscriber_id, wallet.balance_minor, moved_since)
            return balances.where(wallet.balance_minor <= limit, used)


def day_suffix() -> str:
    """Ends the subject of a day's spending, so that each day starts afresh."""
    return f":{clock.now():%F}"


def provider_breach(rule: AlertRule, value: Decimal) -> Breaches:
    slug = sa.literal(rule.provider)
    past = sa.true() if value <= rule.threshold else sa.false()
    return _columns(slug, sa.null(), sa.null(), slug, sa.literal(str(value))).where(past)


def shown_value(rule: AlertRule, value: Any) -> Decimal:
    """A query's value in the unit of the rule's threshold."""
    if rule.metric is AlertMetric.DAYS_LEFT:
        return Decimal(f"{-clock.seconds_since(value) / 86_400:.2f}")
    if rule.metric is AlertMetric.DATA_LEFT_PERCENT:
        return Decimal(value).scaleb(-2)
    if rule.metric in (AlertMetric.DAILY_SPEND, AlertMetric.SUBSCRIBER_BALANCE):
        return Money(int(value), rule.currency).amount
    return Decimal(value)


def _of_esims(rule: AlertRule, value: Any) -> Breaches:
    scope = Listing.of(
        Esim, id=rule.esim_id, subscriber_id=rule.subscriber_id, provider=rule.provider
    )
    live = col(Esim.status).not_in(ENDED)
    # A reading from before a top-up would have us top up again.
    current = col(LastReading.revision) == Esim.revision
    if rule.action is AlertAction.TOP_UP:  # for the others it waits, and fires once they qualify
        current &= col(Esim.status).in_(IN_USE) & col(Esim.subscriber_id).is_not(None)
    found = _columns(Esim.id, Esim.subscriber_id, Esim.id, Esim.provider, value, current=current)
    return found.join_from(Esim, LastReading).where(live, *scope.conditions)


def _of_wallets(
    rule: AlertRule, owner: Any, value: Any, moved_since: datetime | None, suffix: str = ""
) -> Breaches:
    found = _columns(owner + suffix if suffix else owner, owner, sa.null(), sa.null(), value)
    if moved_since:
        recent = LedgerEntry.table().alias("recent").c
        moved = sa.select(recent.subscriber_id).where(recent.created_at >= moved_since)
        found = found.where(owner.in_(moved))
    return found.where(owner == rule.subscriber_id) if rule.subscriber_id else found


def _columns(*columns: Any, current: Any = _ALWAYS) -> Breaches:
    names = ("subject", "subscriber_id", "esim_id", "provider", "value")
    named = (column.label(name) for column, name in zip(columns, names, strict=True))
    return sa.select(*named, current.label("current"))
