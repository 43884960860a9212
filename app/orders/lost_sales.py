"""Finds the provider's record of an order that the operator completes by hand.

Without its reference the order could not be refunded. What is not found here, because the list
is long or cannot be read, the next import finds.
"""

import asyncio
from contextlib import suppress
from datetime import timedelta

from sqlmodel import col, select

from app.core.errors import Refusal
from app.core.iccid import normalize_iccid
from app.esims.inventory import read_esim
from app.infra.database import Queries
from app.orders.tables import Order, ProviderWrite
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError
from app.providers.protocol import Provider
from app.providers.registry import Providers
from app.providers.values import OrderKind, Profile, Sale, SaleState

_MAX_PAGES = 5
_DEADLINE_SECONDS = 10
_CLOCK_SKEW = timedelta(minutes=2)


async def find_sale(
    db: Queries, providers: Providers, order: Order, write: ProviderWrite, profile: Profile | None
) -> Sale | None:
    """The one sale that can be this order's, if there is exactly one."""
    iccid = profile.ref.iccid if profile else (await read_esim(db, str(order.esim_id))).iccid
    listed: list[Sale] = []
    with suppress(ProviderError, Refusal, TimeoutError), calling(Terms(Lane.NORMAL)):
        async with asyncio.timeout(_DEADLINE_SECONDS):
            listed = await _sales_of(providers[order.provider], normalize_iccid(iccid))
    alike = {sale.reference: sale for sale in listed if _could_be(sale, order, write)}
    ours = select(Order.reference).filter_by(provider=order.provider, imported=False)
    for taken in await db.scalars(ours.where(col(Order.reference).in_(alike))):
        del alike[taken]
    return next(iter(alike.values())) if len(alike) == 1 else None


async def _sales_of(provider: Provider, iccid: str) -> list[Sale]:
    found: list[Sale] = []
    cursor = None
    for _ in range(_MAX_PAGES):
        page = await provider.list_sales(cursor)
        found += (sale for sale in page.items if normalize_iccid(sale.iccid or "") == iccid)
        if not (cursor := page.cursor):
            break
    return found


def _could_be(sale: Sale, order: Order, write: ProviderWrite) -> bool:
    if sale.state is not SaleState.DELIVERED or sale.kind is not order.kind:
        return False
    if order.kind is OrderKind.PURCHASE or sale.order_key == write.key:
        return True
    same_offer = order.package is None or sale.offer_code in (None, order.package.offer.code)
    return same_offer and (sale.created_at or order.created_at) > order.created_at - _CLOCK_SKEW
