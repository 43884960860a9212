"""Places a certification's orders as any others are placed, and keeps them within its money."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import TypeVar

import sqlalchemy as sa
from sqlmodel import col, select

from app.access.caller import SYSTEM
from app.catalog.package import Package
from app.certify.findings import CannotTry, Mismatch, expect
from app.core import clock
from app.core.money import Money
from app.esims.inventory import read_esim
from app.esims.tables import Esim
from app.infra.jobs import Job
from app.infra.worker import Worker
from app.orders.checkout import OrderTerms
from app.orders.tables import Attempt, Order, OrderStatus, Payment, Refund
from app.providers.errors import ProviderError
from app.services import Services
from app.subscribers.directory import Details

T = TypeVar("T")


def outlay_of(package: Package, charged: Money | None = None) -> Money:
    """In the store's currency. Where the provider states no cost, the package's price stands in."""
    cost = charged or package.offer.cost or package.offer.retail_price
    assert cost, "a package with neither is not on sale"
    return Money.rounded_up(cost.amount, package.price.currency, package.rate)


class Buyer:
    """A subscriber of its own. What a refund returns is not counted as money to spend again."""

    def __init__(
        self, services: Services, slug: str, subscriber_id: str, limit: Money, wait: float
    ) -> None:
        self._provider = services.providers[slug]
        self._services = services
        self.id = subscriber_id
        self.limit = limit
        self.spent = limit * 0
        self.wait = wait
        self.orders: list[Order] = []

    def check_can_afford(self, amount: Money, what: str) -> None:
        if self.limit < self.spent + amount:
            raise CannotTry(f"{what} would need --spend {(self.spent + amount).amount}")

    async def buy(self, package: Package, esim: Esim | None = None) -> Order:
        """A completed purchase, or top-up of the eSIM. Raises Mismatch for any other end."""
        self.check_can_afford(outlay_of(package), "it")
        checkout, before = self._services.checkout, self.spent
        # With its price as the limit, an order is refused if the package has become dearer.
        terms = OrderTerms(
            key=f"certify-{len(self.orders)}",
            payment=Payment.EXTERNAL,
            max_price=package.price.amount or None,
        )
        if esim:
            placed = await checkout.top_up(SYSTEM, esim.id, package.id, terms)
        else:
            placed = await checkout.purchase(SYSTEM, self.id, package.id, terms)
        self.spent += outlay_of(package)  # until it is known to have failed
        self.orders.append(placed)
        order = self.orders[-1] = await self._services.watcher.order(placed, self.wait)
        if order.status is OrderStatus.COMPLETED:
            self.spent = before + outlay_of(package, order.cost)
            return order
        if order.status is OrderStatus.FAILED:
            self.spent = before
        raise await self.unfinished(f"the order is {order.status}", order.id)

    async def attempts(self, write_id: str) -> list[Attempt]:
        of_the_write = select(Attempt).filter_by(write_id=write_id)
        return await self._services.db.all(of_the_write.order_by(col(Attempt.created_at)))

    async def unfinished(self, how: str, write_id: str) -> Mismatch:
        causes = [each.detail for each in await self.attempts(write_id) if each.detail]
        return Mismatch(": ".join([how, *causes[-1:]]))

    async def balance(self) -> Money | None:
        with suppress(ProviderError):
            return await self._provider.balance()
        return None

    async def expect_balance(self, expected: Money, because: str) -> None:
        """To a cent, since a cost may have been rounded."""
        off = await self._provider.balance() - expected
        caveat = "another sale at the same time would explain that too"
        expect(abs(off.minor) <= 1, f"{because}, yet the balance is off by {off} ({caveat})")

    async def esim_of(self, order: Order) -> Esim:
        return await read_esim(self._services.db, str(order.esim_id))

    async def until(self, look: Callable[[], Awaitable[T]], will_do: Callable[[T], object]) -> T:
        """What `look` last gave, once that will do or the wait is over. Each pause is longer."""
        give_up, pause = time.monotonic() + self.wait, 0.05
        while not will_do(found := await look()) and time.monotonic() + pause < give_up:
            await asyncio.sleep(pause)
            pause *= 2
        return found

    @asynccontextmanager
    async def with_a_cent(self) -> AsyncIterator[None]:
        """A pay-as-you-go eSIM is neither sold to an empty wallet, nor left running for one."""
        adjust, least = self._services.adjustments, Money(1, self.limit.currency).amount
        await adjust.credit(self.id, least, "certify-in", "For a certification")
        try:
            yield
        finally:
            await adjust.correct(self.id, -least, "certify-out", "After a certification")


@asynccontextmanager
async def new_buyer(
    services: Services, slug: str, limit: Money, wait: float
) -> AsyncIterator[Buyer]:
    """Runs this buyer's jobs and nobody else's, so a gateway may be running or not."""
    name = f"Certification of {slug}, {clock.now():%Y-%m-%d}"
    subscriber = await services.directory.create(Details(name=name))
    orders = select(Order.id).filter_by(subscriber_id=subscriber.id)
    esims = select(Esim.id).filter_by(subscriber_id=subscriber.id)
    refunds = select(Refund.id).where(col(Refund.order_id).in_(orders))
    worker = Worker(services.db, services.jobs, col(Job.key).in_(sa.union(orders, esims, refunds)))
    await worker.start()
    try:
        yield Buyer(services, slug, subscriber.id, limit, wait)
    finally:
        await worker.stop()
