"""The partner's account: orders, eSIMs, and the packages queued on each eSIM."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count

from app.core import clock
from app.core.sizes import MB
from app.sandbox.airalo.catalog import Package
from app.sandbox.books import Books, Sale


@dataclass(slots=True, kw_only=True)
class Allotment:
    """One package on one eSIM."""

    id: int
    package: Package
    used: int = 0
    activated_at: datetime | None = None
    expires_at: datetime | None = None
    finished_at: datetime | None = None

    @property
    def size(self) -> int | None:
        return self.package.megabytes and self.package.megabytes * MB

    @property
    def remaining_megabytes(self) -> int:
        return (self.size - self.used) // MB if self.size else 0

    @property
    def status(self) -> str:
        if self.expires_at is None:
            return "NOT_ACTIVE"
        if self.expires_at <= clock.now():
            return "EXPIRED"
        return "FINISHED" if self.finished_at else "ACTIVE"

    def start(self, at: datetime) -> None:
        self.activated_at, self.expires_at = at, at + timedelta(days=self.package.days)


@dataclass(slots=True, kw_only=True)
class Sim:
    id: int
    iccid: str
    matching_id: str
    order: "Order"
    allotments: list[Allotment] = field(default_factory=list)
    installed: bool = False
    recycled_at: datetime | None = None

    @property
    def qrcode(self) -> str:
        return f"LPA:1$lpa.airalo.example${self.matching_id}"

    @property
    def current(self) -> Allotment:
        """The first that can still carry data, or else the last."""
        usable = (each for each in self.allotments if each.status in ("ACTIVE", "NOT_ACTIVE"))
        return next(usable, self.allotments[-1])

    def use(self, size: int) -> None:
        while (allotment := self.current).status in ("ACTIVE", "NOT_ACTIVE"):
            if allotment.activated_at is None:
                allotment.start(clock.now())
            taken = min(size, allotment.size - allotment.used) if allotment.size else size
            allotment.used, size = allotment.used + taken, size - taken
            if allotment.used == allotment.size:
                allotment.finished_at = clock.now()
            if not size:
                return


@dataclass(slots=True, kw_only=True)
class Order:
    id: int
    package: Package
    quantity: int
    description: str | None
    unit_cost: Decimal
    discount: Decimal | None
    created_at: datetime
    status: str = "completed"
    sims: list[Sim] = field(default_factory=list)
    sales: list[Sale] = field(default_factory=list)

    @property
    def code(self) -> str:
        return f"{self.created_at:%Y%m%d}-{self.id:06}"


class Account:
    def __init__(self, books: Books, source: random.Random) -> None:
        self._books = books
        self._random = source
        self._numbers = count(1001)
        self.orders: dict[str, Order] = {}
        self.sims: dict[str, Sim] = {}

    def open_order(
        self,
        package: Package,
        unit_cost: Decimal,
        discount: Decimal | None,
        quantity: int = 1,
        description: str | None = None,
    ) -> Order:
        order = Order(
            id=next(self._numbers),
            package=package,
            quantity=quantity,
            description=description,
            unit_cost=unit_cost,
            discount=discount,
            created_at=clock.now(),
        )
        self.orders[str(order.id)] = order
        return order

    def deliver(self, order: Order, topped_up: Sim | None = None, seeded: bool = False) -> None:
        """A `seeded` order was made in the portal, and leaves the credit alone."""
        for _ in range(order.quantity):
            sim = topped_up or self._issue(order)
            sim.allotments.append(Allotment(id=next(self._numbers), package=order.package))
            self._book(order, sim.iccid, seeded)
            self._books.balance -= 0 if seeded else order.unit_cost

    def fail(self, order: Order) -> None:
        order.status = "failed"
        sale = self._book(order, None, seeded=False)
        sale.state, sale.charged = "failed", Decimal(0)

    def refund(self, sim: Sim) -> None:
        order = sim.order
        sale = order.sales[order.sims.index(sim)]
        if sale.state == "delivered":
            sale.state, sale.returned = "refunded", sale.charged
            self._books.balance += sale.charged
            sim.recycled_at = sim.recycled_at or clock.now()
        if all(each.state == "refunded" for each in order.sales):
            order.status = "refunded"

    def _issue(self, order: Order) -> Sim:
        number = next(self._numbers)
        sim = Sim(
            id=number,
            iccid=f"899905{number:013}",
            matching_id=f"{self._random.getrandbits(64):016X}",
            order=order,
        )
        order.sims.append(sim)
        self.sims[sim.iccid] = sim
        return sim

    def _book(self, order: Order, iccid: str | None, seeded: bool) -> Sale:
        sale = Sale(
            reference=str(order.id),
            kind="top_up" if order.package.top_up else "purchase",
            state="delivered",
            package=order.package.id,
            iccid=iccid,
            charged=order.unit_cost,
            key=None if seeded else order.description,
            seeded=seeded,
        )
        order.sales.append(sale)
        self._books.sales.append(sale)
        return sale
