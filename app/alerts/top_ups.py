"""Automatic top-ups: only for an eSIM in use, one at a time, and under the rule's monthly cap."""

from dataclasses import dataclass
from fractions import Fraction

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.caller import SYSTEM
from app.alerts.tables import Alert, AlertMetric, AlertRule
from app.catalog.package import Package
from app.catalog.shelf import Criteria
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.esims.inventory import Inventory, read_esim
from app.esims.tables import Esim
from app.esims.top_ups import TopUpPackages
from app.infra.database import Database, Queries
from app.infra.jobs import Lease
from app.metering.tables import RenewalStatus, Series
from app.orders.checkout import Checkout, OrderTerms
from app.orders.tables import Order, OrderStatus, Refund, RefundStatus
from app.providers.protocol import TopsUp
from app.providers.values import EsimStatus, InstallState, OrderKind, Reading
from app.usage.tables import LastReading

IN_USE = (EsimStatus.ACTIVE, EsimStatus.DEPLETED)


@dataclass(slots=True)
class AutomaticTopUps:
    db: Database
    inventory: Inventory
    packages: TopUpPackages
    checkout: Checkout

    async def buy(self, lease: Lease, rule: AlertRule, alert: Alert) -> None:
        [last] = await self.db.all(select(LastReading).filter_by(esim_id=alert.esim_id))
        if alert.package_id is None:
            alert = await self._reserve(lease, rule, alert, last.reading)
        terms = OrderTerms(
            key=alert.id,
            max_price=Money(alert.reserved_minor, rule.currency).as_limit,
            # The order is refused if another top-up, by any rule or by hand, answers the same need.
            shortfall_at=min(last.fetched_at, alert.created_at),
        )
        order = await self.checkout.top_up(SYSTEM, str(alert.esim_id), str(alert.package_id), terms)
        async with lease.transaction() as tx:
            await tx.change(alert, order_id=order.id)

    async def _reserve(
        self, lease: Lease, rule: AlertRule, alert: Alert, reading: Reading
    ) -> Alert:
        """Under the rule's lock, so that two eSIMs cannot both take the last of the cap."""
        esim = await read_esim(self.db, str(alert.esim_id))
        _check_still_wanted(alert, esim, reading)
        await _check_not_declined(self.db, rule, esim)
        if rule.metric is AlertMetric.DAYS_LEFT:
            await _check_not_renewing(self.db, esim)
        package = await self._cheapest(_needs(rule, esim, reading), esim)
        async with lease.transaction() as tx:
            await tx.lock(select(AlertRule).filter_by(id=rule.id))
            await _check_cap(tx, rule, alert, package.price)
            reserved = await tx.change(
                alert, package_id=package.id, reserved_minor=package.price.minor
            )
        return reserved or alert

    async def _cheapest(self, needs: Criteria, esim: Esim) -> Package:
        self.inventory.require(esim, TopsUp)
        [packages] = await self.packages.for_esims([esim])
        if isinstance(packages, Refusal):
            raise packages
        # Where an eSIM takes packages for anywhere, the cheapest may be for another country.
        if esim.package is None and len({each.offer.countries for each in packages}) > 1:
            raise _not_now("It is not known where this eSIM is used.")
        one_off = (each for each in packages if not each.offer.recurrence)  # the cap counts once
        if package := next(filter(needs.admits, one_off), None):
            return package
        raise Refusal(ErrorCode.PACKAGE_UNAVAILABLE, "No top-up package fits the rule.")


def _check_still_wanted(alert: Alert, esim: Esim, reading: Reading) -> None:
    if esim.subscriber_id != alert.subscriber_id:
        raise _not_now("The eSIM has changed hands since the alert fired.")
    if reading.install_state in (InstallState.NOT_INSTALLED, InstallState.DELETED):
        raise _not_now("The eSIM is not on a phone.")


async def _check_not_declined(db: Queries, rule: AlertRule, esim: Esim) -> None:
    """A refund brings the shortfall back, and says that a top-up for it is not wanted."""
    top_ups = select(Order.id).filter_by(esim_id=esim.id, kind=OrderKind.TOP_UP)
    last = top_ups.where(Order.status != OrderStatus.FAILED).order_by(col(Order.id).desc()).limit(1)
    declined = select(Refund).where(
        col(Refund.order_id) == last.scalar_subquery(),
        Refund.status != RefundStatus.FAILED,
        Refund.requested_at > rule.created_at,
    )
    if await db.count(declined):
        raise _not_now("The eSIM's last top-up was refunded, so the next must be ordered by hand.")


async def _check_not_renewing(db: Queries, esim: Esim) -> None:
    renewing = select(Series).filter_by(status=RenewalStatus.RENEWING).join(Order)
    if await db.count(renewing.where(Order.esim_id == esim.id)):
        raise _not_now("The eSIM's package renews by itself.")


async def _check_cap(db: Queries, rule: AlertRule, alert: Alert, price: Money) -> None:
    month = alert.created_at.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    spent = (
        sa.select(sa.func.coalesce(sa.func.sum(Alert.reserved_minor), 0))
        .outerjoin(Order, col(Order.id) == Alert.order_id)
        .where(col(Alert.rule_id) == rule.id, col(Alert.subscriber_id) == alert.subscriber_id)
        .where(
            col(Alert.created_at) >= month, col(Order.status).is_distinct_from(OrderStatus.FAILED)
        )
    )
    if await db.scalar(spent) + price.minor > (rule.monthly_cap_minor or 0):
        raise _not_now(f"A top-up of {price} would pass the cap of {rule.monthly_cap}.")


def _needs(rule: AlertRule, esim: Esim, reading: Reading) -> Criteria:
    """A top-up that left the eSIM past the threshold would be its last: the rule never re-arms."""
    left, short_by, days = reading.remaining_bytes or 0, 0, None
    if rule.metric is AlertMetric.DATA_LEFT:
        short_by = int(rule.threshold) - left
    elif rule.metric is AlertMetric.DATA_LEFT_PERCENT:
        share = Fraction(rule.threshold) / 100  # of a total that the top-up raises too
        short_by = int((share * (reading.total_bytes or 0) - left) / (1 - share))
    else:  # some providers count a top-up's days from today, and not from the old end
        days = int(rule.threshold) + 1
    return Criteria(
        countries=frozenset(esim.package.offer.countries if esim.package else ()),
        min_data_bytes=max(rule.top_up_min_bytes or 0, short_by + 1, 1),
        min_validity_days=days,
    )


def _not_now(message: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_STATE, message)
