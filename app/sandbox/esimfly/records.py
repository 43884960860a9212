"""The eSIMs and orders that the account holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import Self

from app.sandbox.books import Sale
from app.sandbox.esimfly.catalog import Package
from app.sandbox.world import Country

MB = 2**20
GB = 2**30
SMDP_ADDRESS = "smdp.example.com"
_TIME_TO_ACTIVATE = timedelta(days=180)


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(slots=True, kw_only=True)
class Order:
    id: int
    reference: str
    package: Package
    amount: Decimal
    created_at: datetime
    status: str  # pending, completed, failed or cancelled
    top_up: bool = False
    was_pending: bool = False
    # What it bought or, for a top-up, what it was added to.
    esims: list["Esim"] = field(default_factory=list)

    @property
    def package_name(self) -> str:
        return f"Top-up: {self.package.name}" if self.top_up else self.package.name


@dataclass(frozen=True, slots=True)
class OrderList:
    orders: list[Order]
    completed: int
    revenue: Decimal | int

    @classmethod
    def of(cls, orders: Iterable[Order], by: str, *, descending: bool) -> Self:
        ordered = sorted(orders, key=attrgetter(by, "id"), reverse=descending)
        paid = [each.amount for each in ordered if each.status == "completed"]
        return cls(ordered, len(paid), sum(paid))


@dataclass(slots=True, kw_only=True)
class Esim:
    id: int
    iccid: str
    matching_id: str
    install_pin: str | None
    order: Order
    sale: Sale
    total_bytes: int | None  # None: unlimited
    days: int
    pending: bool = True
    ended: str | None = None  # CANCELLED or DELETED
    suspended: bool = False
    installed_at: datetime | None = None
    activated_at: datetime | None = None
    expires_at: datetime | None = None
    used_bytes: int = 0
    traffic: dict[tuple[date, Country], int] = field(default_factory=dict)
    attachments: list[tuple[datetime, Country]] = field(default_factory=list)
    last_used_at: datetime | None = None
    inbox: list[str] = field(default_factory=list)

    @property
    def package(self) -> Package:
        return self.order.package

    @property
    def lpa(self) -> str:
        return f"LPA:1${SMDP_ADDRESS}${self.matching_id}"

    @property
    def remaining_bytes(self) -> int | None:
        return None if self.total_bytes is None else self.total_bytes - self.used_bytes

    @property
    def deadline(self) -> datetime:
        """The end of the plan or, before first use, the last moment to start it."""
        return self.expires_at or self.order.created_at + _TIME_TO_ACTIVATE

    @property
    def status(self) -> str:
        """The lifecycle, which suspension does not touch."""
        if self.ended:
            return self.ended
        if self.pending:
            return "PENDING"
        if self.deadline <= now():
            return "EXPIRED"
        if self.remaining_bytes == 0:
            return "DEPLETED"
        return "ACTIVE" if self.activated_at else "NEW"

    @property
    def toppable(self) -> bool:
        if self.suspended or self.ended:
            return False
        return bool(self.activated_at) or (self.status == "NEW" and self.package.own_network)

    @property
    def cancellable(self) -> bool:
        if self.package.phone_line:
            return not self.ended and now() - self.order.created_at < timedelta(days=3)
        return self.status == "NEW" and not self.installed_at

    def consume(self, size: int, country: Country, at: datetime) -> None:
        if self.activated_at is None:
            self.activated_at, self.expires_at = at, at + timedelta(days=self.days)
        if not self.attachments or self.attachments[-1][1] != country:
            self.attachments.append((at, country))
        if self.remaining_bytes is not None:
            size = min(size, self.remaining_bytes)
        self.used_bytes += size
        self.traffic[at.date(), country] = self.traffic.get((at.date(), country), 0) + size
        self.last_used_at = at

    def recharge(self, package: Package) -> None:
        self.total_bytes = (self.total_bytes or 0) + (package.gb or 0) * GB
        self.days += package.days
        if self.expires_at:
            self.expires_at = max(self.expires_at, now()) + timedelta(days=package.days)
