"""Takes in a page of a provider's sales: as new orders, or as what our own orders still lack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from sqlmodel import col, select

from app.catalog.package import Package
from app.core import clock
from app.core.iccid import normalize_iccid
from app.esims.tables import Esim
from app.fleet.inflight import InFlight
from app.infra.database import Queries, Transaction
from app.infra.jobs import Jobs
from app.metering.tables import Renewal, RenewalStatus, Series
from app.orders.book import RECURRING_ORDER, cost_columns
from app.orders.tables import ORDER, REFUND, Order, OrderStatus, Payment, Refund, RefundStatus
from app.providers.values import OrderKind, Sale, SaleState

# Some providers give no time of day, or one in a zone that they do not name.
_SALE_TIME_SLACK = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class SalesIntake:
    slug: str
    currency: str
    package: Callable[[str | None], Package | None]  # by the offer's code
    jobs: Jobs

    async def take(self, tx: Transaction, sales: Sequence[Sale]) -> int:
        """Returns how many orders it added."""
        settled = (SaleState.DELIVERED, SaleState.REFUNDED)
        listed = {sale.reference: sale for sale in sales if sale.state in settled}
        in_flight = await InFlight.at(tx, self.slug)
        esims = await self._esims_of(tx, list(listed.values()))
        ours = select(Order).filter_by(provider=self.slug).where(col(Order.reference).in_(listed))
        known = {str(order.reference): order for order in await tx.all(ours)}
        esim_ids = {esim.id for esim in esims.values()}
        known |= await _name_orders(tx, listed, known, esims)
        purchases = select(Order.esim_id).filter_by(kind=OrderKind.PURCHASE)
        with_sale = col(Order.esim_id).in_(esim_ids) & col(Order.reference).is_not(None)
        bought = set(await tx.scalars(purchases.where(with_sale)))
        followed = await _followed_series(tx, listed, esim_ids)
        renewed = await _renewals_among(tx, self.slug, listed)

        new, packages = [], []
        for reference, sale in listed.items():
            esim = esims.get(reference)
            if reference in known or reference in renewed or esim is None:
                continue
            if _is_renewal(sale, esim, followed):
                if series_id := followed.get((esim.id, sale.series)):
                    self.jobs.enqueue(tx, RECURRING_ORDER, series_id)
                continue
            # Where spent packages leave the list, a later one comes to look like the first.
            kind = OrderKind.TOP_UP if esim.id in bought else sale.kind
            if kind is OrderKind.PURCHASE:
                if not esim.imported:  # ours, and `reconcile` reports that this sale does not fit
                    continue
                if esim.package is None and (package := self.package(sale.offer_code)):
                    lacks = package.offer.lacks
                    packages.append({"id": esim.id, "package": package, "lacks": lacks})
            elif in_flight.may_explain(kind, sale.offer_code, sale.created_at):
                continue
            new.append(self._order(replace(sale, kind=kind), esim))
        await tx.update_each(Esim, packages)
        added = await tx.add_missing(new)

        imported = [(o, listed[str(o.reference)]) for o in (*known.values(), *added) if o.imported]
        await tx.add_missing([_refund(o, s) for o, s in imported if s.state is SaleState.REFUNDED])
        await self._follow_new_series(tx, imported, followed)
        return len(added)

    async def _esims_of(self, tx: Transaction, sales: Sequence[Sale]) -> dict[str, Esim]:
        """By the sale's reference, and locked. Of two with one ICCID, the newer is meant."""
        iccids = {sale.reference: normalize_iccid(sale.iccid or "") for sale in sales}
        named = col(Esim.iccid).in_(set(iccids.values()))
        found = await tx.lock(
            select(Esim).filter_by(provider=self.slug).where(named).order_by(Esim.id)
        )
        by_iccid, by_handle = {e.iccid: e for e in found}, {e.handle: e for e in found}
        return {
            sale.reference: esim
            for sale in sales
            if (
                esim := by_handle.get(sale.handle)
                if sale.handle
                else by_iccid.get(iccids[sale.reference])
            )
        }

    async def _follow_new_series(
        self,
        tx: Transaction,
        imported: Sequence[tuple[Order, Sale]],
        followed: dict[tuple[str | None, str | None], str],
    ) -> None:
        """The earliest instalment that we know stands for its series."""
        for order, sale in sorted(imported, key=lambda pair: (pair[0].created_at, pair[0].kind)):
            if sale.series and (order.esim_id, sale.series) not in followed:
                followed[order.esim_id, sale.series] = order.id
                await tx.put(Series(id=order.id, name=sale.series, status=RenewalStatus.UNKNOWN))
                if order.subscriber_id:
                    self.jobs.enqueue(tx, RECURRING_ORDER, order.id)

    def _order(self, sale: Sale, esim: Esim) -> Order:
        package = self.package(sale.offer_code)
        created_at = sale.created_at or esim.created_at
        return Order(
            id=ORDER.new(created_at),
            kind=sale.kind,
            status=OrderStatus.COMPLETED,
            subscriber_id=esim.subscriber_id,
            esim_id=esim.id,
            imported=True,
            provider=esim.provider,
            package=package,
            offer_id=package.id if package else None,
            package_name=package.offer.name if package else sale.name,
            reference=sale.reference,
            payment=Payment.EXTERNAL,
            price_minor=0,
            currency=self.currency,
            created_at=created_at,
            settled_at=created_at,
            **cost_columns(sale.cost, None),
        )


def may_be_sale_of(order: Order, sale: Sale) -> bool:
    """Whether a sale on the order's eSIM fits an order that was completed without naming one."""
    code = order.package.offer.code if order.package else None
    return (
        sale.kind is order.kind
        and (None in (code, sale.offer_code) or code == sale.offer_code)
        and (sale.created_at is None or sale.created_at > order.created_at - _SALE_TIME_SLACK)
    )


async def _name_orders(
    tx: Transaction, listed: dict[str, Sale], known: dict[str, Order], esims: dict[str, Esim]
) -> dict[str, Order]:
    """An order that was settled by its ICCID alone cannot be refunded until it has a reference."""
    unowned = {ref: esim.id for ref, esim in esims.items() if ref not in known}
    on_these = select(Order).where(col(Order.esim_id).in_(set(unowned.values())))
    named = {}
    for order in await tx.all(on_these.where(col(Order.reference).is_(None))) if unowned else ():
        fitting = [
            reference
            for reference, esim_id in unowned.items()
            if esim_id == order.esim_id and may_be_sale_of(order, listed[reference])
        ]
        if order.status is OrderStatus.COMPLETED and len(fitting) == 1:
            del unowned[fitting[0]]
            named[fitting[0]] = await tx.change(order, reference=fitting[0]) or order
    return named


async def _followed_series(
    db: Queries, listed: dict[str, Sale], esim_ids: set[str]
) -> dict[tuple[str | None, str | None], str]:
    """The id of each, by its eSIM and the provider's name for it."""
    if not any(sale.series for sale in listed.values()):
        return {}
    series = select(Order.esim_id, Series.name, Series.id).join(Series, col(Series.id) == Order.id)
    rows = await db.execute(series.where(col(Order.esim_id).in_(esim_ids)))
    return {(esim_id, name): series_id for esim_id, name, series_id in rows if name}


async def _renewals_among(db: Queries, slug: str, listed: dict[str, Sale]) -> set[str]:
    instalments = [reference for reference, sale in listed.items() if sale.series]
    booked = select(Renewal.reference).filter_by(provider=slug)
    named = col(Renewal.reference).in_(instalments)
    return set(await db.scalars(booked.where(named))) if instalments else set()


def _is_renewal(sale: Sale, esim: Esim, followed: dict[tuple[str | None, str | None], str]) -> bool:
    """An instalment that metering books and bills, so that it is no order of its own."""
    if (esim.id, sale.series) in followed:
        return esim.subscriber_id is not None and not esim.was_assigned_after(sale.created_at)
    offer = esim.package.offer if esim.package and not esim.imported else None
    return bool(offer and offer.recurrence and offer.code == sale.offer_code)


def _refund(order: Order, sale: Sale) -> Refund:
    return Refund(
        id=REFUND.new(),
        order_id=order.id,
        status=RefundStatus.COMPLETED,
        by_operator=True,
        reason="Refunded at the provider.",
        amount_minor=0,
        currency=order.currency,
        credit_minor=sale.refunded.minor if sale.refunded else None,
        credit_currency=sale.refunded.currency if sale.refunded else None,
        requested_at=clock.now(),
        settled_at=clock.now(),
    )
