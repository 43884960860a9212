"""The organisation's orders and eSIMs, and how they move its balance."""

import uuid
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from app.core import clock
from app.sandbox.books import Books, Sale
from app.sandbox.esimgo.catalog import Bundle
from app.sandbox.world import Country

SMDP_ADDRESS = "smdp.example.com"
_ICCID_PREFIX = "899907"
_REFUND_PERIOD = timedelta(days=60)


@dataclass(slots=True, kw_only=True)
class Assignment:
    id: str
    reference: str
    bundle: Bundle
    sale: Sale
    assigned_at: datetime
    remaining: int
    started_at: datetime | None = None
    ends_at: datetime | None = None
    revoked: bool = False

    @property
    def state(self) -> str:
        if self.revoked:
            return "revoked"
        if self.ends_at and self.ends_at <= clock.now():
            return "expired" if self.started_at else "lapsed"
        if self.started_at is None:
            return "queued"
        return "active" if self.remaining or self.bundle.gb is None else "depleted"

    @property
    def refundable(self) -> bool:
        return self.state == "queued" and clock.now() - self.assigned_at < _REFUND_PERIOD


@dataclass(slots=True, kw_only=True)
class Esim:
    iccid: str
    matching_id: str
    profile: str
    assigned_at: datetime
    assignments: list[Assignment] = field(default_factory=list)
    history: list[tuple[datetime, str, str]] = field(default_factory=list)  # when, what, bundle
    customer_ref: str = ""
    installed_at: datetime | None = None
    last_seen: tuple[datetime, Country] | None = None
    used_bytes: int = 0
    suspended: bool = False
    barred: bool = False  # suspended by the provider, which the API cannot undo
    deactivated: bool = False
    inbox: list[str] = field(default_factory=list)

    @property
    def state(self) -> str:
        return "deactivated" if self.deactivated else "suspended" if self.suspended else "active"


@dataclass(slots=True, kw_only=True)
class Order:
    reference: str
    bundle: Bundle
    price: Decimal  # of each
    sales: list[Sale]
    created_at: datetime
    source_ip: str
    esims: list[Esim] = field(default_factory=list)  # empty until it is completed


class Account:
    def __init__(self, random: Random) -> None:
        self.books = Books("USD", Decimal("50000.00"))
        self.refunds_on = True
        self.orders: dict[str, Order] = {}
        self.esims: dict[str, Esim] = {}  # those that the account holds now
        self.ever_sold: dict[str, Esim] = {}
        self._random = random
        self._assignments = 0

    def charge(
        self, bundle: Bundle, quantity: int, top_up: bool, at: datetime, *, in_portal: bool = False
    ) -> Order:
        """What is sold in the portal leaves the balance as it is, as in every simulator."""
        reference = str(uuid.UUID(int=self._random.getrandbits(128), version=4))
        sales = [
            Sale(
                reference=f"{reference}-{place}" if place else reference,
                kind="top_up" if top_up else "purchase",
                state="pending",
                package=bundle.name,
                iccid=None,
                charged=bundle.price,
                seeded=in_portal,
            )
            for place in range(quantity)
        ]
        order = self.orders[reference] = Order(
            reference=reference,
            bundle=bundle,
            price=bundle.price,
            sales=sales,
            created_at=at,
            source_ip="192.0.2.10" if in_portal else "127.0.0.1",
        )
        self.books.sales += sales
        if not in_portal:
            self.books.balance -= bundle.price * quantity
        return order

    def complete(self, order: Order, targets: list[Esim]) -> None:
        """Puts the bundle on these eSIMs or, with none, on new ones."""
        order.esims = targets or [self._issue(order) for _ in order.sales]
        for place, (esim, sale) in enumerate(zip(order.esims, order.sales, strict=True)):
            self._assignments += 1
            sale.state, sale.iccid = "delivered", esim.iccid
            esim.assignments.append(
                Assignment(
                    id=str(4000 + self._assignments),
                    reference=f"{order.reference}-{place}",
                    bundle=order.bundle,
                    sale=sale,
                    assigned_at=order.created_at,
                    remaining=order.bundle.size,
                )
            )
            esim.history.append((order.created_at, "Bundle Applied", order.bundle.name))

    def revoke(self, esim: Esim, assignment: Assignment, refunded_to: str | None) -> None:
        assignment.revoked, name = True, assignment.bundle.name
        esim.history.append((clock.now(), "Bundle Revoked", name))
        if refunded_to:
            esim.history.append((clock.now(), f"Bundle Refunded To {refunded_to.title()}", name))
        if refunded_to == "balance":
            self.repay(assignment)
        if not esim.installed_at and all(each.revoked for each in esim.assignments):
            del self.esims[esim.iccid]

    def repay(self, assignment: Assignment) -> None:
        sale = assignment.sale
        sale.state, sale.returned = "refunded", sale.charged
        self.books.balance += sale.returned

    def draw(self, esim: Esim, size: int, country: Country, at: datetime) -> list[Assignment]:
        """Passes what the bundles allow of this many bytes, and returns those that it drew on."""
        drawn = []
        for assignment in esim.assignments:
            if size and assignment.state in ("queued", "active"):
                if assignment.started_at is None:
                    assignment.started_at = at
                    assignment.ends_at = at + timedelta(days=assignment.bundle.days)
                passed = min(size, assignment.remaining) if assignment.bundle.gb else size
                assignment.remaining = max(assignment.remaining - passed, 0)
                esim.used_bytes, size = esim.used_bytes + passed, size - passed
                drawn.append(assignment)
        esim.installed_at, esim.last_seen = esim.installed_at or at, (at, country)
        return drawn

    def _issue(self, order: Order) -> Esim:
        esim = Esim(
            iccid=f"{_ICCID_PREFIX}{len(self.ever_sold) + 1:013d}",
            matching_id=f"GO-{self._random.getrandbits(48):012X}",
            profile=order.bundle.profile,
            assigned_at=order.created_at,
        )
        self.esims[esim.iccid] = self.ever_sold[esim.iccid] = esim
        return esim
