"""What a fired alert does. Each action is safe to run again after a crash."""

from contextlib import suppress
from dataclasses import dataclass

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.audit import AuditLog
from app.access.caller import SYSTEM
from app.alerts.tables import Alert, AlertAction, AlertRule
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
from app.infra.jobs import Jobs, Lease
from app.orders.checkout import Checkout, OrderTerms
from app.orders.tables import Order, OrderStatus
from app.providers.protocol import TopsUp

ACT = "alerts.act"
_PASSING = (ErrorCode.RATE_LIMITED, ErrorCode.PROVIDER_UNAVAILABLE)
_KEEP_TRYING_SECONDS = 3600


@dataclass(slots=True)
class Actions:
    db: Database
    inventory: Inventory
    suspensions: Suspensions
    top_ups: TopUpPackages
    checkout: Checkout
    audit: AuditLog
    jobs: Jobs

    def __post_init__(self) -> None:
        self.jobs.handle(ACT, self._act)

    async def _act(self, lease: Lease) -> float | None:
        [alert] = await self.db.all(select(Alert).filter_by(id=lease.key))
        [rule] = await self.db.all(select(AlertRule).filter_by(id=alert.rule_id))
        try:
            async with self.audit.recording(
                SYSTEM, f"alert.{rule.action}", {"alertId": alert.id}, None
            ):
                if rule.action is AlertAction.SUSPEND:
                    await self._suspend(alert)
                else:
                    await self._top_up(lease, rule, alert)
        except Refusal as refusal:
            if (
                refusal.code in _PASSING
                and clock.seconds_since(alert.created_at) < _KEEP_TRYING_SECONDS
            ):
                return refusal.retry_after or 30
            async with lease.transaction() as tx:
                await tx.change(alert, failure=refusal.as_failure(), reserved_minor=0)
        return None

    async def _suspend(self, alert: Alert) -> None:
        if alert.esim_id:
            await self.suspensions.suspend(SYSTEM, alert.esim_id)
            return
        for esim_id in await self.db.scalars(
            select(Esim.id).filter_by(subscriber_id=alert.subscriber_id)
        ):
            with suppress(Refusal):  # of a subscriber's eSIMs, those that can be
                await self.suspensions.suspend(SYSTEM, esim_id)

    async def _top_up(self, lease: Lease, rule: AlertRule, alert: Alert) -> None:
        if alert.package_id is None:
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
        where = frozenset(esim.package.offer.countries if esim.package else ())
        needs = Criteria(countries=where, min_data_bytes=rule.top_up_min_bytes)
        if package := next(filter(needs.admits, packages), None):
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
