"""Checks every rule on a schedule. A rule fires once for each crossing, and re-arms on recovery."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
import structlog
from sqlmodel import col, select

from app.alerts.actions import ACT
from app.alerts.breaches import day_suffix, provider_breach, shown_value, stored_breaches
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
# An entry is dated before it commits, and by another gateway's clock.
_OVERLAP = timedelta(minutes=5)


class Watch:
    def __init__(self, db: Database, accounts: Accounts, journal: Journal, jobs: Jobs) -> None:
        self._db = db
        self._accounts = accounts
        self._journal = journal
        self._jobs = jobs
        self._checked_at: dict[str, datetime] = {}  # by rule, when this worker last caught up

    def look_now(self, tx: Transaction) -> None:
        self._jobs.enqueue(tx, WATCH_ALERTS, "all")

    async def look(self, lease: Lease) -> float | None:
        more = False
        for rule in await self._db.all(select(AlertRule).filter_by(deleted_at=None)):
            started = clock.now()
            try:
                recovered, crossed = await self.changes(rule, self._checked_at.get(rule.id))
            except (ProviderError, Refusal) as error:
                # Not knowing is neither a crossing nor its end.
                log.warning("alerts.no_figure", rule=rule.id, error=str(error))
                continue
            if recovered or crossed:
                async with lease.transaction() as tx:
                    await self._apply(tx, rule, recovered, crossed)
            if _BATCH in (len(recovered), len(crossed)):
                more = True
            else:
                self._checked_at[rule.id] = started
        return 0 if more else None

    async def changes(
        self, rule: AlertRule, checked_at: datetime | None
    ) -> tuple[Sequence[str], Sequence[Any]]:
        """A batch of the subjects that have recovered, and one of the breaches that are new."""
        of_rule, subject = col(Crossing.rule_id) == rule.id, col(Crossing.subject)
        if (figure := await self._provider_figure(rule)) is None:
            now = stored_breaches(rule).subquery()
            recent = stored_breaches(rule, checked_at and checked_at - _OVERLAP).subquery()
        else:
            now = recent = provider_breach(rule, figure).subquery()
        lasts = sa.exists().where(now.c.subject == subject)
        # A day's spending never falls, so there is no need to add it up again.
        over = ~(
            subject.endswith(day_suffix()) if rule.metric is AlertMetric.DAILY_SPEND else lasts
        )
        fired = sa.exists().where(of_rule, recent.c.subject == subject)
        ended = select(Crossing.subject).where(of_rule, over).limit(_BATCH)
        begun = sa.select(recent).where(recent.c.current, ~fired).limit(_BATCH)
        return await self._db.scalars(ended), (await self._db.execute(begun)).all()

    async def _provider_figure(self, rule: AlertRule) -> Decimal | None:
        slug = str(rule.provider)
        if rule.metric is AlertMetric.PROVIDER_BALANCE:
            return (await self._accounts.balance(slug)).money.amount
        if rule.metric is AlertMetric.PROVIDER_STOCK:
            return Decimal(await self._accounts.stock(slug))
        return None

    async def _apply(
        self, tx: Transaction, rule: AlertRule, recovered: Sequence[str], crossed: Sequence[Any]
    ) -> None:
        of_rule = col(Crossing.rule_id) == rule.id
        await tx.delete(Crossing, of_rule, col(Crossing.subject).in_(recovered))
        for breach in crossed:
            if await tx.add_new(Crossing(rule_id=rule.id, subject=breach.subject)):
                await self._fire(tx, rule, breach)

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
