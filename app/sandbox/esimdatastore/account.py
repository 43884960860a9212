"""One customer's account: its orders, its eSIMs, and how they move the wallet."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from app.core import clock
from app.sandbox.books import Books, Sale
from app.sandbox.esimdatastore.catalog import Plan, new_id

_ICCID_PREFIX = "899901"


@dataclass(slots=True, kw_only=True)
class Esim:
    id: str
    iccid: str
    qr: str
    coverage: str
    created_at: datetime
    plans: list[Plan] = field(default_factory=list)  # the first, then each top-up
    used: int = 0
    activated_at: datetime | None = None
    cut_short_at: datetime | None = None
    blocked: bool = False
    top_up_ended: bool = False  # the latest subscription is a top-up that was refunded
    terminated: bool = False

    @property
    def total(self) -> int:
        return sum(plan.size for plan in self.plans)

    @property
    def expires_at(self) -> datetime | None:
        if self.cut_short_at or self.activated_at is None:
            return self.cut_short_at
        return self.activated_at + timedelta(days=sum(plan.days for plan in self.plans))

    @property
    def subscription_status(self) -> str:
        if self.terminated:
            return "TERMINATED"
        if (expiry := self.expires_at) and expiry <= clock.now():
            return "EXPIRED"
        return "ACTIVE" if self.activated_at else "PENDING"

    @property
    def status(self) -> str:
        return "BLOCKED" if self.blocked else self.stored_status

    @property
    def stored_status(self) -> str:
        """As the vendor has it before it hears of a block upstream."""
        running = {"PENDING": "PROVISIONED", "ACTIVE": "ACTIVE"}
        return running.get(self.subscription_status, "EXPIRED")

    @property
    def usable(self) -> bool:
        return self.status in ("PROVISIONED", "ACTIVE")


@dataclass(slots=True, kw_only=True)
class Order:
    id: str
    position: int  # in the account's history
    plan: Plan
    sale: Sale
    esim: Esim | None
    created_at: datetime
    status: str = "PENDING"
    terminated: bool = False
    refund_requested_at: datetime | None = None
    refunded_at: datetime | None = None

    @property
    def is_top_up(self) -> bool:
        return self.sale.kind == "top_up"

    @property
    def plan_price(self) -> Decimal:
        return self.plan.price - self.plan.fee

    @property
    def subscription_status(self) -> str | None:
        if self.status == "FAILED":
            return None
        if self.terminated:
            return "TERMINATED"
        return self.esim.subscription_status if self.esim else "PENDING"


class Account:
    def __init__(self, books: Books, source: random.Random) -> None:
        self._books = books
        self._random = source
        self._issued = 0
        self.history: list[Order] = []  # oldest first
        self.orders: dict[str, Order] = {}
        self.esims: dict[str, Esim] = {}
        self.by_iccid: dict[str, Esim] = {}

    def place(self, plan: Plan, esim: Esim | None, key: str | None) -> Order:
        """Open an order and debit it: a top-up of the eSIM, or with none, a purchase."""
        order = self._open(plan, esim, clock.now())
        order.sale.key = key
        self._books.balance -= plan.price
        return order

    def seed(self, plan: Plan, esim: Esim | None, at: datetime) -> Esim:
        """Record an order made elsewhere, which leaves the wallet as it is."""
        order = self._open(plan, esim, at)
        order.sale.seeded = True
        return self._deliver(order)

    def await_confirmation(self, order: Order) -> None:
        """The order shows an ICCID, though the account does not hold the eSIM yet."""
        order.status = "CONFIRM_PENDING"
        order.esim = order.esim or self._issue(order)

    def complete(self, order: Order) -> None:
        if order.esim and order.esim.terminated:
            self.fail(order)
        else:
            self._deliver(order)

    def fail(self, order: Order) -> None:
        order.status, order.sale.state = "FAILED", "failed"
        self._give_back(order, order.plan.price)

    def request_refund(self, order: Order) -> None:
        order.status, order.refund_requested_at = "REFUND_PENDING", clock.now()

    def terminate(self, order: Order) -> None:
        """End what the order bought: a top-up's own data, or else the whole eSIM."""
        if order.terminated or order.esim is None:
            return
        order.terminated = True
        if order.is_top_up:
            order.esim.plans.remove(order.plan)
            order.esim.top_up_ended = True
            order.esim.used = min(order.esim.used, order.esim.total)
        else:
            order.esim.terminated = True

    def refund(self, order: Order) -> None:
        self.terminate(order)
        order.status, order.sale.state, order.refunded_at = "REFUNDED", "refunded", clock.now()
        self._give_back(order, order.plan_price)

    def deny_refund(self, order: Order) -> None:
        order.status = "REFUND_FAILED"

    def _open(self, plan: Plan, esim: Esim | None, at: datetime) -> Order:
        sale = Sale(
            reference=new_id(self._random),
            kind="top_up" if esim else "purchase",
            state="pending",
            package=plan.id,
            iccid=esim.iccid if esim else None,
            charged=plan.price,
        )
        position = len(self.history)
        order = Order(
            id=sale.reference, position=position, plan=plan, sale=sale, esim=esim, created_at=at
        )
        self.history.append(order)
        self.orders[order.id] = order
        self._books.sales.append(sale)
        return order

    def _deliver(self, order: Order) -> Esim:
        esim = order.esim = order.esim or self._issue(order)
        esim.plans.append(order.plan)
        esim.top_up_ended = False
        self.esims[esim.id] = self.by_iccid[esim.iccid] = esim
        order.status, order.sale.state, order.sale.iccid = "COMPLETED", "delivered", esim.iccid
        return esim

    def _issue(self, order: Order) -> Esim:
        self._issued += 1
        return Esim(
            id=new_id(self._random),
            iccid=f"{_ICCID_PREFIX}{self._random.randrange(10**5):05}{self._issued:08}",
            qr=f"LPA:1$smdp.example.com${self._random.getrandbits(80):020X}",
            coverage=order.plan.coverage,
            created_at=order.created_at,
        )

    def _give_back(self, order: Order, amount: Decimal) -> None:
        order.sale.returned = amount
        self._books.balance += amount
