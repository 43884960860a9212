"""Checks every rule on a schedule. A rule fires once for each crossing, and re-arms on recovery."""

from decimal import Decimal
from typing import Any

import sqlalchemy as sa
import structlog
from sqlmodel import col, select

from app.alerts.actions import ACT
from app.alerts.breaches import Breaches, provider_breach, shown_value, stored_breaches
from app.alerts.tables import ALERT, Alert, AlertAction, AlertMetric, AlertRule, Crossing
from app.core import clock
from app.core.errors import Refusal
from app.events.journal import Journal
from app.events.tables import EventType
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.providers.accounts import Accounts
from app.providers.errors import ProviderError

log = structlog.get_logger()

WATCH_ALERTS = "alerts.watch"
_BATCH = 200


class Watch:
    def __init__(self, db: Database, accounts: Accounts, journal: Journal, jobs: Jobs) -> None:
        self._db = db
        self._accounts = accounts
        self._journal = journal
        self._jobs = jobs

    def look_now(self, tx: Transaction) -> None:
        self._jobs.enqueue(tx, WATCH_ALERTS, "all")

    async def look(self, lease: Lease) -> float | None:
        more = False
        for rule in await self._db.all(select(AlertRule).filter_by(deleted_at=None)):
            try:
                breaches = await self._breaches(rule)
            except (ProviderError, Refusal) as error:
                # Not knowing is neither a crossing nor its end.
                log.warning("alerts.no_figure", rule=rule.id, error=str(error))
            else:
                more |= await self._compare(lease, rule, breaches)
        return 0 if more else None

    async def _breaches(self, rule: AlertRule) -> Breaches:
        slug = str(rule.provider)
        if rule.metric is AlertMetric.PROVIDER_BALANCE:
            return provider_breach(rule, (await self._accounts.balance(slug)).money.amount)
        if rule.metric is AlertMetric.PROVIDER_STOCK:
            return provider_breach(rule, Decimal(await self._accounts.stock(slug)))
        return stored_breaches(rule)

    async def _compare(self, lease: Lease, rule: AlertRule, breaches: Breaches) -> bool:
        """Returns whether there may be more to do than one batch."""
        now, of_rule = breaches.subquery(), col(Crossing.rule_id) == rule.id
        same = now.c.subject == col(Crossing.subject)
        ended = select(Crossing.subject).where(of_rule, ~sa.exists().where(same))
        begun = sa.select(now).where(now.c.current, ~sa.exists().where(of_rule, same))
        recovered = await self._db.scalars(ended.limit(_BATCH))
        crossed = (await self._db.execute(begun.limit(_BATCH))).all()
        if recovered or crossed:
            async with lease.transaction() as tx:
                await tx.delete(Crossing, of_rule, col(Crossing.subject).in_(recovered))
                for breach in crossed:
                    if await tx.add_new(Crossing(rule_id=rule.id, subject=breach.subject)):
                        await self._fire(tx, rule, breach)
        return _BATCH in (len(recovered), len(crossed))

    async def _fire(self, tx: Transaction, rule: AlertRule, breach: Any) -> None:
        alert = Alert(
            id=ALERT.new(),
            rule_id=rule.id,
            subscriber_id=breach.subscriber_id,
            esim_id=breach.esim_id,
            provider=breach.provider,
            value=shown_value(rule, breach.value),
            created_at=clock.now(),
        )
        await tx.add(alert)
        await self._journal.record(
            tx,
            EventType.ALERT_FIRED,
            alert.id,
            alert.subscriber_id,
            alertId=alert.id,
            ruleId=rule.id,
            ruleName=rule.name,
            metric=rule.metric,
            threshold=f"{rule.threshold:f}",
            value=f"{alert.value:f}",
            action=rule.action,
            esimId=alert.esim_id,
            provider=alert.provider,
        )
        if rule.action is not AlertAction.NOTIFY:
            self._jobs.enqueue(tx, ACT, alert.id)
