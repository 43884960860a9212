"""What adapters speak: the gateway's own values, free of any provider's dialect.

`Offer` and `Reading` are stored as JSON, so a new field needs a default.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import auto
from typing import Generic, TypeVar

from app.core.activation import ActivationCode
from app.core.money import Money
from app.core.words import Word

T = TypeVar("T")


class Capability(Word):
    PURCHASE = auto()
    TOP_UP = auto()
    SUSPEND = auto()
    REFUND = auto()
    USAGE = auto()
    METERING = auto()
    STOCK = auto()
    WEBHOOKS = auto()
    USAGE_HISTORY = auto()
    LIVE_STATUS = auto()
    NETWORK_EVENTS = auto()
    LOCATION = auto()
    SMS = auto()
    SPEED_LIMIT = auto()
    TRAFFIC_RESTRICTIONS = auto()
    TIER = auto()
    TERMINATE = auto()
    RECURRING = auto()
    POOL_FUNDING = auto()
    ADMINISTRATION = auto()
    DEVICE_LIST = auto()


class Allowance(Word):
    LIMITED = auto()
    UNLIMITED = auto()
    PAY_AS_YOU_GO = auto()


class ValidityStart(Word):
    PURCHASE = auto()
    INSTALLATION = auto()
    FIRST_USE = auto()


class EsimStatus(Word):
    READY = auto()
    ACTIVE = auto()
    DEPLETED = auto()
    EXPIRED = auto()
    SUSPENDED = auto()
    TERMINATED = auto()
    UNKNOWN = auto()


class InstallState(Word):
    NOT_INSTALLED = auto()
    INSTALLED = auto()
    ENABLED = auto()
    DISABLED = auto()
    DELETED = auto()


class OrderKind(Word):
    PURCHASE = auto()
    TOP_UP = auto()


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    """Part of a long list. `cursor` is plain text that resumes it, also in another process.

    Loop over `items` once: where a provider has no pages they are parsed on the way, and may
    raise Garbled.
    """

    items: Iterable[T]
    cursor: str | None = None


@dataclass(frozen=True, slots=True)
class Network:
    name: str
    country: str | None = None
    technology: str | None = None


@dataclass(frozen=True, slots=True)
class Quota:
    """Minutes or messages in a package; `count` is None when there is no limit."""

    count: int | None


@dataclass(frozen=True, slots=True)
class Recurrence:
    every: int | None = None
    unit: str | None = None  # DAY, WEEK or MONTH
    times: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Offer:
    """Something a provider sells. With neither `cost` nor `retail_price` it is not for sale."""

    code: str
    name: str
    allowance: Allowance
    data_bytes: int | None = None  # only when LIMITED
    validity_days: int | None = None
    countries: tuple[str, ...] = ()  # ISO alpha-2, upper case, sorted
    region: str | None = None
    cost: Money | None = None  # what the provider charges, fees included
    # Where the provider charges fractions of a cent: the true figure, which `cost` rounds up.
    exact_cost: Decimal | None = None
    kept_fee: Money | None = None  # the part of the cost that a refund does not return
    retail_price: Money | None = None  # the operator's own price, kept at the provider: no markup
    usage_currency: str | None = None  # what pay-as-you-go usage is billed in
    voice_minutes: Quota | None = None
    sms: Quota | None = None
    networks: tuple[Network, ...] = ()
    recurrence: Recurrence | None = None
    starts: ValidityStart | None = None  # when its days begin to count
    daily_bytes: int | None = None  # full-speed data a day, where there is a daily quota
    day_pass_of: str | None = None  # the provider's code, where this is one length of a day pass
    throttled_kbps: int | None = None  # the speed once that quota is used
    roaming_data_bytes: int | None = None  # where less than `data_bytes` may be used abroad
    home_countries: tuple[str, ...] = ()  # where `roaming_data_bytes` does not apply
    description: str | None = None  # the provider's, as plain text
    notes: tuple[str, ...] = ()  # what the provider wants a buyer to read first, as plain text
    # What a GB of pay-as-you-go usage costs in `usage_currency`, by ISO alpha-2 code.
    cost_per_gb: Mapping[str, Decimal] = field(default_factory=dict)
    least_price: Money | None = None  # the provider forbids selling it for less
    # What the provider can do in general but not for eSIMs of this offer, and why.
    lacks: Mapping[Capability, str] = field(default_factory=dict)
    # The adapter's own notes, handed back to it untouched.
    traits: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class EsimRef:
    """How to name an eSIM to its provider."""

    handle: str  # the provider's lasting id for it, unique in the account
    iccid: str  # in the provider's spelling


class PackageState(Word):
    PENDING = auto()
    ACTIVE = auto()
    DEPLETED = auto()
    EXPIRED = auto()
    BLOCKED = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class HeldPackage:
    """One package that is on an eSIM now."""

    reference: str | None = None  # equals the `Delivery.reference` that put it there
    name: str | None = None
    state: PackageState | None
    allowance: Allowance
    used_bytes: int | None = None
    total_bytes: int | None = None
    activated_at: datetime | None = None
    expires_at: datetime | None = None
    series: str | None = None  # shared by the instalments of a recurring package
    unrefundable: str | None = None  # why the provider would not take it back now, for subscribers

    @property
    def remaining_bytes(self) -> int | None:
        return _remaining(self)


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """An eSIM as its provider sees it. None always means "not told", never zero or false."""

    allowance: Allowance
    used_bytes: int | None = None  # None before activation too
    total_bytes: int | None = None  # only when LIMITED
    activated_at: datetime | None = None
    expires_at: datetime | None = None
    status: EsimStatus | None = None  # the life of the plan; never SUSPENDED, see `suspended`
    suspended: bool | None = None
    install_state: InstallState | None = None
    tier: str | None = None
    packages: tuple[HeldPackage, ...] = ()  # empty where the provider gives only totals
    unrefundable: str | None = None  # as a package's, for any order that has none in `packages`

    @property
    def remaining_bytes(self) -> int | None:
        return _remaining(self)

    def refund_obstacle(self, reference: str | None) -> str | None:
        """Why the provider would refuse to refund the delivery with this reference, if it would."""
        own = (each for each in self.packages if each.reference == reference)
        return next(own, self).unrefundable

    def held_packages(self, name: str | None) -> tuple[HeldPackage, ...]:
        """Where the provider merges top-ups into one allowance, that is the one package."""
        empty = self.allowance is Allowance.LIMITED and not self.total_bytes
        if self.packages or empty or self.status is EsimStatus.TERMINATED:
            return self.packages
        whole = HeldPackage(
            name=name,
            state=_PACKAGE_STATES.get(self.status),
            allowance=self.allowance,
            used_bytes=self.used_bytes,
            total_bytes=self.total_bytes,
            activated_at=self.activated_at,
            expires_at=self.expires_at,
        )
        return (whole,)


_PACKAGE_STATES: Mapping[EsimStatus | None, PackageState] = {
    EsimStatus.READY: PackageState.PENDING,
    EsimStatus.ACTIVE: PackageState.ACTIVE,
    EsimStatus.DEPLETED: PackageState.DEPLETED,
    EsimStatus.EXPIRED: PackageState.EXPIRED,
}


def _remaining(counted: Reading | HeldPackage) -> int | None:
    if counted.allowance is not Allowance.LIMITED or counted.total_bytes is None:
        return None
    return max(counted.total_bytes - (counted.used_bytes or 0), 0)


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    """An eSIM that the account has sold."""

    ref: EsimRef
    status: EsimStatus = EsimStatus.UNKNOWN  # never SUSPENDED, see `suspended`
    suspended: bool | None = None
    activation_code: ActivationCode | None = None
    install_pin: str | None = field(default=None, repr=False)
    phone_number: str | None = None  # E.164
    sim_pin: str | None = field(default=None, repr=False)  # unlocks the SIM once it is installed
    apn: str | None = None
    tier: str | None = None
    offer_code: str | None = None
    order_key: str | None = None  # our `Purchase.key`, where the provider echoes it
    created_at: datetime | None = None
    reading: Reading | None = None  # where the same reply holds one
    partial: bool = False  # `Provider.describe` would tell more of the install data
    status_lags: bool = False  # the status is a stored one, and `Provider.describe` has the live


class SaleState(Word):
    PENDING = auto()
    DELIVERED = auto()
    FAILED = auto()
    REFUNDED = auto()
    UNCLEAR = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Sale:
    """A purchase or top-up in the provider's own records."""

    reference: str  # equals `Delivery.reference`
    kind: OrderKind
    state: SaleState
    iccid: str | None = None
    handle: str | None = None  # the eSIM's. Where it is set it decides, as an ICCID may be reused
    offer_code: str | None = None
    name: str | None = None
    cost: Money | None = None
    refunded: Money | None = None
    hides_refund: bool = False  # the provider lists it as DELIVERED after a refund too
    order_key: str | None = None
    series: str | None = None  # equals `HeldPackage.series`
    created_at: datetime | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Charge:
    """Pay-as-you-go usage that the provider has billed."""

    id: str  # the same by webhook and by poll
    iccid: str
    amount: Decimal  # positive, and often finer than a cent
    currency: str | None
    used_bytes: int | None = None
    country: str | None = None  # ISO alpha-2
    at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Hint:
    """What a webhook points at. It only brings a poll forward; a charge alone is taken as told."""

    event_id: str  # the same for every delivery of one event
    event: str
    reference: str | None = None  # an `Accepted.reference`
    order_key: str | None = None
    iccid: str | None = None
    handle: str | None = None  # the eSIM's. Where it is set it decides, as an ICCID may be reused
    charge: Charge | None = None
    # Events have no id or time, so `event_id` is a hash that a later event may have too.
    recurs: bool = False


@dataclass(frozen=True, slots=True)
class Device:
    """A phone, tablet or watch that takes an eSIM."""

    brand: str
    name: str
    os: str | None = None
