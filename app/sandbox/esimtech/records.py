"""What the platform keeps. Its times are UTC, in whole seconds and with no zone."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal

from app.sandbox.books import Sale
from app.sandbox.world import Country

RESELLER_ID = 7
RESELLER_NAME = "Sandbox Reseller"
STOCK_ACCOUNT_ID = 40
SPONSOR_ID = 101
SPONSOR_NAME = "SP01"
IMSI_PREFIX = 99904
NETWORK_PROFILE_ID = 79
FOREIGN_PROFILE_ID = 80  # another reseller's
SMDP_SERVER = "smdp.example.com"

INVALID_REQUEST = 2
DUPLICATE = 4
NOT_FOUND = 6
NOT_VISIBLE = 11
IMPOSSIBLE = 14
HLR_ERROR = 15
END_OF_LIFE = 17
TIMEOUT = 18


class Refuse(Exception):
    """Ends an operation with this `status.code`."""

    def __init__(self, code: int, message: str, payload: object = None) -> None:
        super().__init__(message)
        self.code = code
        self.payload = payload


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


@dataclass(slots=True)
class Account:
    id: int
    name: str
    balance: Decimal
    package_only: bool


@dataclass(slots=True)
class Zone:
    id: int
    name: str
    countries: list[Country]


@dataclass(slots=True, kw_only=True)
class Template:
    id: int
    name: str
    zone: Zone
    size: int  # 0 is unlimited
    days: int
    cost: Decimal | None
    deleted: bool = False
    recurring: bool = False
    period: tuple[int, int] = (2, 1)  # a periodicity type and its frequency: monthly
    occurrences: int | None = None
    throttle_kbps: int | None = None
    rollover: bool = False
    throttle_error_action: int = 0


@dataclass(slots=True)
class Series:
    id: int
    template: Template
    active: bool = True
    instalments: int = 0


@dataclass(slots=True, kw_only=True)
class Package:
    id: int
    holder: "Subscriber"
    template: Template
    size: int
    days: int
    priority: int
    assigned_at: datetime
    sale: Sale
    series: Series | None = None
    activated_at: datetime | None = None
    expires_at: datetime | None = None
    used: int = 0
    voip_seconds: int = 0
    active: bool = True

    @property
    def is_live(self) -> bool:
        return self.active and not (self.expires_at and self.expires_at <= now())


@dataclass(slots=True)
class Session:
    at: datetime
    country: Country
    size: int
    cost: Decimal
    package_id: int


@dataclass(slots=True, kw_only=True)
class Subscriber:
    id: int
    iccid: str
    matching_id: str
    created_at: datetime
    msisdn: str
    account_id: int = STOCK_ACCOUNT_ID
    balance: Decimal = Decimal(0)
    history: list[tuple[datetime, str]]
    sold_at: datetime | None = None
    installed_at: datetime | None = None
    last_seen: tuple[datetime, Country] | None = None
    packages: list[Package] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    sessions: list[Session] = field(default_factory=list)
    barred: frozenset[str] = frozenset()  # of Data, Moc, Mtc and Mosms
    kbps: int = 0
    inbox: list[dict[str, str]] = field(default_factory=list)
    details: dict[str, object] = field(default_factory=dict)  # contact, steering list and plans

    @property
    def imsi(self) -> str:
        return f"{IMSI_PREFIX}{self.id:010}"

    @property
    def sim_id(self) -> int:
        return 50_000_000 + self.id

    @property
    def status(self) -> str:
        return self.history[-1][1]

    @property
    def activation_code(self) -> str:
        return f"LPA:1${SMDP_SERVER}${self.matching_id}"

    @property
    def is_terminated(self) -> bool:
        return self.status == "EndOfLife"

    def become(self, status: str) -> None:
        if status != self.status:
            self.history.append((now(), status))

    def require_alive(self) -> None:
        if self.is_terminated:
            raise Refuse(END_OF_LIFE, "Subscriber is end of life")
