"""What a fired alert does. Each action is safe to run again after a crash."""

from dataclasses import dataclass

from sqlmodel import select

from app.access.audit import AuditLog
from app.access.caller import SYSTEM
from app.alerts.tables import Alert, AlertAction, AlertRule
from app.alerts.top_ups import AutomaticTopUps
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.esims.suspension import Suspensions
from app.esims.tables import Esim
from app.infra.database import Database
from app.infra.jobs import Lease
from app.providers.values import EsimStatus

ACT = "alerts.act"
_PASSING = (ErrorCode.RATE_LIMITED, ErrorCode.PROVIDER_UNAVAILABLE)
_KEEP_TRYING_SECONDS = 3600
_FEW = 10  # more suspensions than this are bulk work, which leaves the orders' budget alone


@dataclass(slots=True)
class Actions:
    db: Database
    suspensions: Suspensions
    top_ups: AutomaticTopUps
    audit: AuditLog

    async def act(self, lease: Lease) -> float | None:
        [alert] = await self.db.all(select(Alert).filter_by(id=lease.key))
        [rule] = await self.db.all(select(AlertRule).filter_by(id=alert.rule_id))
        action, arguments = f"alert.{rule.action}", {"alertId": alert.id}
        try:
            async with self.audit.recording(SYSTEM, action, arguments, None) as verdict:
                verdict.subject_id = alert.esim_id or alert.subscriber_id
                # With a package set aside, the order may exist already and has to be linked.
                if rule.deleted_at and alert.package_id is None:
                    raise Refusal(ErrorCode.INVALID_STATE, "The rule was deleted before it acted.")
                if rule.action is AlertAction.SUSPEND:
                    await self._suspend(alert)
                else:
                    await self.top_ups.buy(lease, rule, alert)
        except Refusal as refusal:
            recent = clock.seconds_since(alert.created_at) < _KEEP_TRYING_SECONDS
            if recent and refusal.code in _PASSING:
                return refusal.retry_after or 30
            async with lease.transaction() as tx:
                await tx.change(alert, failure=refusal.as_failure(), reserved_minor=0)
        return None

    async def _suspend(self, alert: Alert) -> None:
        if alert.esim_id:
            await self.suspensions.suspend(SYSTEM, alert.esim_id)
            return
        theirs = select(Esim.id).filter_by(subscriber_id=alert.subscriber_id)
        esim_ids = await self.db.scalars(theirs.where(Esim.status != EsimStatus.TERMINATED))
        spared = 0
        for esim_id in esim_ids:
            try:
                await self.suspensions.suspend(SYSTEM, esim_id, urgent=len(esim_ids) <= _FEW)
            except Refusal:
                spared += 1
        if spared:
            message = f"{spared} of the subscriber's {len(esim_ids)} eSIMs cannot be suspended."
            raise Refusal(ErrorCode.NOT_SUPPORTED, message)
