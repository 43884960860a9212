"""What a support desk asks of a provider about one eSIM. None means "not told"."""

from dataclasses import dataclass
from datetime import date, datetime

from app.providers.values import InstallState


@dataclass(frozen=True, slots=True)
class DailyUsage:
    day: date
    used_bytes: int | None


@dataclass(frozen=True, slots=True)
class CountryUsage:
    country: str | None  # ISO alpha-2
    name: str | None
    used_bytes: int | None


@dataclass(frozen=True, slots=True)
class UsageHistory:
    days: tuple[DailyUsage, ...]  # oldest first; a day with no traffic may be absent
    countries: tuple[CountryUsage, ...]  # largest first


@dataclass(frozen=True, slots=True, kw_only=True)
class Attachment:
    """A mobile network that an eSIM was seen on."""

    operator: str | None = None
    country: str | None = None
    mcc: str | None = None
    mnc: str | None = None
    technology: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class LiveStatus:
    state: str | None = None  # the provider's own word
    install_state: InstallState | None = None
    last_network: Attachment | None = None
    last_used_at: datetime | None = None
    device_model: str | None = None
    imei: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class NetworkEvent:
    at: datetime
    kind: str
    network: Attachment
    allowed: bool | None = None
    detail: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Location:
    latitude: float
    longitude: float
    accuracy_metres: int | None = None
    at: datetime | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Traffic:
    """What an eSIM is allowed to do."""

    data: bool
    outgoing_calls: bool
    incoming_calls: bool
    outgoing_sms: bool
