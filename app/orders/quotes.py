"""What a package costs one buyer now. Orders, card payments and `quote` all price through here."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from app.access.caller import Caller
from app.catalog.catalog import Catalog
from app.catalog.package import Package
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.money import Money
from app.esims.inventory import Inventory, find_esim
from app.esims.tables import Esim
from app.esims.top_ups import TopUpPackages
from app.infra.database import Database
from app.promos.redemption import (
    check_applies,
    check_available,
    check_running,
    discount_on,
    find_promo,
    read_promo,
)
from app.providers.protocol import TopsUp
from app.subscribers.tables import SUBSCRIBER
from app.trade.orders import check_can_top_up


@dataclass(frozen=True, slots=True)
class Wish:
    """Who wants which package and, for a top-up, on which eSIM."""

    subscriber_id: str
    package_id: str
    esim: Esim | None = None


@dataclass(frozen=True, slots=True)
class Price:
    package: Package
    discount: Money
    promo_code: str | None = None

    @property
    def total(self) -> Money:
        return self.package.price - self.discount


def buyer_of(caller: Caller, subscriber_id: str | None) -> str:
    """An operator must name a subscriber; a subscriber is themself."""
    named = caller.owner if subscriber_id is None else subscriber_id
    if named is None:
        raise InvalidInput("subscriberId", "is required when an API key places the order")
    if caller.owner not in (None, SUBSCRIBER.parse(named, "subscriberId")):
        raise NotFound("subscriber", "subscriberId")
    return named


def parse_max_price(amount: Decimal | None, currency: str, code: str | None) -> Money | None:
    """A promo code can make a quote's total zero, and apps pass that total on."""
    if amount is None:
        return None
    return (
        Money(0, currency)
        if code and amount.is_zero()
        else Money.parse(amount, currency, "maxPrice")
    )


def check_max_price(total: Money, max_price: Money | None) -> None:
    if max_price and max_price < total:
        message = f"The price is now {total}, which is above maxPrice."
        raise Refusal(ErrorCode.PRICE_CHANGED, message, "maxPrice")


@dataclass(slots=True)
class Quotes:
    db: Database
    catalog: Catalog
    inventory: Inventory
    top_ups: TopUpPackages

    async def wish(
        self, caller: Caller, subscriber_id: str | None, package_id: str, esim_id: str | None
    ) -> Wish:
        """A top-up is bought by the owner of its eSIM."""
        if esim_id is None:
            return Wish(buyer_of(caller, subscriber_id), package_id)
        esim = await find_esim(self.db, caller, esim_id)
        if esim.subscriber_id is None:
            message = "Assign this eSIM to a subscriber first."
            raise Refusal(ErrorCode.INVALID_STATE, message, "esimId")
        if subscriber_id not in (None, esim.subscriber_id):
            raise NotFound("eSIM of this subscriber", "esimId")
        return Wish(esim.subscriber_id, package_id, esim)

    async def package(self, wish: Wish) -> Package:
        if wish.esim is None:
            return await self.catalog.on_sale(wish.package_id)
        self.inventory.require(wish.esim, TopsUp)
        check_can_top_up(wish.esim)
        return await self.top_ups.on_sale(wish.esim, wish.package_id)

    async def prices(
        self, subscriber_id: str, packages: Sequence[Package], code: str | None
    ) -> list[Price]:
        """With a code, only the packages that it applies to. Raises a Refusal if there are none."""
        if not (code and code.strip()):
            return [Price(package, package.price * 0) for package in packages]
        promo = await find_promo(self.db, subscriber_id, code)
        check_running(promo)
        prices = [Price(each, discount_on(promo, each), promo.code) for each in packages]
        check_applies(max(price.discount for price in prices))
        return sorted((e for e in prices if e.discount.minor), key=lambda each: each.total)

    async def quote(self, wish: Wish, code: str | None) -> tuple[Price, Refusal | None]:
        """The price, or the list price with the reason that the code does not lower it."""
        package = await self.package(wish)
        try:
            [price] = await self.prices(wish.subscriber_id, [package], code)
            if price.promo_code:
                promo = await read_promo(self.db, price.promo_code)
                await check_available(self.db, promo, wish.subscriber_id)
        except Refusal as refusal:
            return Price(package, package.price * 0), refusal
        return price, None
