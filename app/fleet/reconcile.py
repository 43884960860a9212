"""Compares our orders and eSIMs with a provider's lists. It changes nothing."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from sqlmodel import col, select

from app.core import clock
from app.core.chunks import chunks
from app.core.iccid import normalize_iccid
from app.esims.tables import Esim
from app.fleet.importer import PATIENT, confirmed
from app.fleet.inflight import InFlight
from app.fleet.sales import may_be_sale_of
from app.infra.database import Database
from app.infra.paging import every_row
from app.metering.tables import Renewal
from app.orders.records import refunds_of
from app.orders.tables import Attempt, Order, OrderStatus, Refund, RefundStatus, Step
from app.providers.calls import calling
from app.providers.errors import Rejected
from app.providers.protocol import ListsNoTopUps, Provider
from app.providers.values import EsimStatus, OrderKind, Page, Profile, Reading, Sale, SaleState
from app.usage.tables import ENDED

T = TypeVar("T")

_CHUNK = 500
_UNKNOWN = "`esim-gateway sync` would import it"
# The operator may have repaid the subscriber by a credit, which names no order.
_REMIND_FOR = timedelta(days=90)


async def differences(db: Database, provider: Provider) -> AsyncIterator[str]:
    """One line for each. Raises ProviderError if a list cannot be read to its end."""
    started, slug = clock.now(), provider.slug
    handles: set[str] = set()
    async for profiles in _walk(provider.list_profiles):
        handles |= {profile.ref.handle for profile in profiles}
        for line in await _compare_profiles(db, provider, profiles, started):
            yield line
    ours = select(Esim).filter_by(provider=slug).where(col(Esim.revised_at) < started)
    async for esim in every_row(db, ours):
        if esim.handle not in handles and not esim.is_terminated:
            yield f"eSIM {esim.id} ({esim.iccid}) is not in the provider's list"

    references: set[str] = set()
    strays: list[Sale] = []
    async for sales in _walk(provider.list_sales):
        references |= {sale.reference for sale in sales}
        for line in await _compare_sales(db, slug, sales, started, strays):
            yield line
    purchases_only = isinstance(provider, ListsNoTopUps)
    delivered = select(Order).filter_by(provider=slug, status=OrderStatus.COMPLETED)
    async for order in every_row(db, delivered.where(col(Order.settled_at) < started)):
        if order.reference in references or (order.kind is OrderKind.TOP_UP and purchases_only):
            continue
        if sale := await _settled_by_hand_as(db, order, strays):
            strays.remove(sale)
        elif await _should_be_listed(db, order):
            sought = order.reference or "for it"
            yield f"order {order.id} is completed, but the provider lists no sale {sought}"
    for sale in strays:
        what = f"{sale.state.lower()} sale {sale.reference} (eSIM {sale.iccid or 'unknown'})"
        yield f"{what} belongs to no order"
    for line in await _unrepaid_top_ups(db, slug):
        yield line


async def _walk(fetch: Callable[[str | None], Awaitable[Page[T]]]) -> AsyncIterator[Sequence[T]]:
    cursor = None
    while True:
        with calling(PATIENT):
            page = await fetch(cursor)
        for some in chunks(page.items, _CHUNK):
            yield some
        if not (cursor := page.cursor):
            return


async def _compare_profiles(
    db: Database, provider: Provider, profiles: Sequence[Profile], started: datetime
) -> list[str]:
    slug = provider.slug
    in_flight = await InFlight.at(db, slug)
    listed = col(Esim.handle).in_([profile.ref.handle for profile in profiles])
    ours = {e.handle: e for e in await db.all(select(Esim).filter_by(provider=slug).where(listed))}
    lines, ended = [], []
    for profile in profiles:
        esim = ours.get(profile.ref.handle)
        if esim is None:
            if not in_flight.may_explain(
                OrderKind.PURCHASE, profile.offer_code, profile.created_at
            ):
                lines.append(f"eSIM {profile.ref.iccid} is at the provider only; {_UNKNOWN}")
        elif esim.busy_with or esim.switching or esim.revised_at >= started:
            continue
        elif esim.is_terminated:
            if profile.status not in ENDED:
                ended.append(esim)
        elif profile.status is EsimStatus.TERMINATED:
            lines.append(f"eSIM {esim.id} ({esim.iccid}) is terminated at the provider only")
        elif (await confirmed(provider, esim, profile)).suspended is (not esim.suspended_for):
            where = "in the gateway" if esim.suspended_for else "at the provider"
            lines.append(f"eSIM {esim.id} ({esim.iccid}) is suspended {where} only")
    return lines + await _still_alive(provider, ended)


async def _still_alive(provider: Provider, ended: Sequence[Esim]) -> list[str]:
    """A list may not say whether an eSIM has anything left on it, so each is read."""
    with calling(PATIENT):
        readings = await provider.read([esim.ref for esim in ended]) if ended else {}
    lines = []
    for esim in ended:
        reading, named = readings.get(esim.handle), f"eSIM {esim.id} ({esim.iccid}) is terminated"
        if isinstance(reading, Reading):
            if reading.status in (EsimStatus.READY, EsimStatus.ACTIVE):
                lines.append(f"{named}, but can still carry data at the provider")
        elif not isinstance(reading, Rejected):
            lines.append(f"{named}, and could not be read at the provider: {reading}")
    return lines


async def _unrepaid_top_ups(db: Database, slug: str) -> list[str]:
    """Refunding a purchase ends its eSIM, and with it any top-up that was paid for."""
    refunded = (
        select(Order.esim_id)
        .filter_by(provider=slug, kind=OrderKind.PURCHASE)
        .join(Refund)
        .where(Refund.status == RefundStatus.COMPLETED)
        .where(col(Refund.settled_at) > clock.now() - _REMIND_FOR)
    )
    top_ups = select(Order).filter_by(kind=OrderKind.TOP_UP, status=OrderStatus.COMPLETED)
    paid = await db.all(top_ups.where(col(Order.esim_id).in_(refunded), Order.price_minor > 0))
    refunds = await refunds_of(db, [each.id for each in paid])
    return [
        f"order {order.id} paid {order.price} for a top-up that ended with its eSIM's refund"
        for order, refund in zip(paid, refunds, strict=True)
        if refund is None or refund.status is RefundStatus.FAILED
    ]


async def _compare_sales(
    db: Database, slug: str, sales: Sequence[Sale], started: datetime, strays: list[Sale]
) -> list[str]:
    """Adds to `strays` the sales that no order names."""
    in_flight, references = await InFlight.at(db, slug), [sale.reference for sale in sales]
    named = select(Order).filter_by(provider=slug).where(col(Order.reference).in_(references))
    ours = {order.reference: order for order in await db.all(named)}
    refunds = dict(
        zip(ours, await refunds_of(db, [each.id for each in ours.values()]), strict=True)
    )
    renewed = select(Renewal.reference).filter_by(provider=slug)
    renewals = set(await db.scalars(renewed.where(col(Renewal.reference).in_(references))))
    lines = []
    for sale in sales:
        if order := ours.get(sale.reference):
            if problem := _mismatch(order, refunds[sale.reference], sale, started):
                lines.append(f"order {order.id} {problem}")
        elif (
            sale.state is not SaleState.FAILED
            and sale.reference not in renewals
            and not in_flight.may_explain(sale.kind, sale.offer_code, sale.created_at)
        ):
            strays.append(sale)
    return lines


async def _settled_by_hand_as(db: Database, order: Order, strays: Sequence[Sale]) -> Sale | None:
    """An operator may complete an order by its ICCID alone, without the name of its sale."""
    if not await db.first(select(Attempt).filter_by(write_id=order.id, step=Step.RESOLVE)):
        return None
    [esim] = await db.all(select(Esim).filter_by(id=order.esim_id))
    alike = (each for each in strays if each.iccid and may_be_sale_of(order, each))
    return next((each for each in alike if normalize_iccid(str(each.iccid)) == esim.iccid), None)


def _mismatch(order: Order, refund: Refund | None, sale: Sale, started: datetime) -> str | None:
    if (
        max(order.settled_at or started, (refund and refund.settled_at) or order.created_at)
        >= started
    ):
        return None  # it moved while the lists were being read
    if sale.cost and order.cost and sale.cost != order.cost:
        return f"is booked at {order.cost}, but the provider charged {sale.cost}"
    if refund and refund.status in (RefundStatus.PENDING, RefundStatus.NEEDS_REVIEW):
        return None
    refunded = refund is not None and refund.status is RefundStatus.COMPLETED
    shown = refunded and not sale.hides_refund
    if sale.state is not (SaleState.REFUNDED if shown else SaleState.DELIVERED):
        ours = "refunded" if refunded else "completed"
        return f"is {ours}, but {sale.state.lower()} at the provider"
    return None


async def _should_be_listed(db: Database, order: Order) -> bool:
    """A provider with no orders of its own lists packages, and only those that still run."""
    [refund] = await refunds_of(db, [order.id])
    days = order.package.offer.validity_days if order.package else None
    lapsed = days is not None and clock.now() > order.created_at + timedelta(days=days)
    esim = await db.first(select(Esim).filter_by(id=order.esim_id))
    ended = esim is not None and esim.plan_status in ENDED
    return not (lapsed or ended or (refund and refund.status is not RefundStatus.FAILED))
