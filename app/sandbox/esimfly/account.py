"""The reseller's account: every change to what it owns or has paid goes through here."""

from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from random import Random

from app.sandbox.books import Books, Sale
from app.sandbox.esimfly.catalog import Catalog, Package
from app.sandbox.esimfly.records import GB, MB, Esim, Order, OrderList, now

ICCID_PREFIX = "899902"
_OPENING_BALANCE = Decimal("50000.00")


class Account:
    def __init__(self, random: Random) -> None:
        self.books = Books("USD", _OPENING_BALANCE)
        self.catalog = Catalog()
        self.esims: dict[str, Esim] = {}
        self.orders: dict[str, Order] = {}
        self._random = random
        self._batch = random.randrange(10_000)

    # The lists are kept until an order changes, so that paging through a large account is quick.
    @cached_property
    def newest_esims(self) -> list[Esim]:
        return [each for each in reversed(self.esims.values()) if each.order.status != "failed"]

    @cached_property
    def oldest_orders(self) -> OrderList:
        return OrderList.of(self.orders.values(), "created_at", descending=False)

    def buy(self, package: Package, quantity: int, key: str | None) -> Order:
        """Charge for an order that is still to be delivered."""
        order = self._open("order", package, package.cost * quantity, now())
        self.books.balance -= order.amount
        for _ in range(quantity):
            self._reserve(order).sale.key = key
        return order

    def deliver(self, order: Order) -> None:
        self._mark(order, "completed")
        for esim in order.esims:
            esim.pending = False
            esim.sale.state, esim.sale.iccid = "delivered", esim.iccid

    def fail(self, order: Order) -> None:
        self._mark(order, "failed")
        self.books.balance += order.amount
        for esim in order.esims:
            esim.ended = "DELETED"
            esim.sale.state, esim.sale.charged = "failed", Decimal(0)

    def top_up(self, esim: Esim, package: Package, key: str | None, seeded: bool = False) -> Order:
        order = self._open("topup", package, package.cost, now())
        order.top_up, order.esims = True, [esim]
        self._mark(order, "completed")
        esim.recharge(package)
        if not seeded:
            self.books.balance -= order.amount
        self.books.sales.append(
            Sale(
                reference=order.reference,
                kind="top_up",
                state="delivered",
                package=package.code,
                iccid=esim.iccid,
                charged=order.amount,
                key=key,
                seeded=seeded,
            )
        )
        return order

    def cancel(self, esim: Esim) -> None:
        esim.ended = "CANCELLED"
        if all(each.ended for each in esim.order.esims):
            self._mark(esim.order, "cancelled")

    def refund(self, esim: Esim) -> None:
        esim.sale.state, esim.sale.returned = "refunded", esim.sale.charged
        self.books.balance += esim.sale.returned

    def seed(self, count: int) -> list[str]:
        """eSIMs bought three days ago and in use since. The opening balance is net of them."""
        packages = [each for each in self.catalog.packages.values() if each.own_network and each.gb]
        bought, first_used = now() - timedelta(days=3), now() - timedelta(days=2)
        iccids = []
        for package in self._random.choices(packages, k=count):
            order = self._open("order", package, package.cost, bought)
            esim = self._reserve(order)
            self.deliver(order)
            esim.sale.seeded, esim.installed_at = True, first_used
            esim.consume(self._random.randint(50, 500) * MB, package.area.countries[0], first_used)
            iccids.append(esim.iccid)
        return iccids

    def _open(self, prefix: str, package: Package, amount: Decimal, at: datetime) -> Order:
        number = len(self.orders) + 1
        order = Order(
            id=5000 + number,
            reference=f"{prefix}_{int(at.timestamp() * 1000)}_{number:05x}",
            package=package,
            amount=amount,
            created_at=at,
            status="pending",
        )
        self.orders[order.reference] = order
        self._forget_lists()
        return order

    def _mark(self, order: Order, status: str) -> None:
        order.status = status
        self._forget_lists()

    def _forget_lists(self) -> None:
        for name in ("newest_esims", "oldest_orders"):
            vars(self).pop(name, None)

    def _reserve(self, order: Order) -> Esim:
        number, package = len(self.esims) + 1, order.package
        sale = Sale(
            reference=order.reference,
            kind="purchase",
            state="pending",
            package=package.code,
            iccid=None,
            charged=package.cost,
        )
        esim = Esim(
            id=7000 + number,
            iccid=f"{ICCID_PREFIX}{self._batch:04d}{number:09d}",
            matching_id=f"SANDBOX-{self._random.getrandbits(48):012X}",
            install_pin=f"{self._random.randrange(10**6):06d}" if package.needs_pin else None,
            order=order,
            sale=sale,
            total_bytes=package.gb * GB if package.gb else None,
            days=package.days,
        )
        self.books.sales.append(sale)
        self.esims[esim.iccid] = esim
        order.esims.append(esim)
        return esim
