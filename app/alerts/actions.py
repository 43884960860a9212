"""What a fired alert does. Each action is safe to run again after a crash."""

from dataclasses import dataclass

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.audit import AuditLog
from app.access.caller import SYSTEM
from app.alerts.tables import Alert, AlertAction, AlertMetric, AlertRule
from app.catalog.package import Package
from app.catalog.shelf import Criteria
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.inventory import Inventory, read_esim
from app.esims.suspension import Suspensions
from app.esims.tables import Esim
from app.esims.top_ups import TopUpPackages
from app.infra.database import Database
from app.infra.jobs import Lease
from app.orders.checkout import Checkout, OrderTerms
from app.orders.tables import Order, OrderStatus
from app.providers.protocol import TopsUp
from app.providers.values import EsimStatus
from app.subscribers.directory import current_subscriber

ACT = "alerts.act"
_PASSING = (ErrorCode.RATE_LIMITED, ErrorCode.PROVIDER_UNAVAILABLE)
_KEEP_TRYING_SECONDS = 3600
_FEW = 10  # more suspensions than this are bulk work, which leaves the orders' budget alone


@dataclass(slots=True)
class Actions:
    db: Database
    inventory: Inventory
    suspensions: Suspensions
    top_ups: TopUpPackages
    checkout: Checkout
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
                    await self._top_up(lease, rule, alert)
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

    async def _top_up(self, lease: Lease, rule: AlertRule, alert: Alert) -> None:
        if alert.package_id is None:
            if alert.subscriber_id:
                await current_subscriber(self.db, alert.subscriber_id)
            alert = await self._reserve(lease, rule, alert, await self._cheapest(rule, alert))
        price = Money(alert.reserved_minor, rule.currency)
        terms = OrderTerms(key=alert.id, max_price=price.amount or None)
        order = await self.checkout.top_up(SYSTEM, str(alert.esim_id), str(alert.package_id), terms)
        async with lease.transaction() as tx:
            await tx.change(alert, order_id=order.id)

    async def _cheapest(self, rule: AlertRule, alert: Alert) -> Package:
        esim = await read_esim(self.db, str(alert.esim_id))
        self.inventory.require(esim, TopsUp)
        [packages] = await self.top_ups.for_esims([esim])
        if isinstance(packages, Refusal):
            raise packages
        # Where an eSIM takes packages for anywhere, the cheapest may be for another country.
        if esim.package is None and len({each.offer.countries for each in packages}) > 1:
            raise Refusal(ErrorCode.INVALID_STATE, "It is not known where this eSIM is used.")
        if package := next(filter(_needs(rule, alert, esim).admits, packages), None):
            return package
        raise Refusal(ErrorCode.PACKAGE_UNAVAILABLE, "No top-up package fits the rule.")

    async def _reserve(
        self, lease: Lease, rule: AlertRule, alert: Alert, package: Package
    ) -> Alert:
        """Under the rule's lock, so that two eSIMs cannot both take the last of the cap."""
        month = alert.created_at.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
        spent = (
            sa.select(sa.func.coalesce(sa.func.sum(Alert.reserved_minor), 0))
            .outerjoin(Order, col(Order.id) == Alert.order_id)
            .where(col(Alert.rule_id) == rule.id, col(Alert.subscriber_id) == alert.subscriber_id)
            .where(
                col(Alert.created_at) >= month,
                col(Order.status).is_distinct_from(OrderStatus.FAILED),
            )
        )
        async with lease.transaction() as tx:
            await tx.lock(select(AlertRule).filter_by(id=rule.id))
            if await tx.scalar(spent) + package.price.minor > (rule.monthly_cap_minor or 0):
                message = f"A top-up of {package.price} would pass the cap of {rule.monthly_cap}."
                raise Refusal(ErrorCode.INVALID_STATE, message)
            reserved = await tx.change(
                alert, package_id=package.id, reserved_minor=package.price.minor
            )
        return reserved or alert


def _needs(rule: AlertRule, alert: Alert, esim: Esim) -> Criteria:
    """A top-up that left the eSIM past the threshold would be its last: the rule never re-arms."""
    of_data = rule.metric is AlertMetric.DATA_LEFT
    short_by = int(rule.threshold - alert.value) if of_data else 0
    return Criteria(
        countries=frozenset(esim.package.offer.countries if esim.package else ()),
        min_data_bytes=max(rule.top_up_min_bytes or 0, short_by + 1),
        # Some providers count a top-up's days from today, and not from the old end.
        min_validity_days=None if of_data else int(rule.threshold) + 1,
    )
