"""For each metric, the query that finds what is past a rule's threshold now.

Every query has the columns subject, subscriber_id, esim_id, provider, value and current.
"""

from datetime import datetime, time
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from sqlmodel import col

from app.alerts.tables import AlertMetric, AlertRule
from app.core import clock
from app.core.money import Money
from app.esims.tables import Esim
from app.infra.paging import Listing
from app.providers.values import EsimStatus
from app.usage.tables import LastReading
from app.wallets.tables import EntryKind, LedgerEntry, Wallet

Breaches = sa.Select[*tuple[Any, ...]]

_SPENDING = (EntryKind.ORDER, EntryKind.USAGE, EntryKind.RENEWAL)
_ALWAYS = sa.true()


def stored_breaches(rule: AlertRule) -> Breaches:
    reading, entry, wallet = LastReading.table().c, LedgerEntry.table().c, Wallet.table().c
    limit = Money.of(rule.threshold, rule.currency).minor
    match rule.metric:
        case AlertMetric.DATA_LEFT:
            left = reading.remaining_bytes
            return _of_esims(rule, left).where(left <= int(rule.threshold))
        case AlertMetric.DAYS_LEFT:
            horizon = clock.in_seconds(float(rule.threshold) * 86_400)
            ending = reading.expires_at.between(clock.now(), horizon)
            return _of_esims(rule, reading.expires_at).where(ending)
        case AlertMetric.DAILY_SPEND:
            midnight = clock.as_utc(datetime.combine(clock.now(), time()))
            spent = -sa.func.sum(entry.amount_minor)
            today = _of_wallets(rule, entry.subscriber_id, spent, f":{midnight:%F}")
            today = today.where(entry.created_at >= midnight, entry.kind.in_(_SPENDING))
            return today.group_by(entry.subscriber_id).having(spent >= limit)
        case _:
            # A wallet that never held anything has not fallen.
            used = sa.exists().where(entry.subscriber_id == wallet.subscriber_id)
            balances = _of_wallets(rule, wallet.subscriber_id, wallet.balance_minor)
            return balances.where(wallet.balance_minor <= limit, used)


def provider_breach(rule: AlertRule, value: Decimal) -> Breaches:
    slug = sa.literal(rule.provider)
    past = sa.true() if value <= rule.threshold else sa.false()
    return _columns(slug, sa.null(), sa.null(), slug, sa.literal(str(value))).where(past)


def shown_value(rule: AlertRule, value: Any) -> Decimal:
    """A query's value in the unit of the rule's threshold."""
    if rule.metric is AlertMetric.DAYS_LEFT:
        return Decimal(f"{-clock.seconds_since(value) / 86_400:.2f}")
    if rule.metric in (AlertMetric.DAILY_SPEND, AlertMetric.SUBSCRIBER_BALANCE):
        return Money(int(value), rule.currency).amount
    return Decimal(value)


def _of_esims(rule: AlertRule, value: Any) -> Breaches:
    scope = Listing.of(
        Esim, id=rule.esim_id, subscriber_id=rule.subscriber_id, provider=rule.provider
    )
    live = col(Esim.status).not_in((EsimStatus.TERMINATED, EsimStatus.EXPIRED))
    # A reading from before a top-up would have us top up again.
    current = col(LastReading.revision) == Esim.revision
    found = _columns(Esim.id, Esim.subscriber_id, Esim.id, Esim.provider, value, current=current)
    return found.join_from(Esim, LastReading).where(live, *scope.conditions)


def _of_wallets(rule: AlertRule, owner: Any, value: Any, suffix: str = "") -> Breaches:
    found = _columns(owner + suffix, owner, sa.null(), sa.null(), value)
    return found.where(owner == rule.subscriber_id) if rule.subscriber_id else found


def _columns(*columns: Any, current: Any = _ALWAYS) -> Breaches:
    names = ("subject", "subscriber_id", "esim_id", "provider", "value")
    named = (column.label(name) for column, name in zip(columns, names, strict=True))
    return sa.select(*named, current.label("current"))
