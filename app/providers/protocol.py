"""What every provider does, and a small protocol for each thing that only some do.

An adapter has a capability by implementing its protocol, so the two cannot drift apart.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from pydantic import BaseModel, SecretStr

from app.core.money import Money
from app.providers.diagnostics import LiveStatus, Location, NetworkEvent, Traffic, UsageHistory
from app.providers.errors import ProviderError
from app.providers.http import Endpoint, ProviderHttp
from app.providers.operations import (
    Cancellation,
    Credit,
    Delivery,
    Operation,
    Purchase,
    RefundPolicy,
    TopUp,
)
from app.providers.values import (
    Capability,
    Charge,
    Device,
    EsimRef,
    Hint,
    Offer,
    Page,
    Profile,
    Reading,
    Sale,
)


class Provider(Protocol):
    @property
    def slug(self) -> str: ...

    @property
    def name(self) -> str: ...

    @property
    def http(self) -> ProviderHttp: ...

    @property
    def endpoints(self) -> Sequence[Endpoint]:
        """Every call that the adapter can make."""

    @property
    def limitations(self) -> Mapping[Capability, str]:
        """Why a capability is missing. Subscribers read these, so they name no provider.

        One that is listed here is off even if the adapter implements it, as when a setting
        says that the account lacks it.
        """

    @property
    def purchase(self) -> Operation[Purchase, Delivery]: ...

    async def offers(self) -> Sequence[Offer]:
        """The whole catalogue or an error, never a part. An unreadable entry is skipped."""

    async def balance(self) -> Money: ...

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        """A result by handle for each eSIM, and for any others that a bulk call brought along."""

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        """One sold eSIM with all its install data. Raises Rejected if there is none."""

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        """The account's sold eSIMs: no unsold stock, and none that is still being issued."""

    async def list_sales(self, cursor: str | None) -> Page[Sale]: ...


@runtime_checkable
class ReadsWholeAccount(Protocol):
    """No capability, but a habit: a read of many eSIMs may bring all the others along."""

    @property
    def read_singly_up_to(self) -> int: ...


@runtime_checkable
class ListsNoTopUps(Protocol):
    """Another habit: `list_sales` shows only purchases, so a top-up is not missed there."""

    @property
    def lists_no_top_ups(self) -> bool: ...


@runtime_checkable
class TopsUp(Protocol):
    @property
    def top_up(self) -> Operation[TopUp, Delivery]: ...

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]: ...


@runtime_checkable
class Refunds(Protocol):
    @property
    def refund(self) -> Operation[Cancellation, Credit]: ...

    @property
    def refund_policy(self) -> RefundPolicy: ...


@runtime_checkable
class Suspends(Protocol):
    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        """Sets an absolute state, so a lost reply is recovered by sending it again."""


@runtime_checkable
class KeepsStock(Protocol):
    """eSIMs exist before they are sold, and only our own claim reserves one."""

    async def free_profiles(self, offer: Offer) -> Sequence[EsimRef]: ...

    async def stock_count(self) -> int: ...


@runtime_checkable
class Meters(Protocol):
    async def charges_after(self, cursor: str | None) -> Page[Charge]:
        """The next charges, oldest first. The cursor stops advancing once there are no more."""


@dataclass(frozen=True, slots=True)
class Registration:
    events: Sequence[str]
    secret: str | None  # set where registering issues a new signing secret
    # Set where the provider has no call for it: what the operator must do in its portal.
    by_hand: str | None = None


@runtime_checkable
class SendsWebhooks(Protocol):
    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        """Verify the raw bytes, then parse them. Header names are in lower case.

        Raises BadSignature, also when no secret is set, or Garbled.
        """

    async def register_webhook(self, url: str) -> Registration: ...


@runtime_checkable
class SendsUnsignedWebhooks(Protocol):
    """For a SendsWebhooks whose provider signs nothing, so that `read_webhook` only parses.

    The gateway adds this secret to the address, and checks it on each delivery. It takes no
    charge from such an event.
    """

    @property
    def webhook_url_secret(self) -> SecretStr | None: ...


@runtime_checkable
class ListsDevices(Protocol):
    async def compatible_devices(self) -> Sequence[Device]: ...


@runtime_checkable
class ReportsHistory(Protocol):
    async def usage_history(self, esim: EsimRef, days: int) -> UsageHistory:
        """The last 1 to 90 UTC days, today included."""


@runtime_checkable
class ReportsLiveStatus(Protocol):
    async def live_status(self, esim: EsimRef) -> LiveStatus: ...


@runtime_checkable
class ReportsNetworkEvents(Protocol):
    async def network_events(self, esim: EsimRef) -> Sequence[NetworkEvent]:
        """The last seven days, newest first."""


@runtime_checkable
class Locates(Protocol):
    async def locate(self, esim: EsimRef) -> Location | None: ...


@runtime_checkable
class SendsSms(Protocol):
    async def send_sms(self, esim: EsimRef, message: str, sender: str | None) -> None:
        """Never safe to repeat. Raises InvalidInput for a `message` that cannot be carried."""


@runtime_checkable
class LimitsSpeed(Protocol):
    async def speed_limit(self, esim: EsimRef) -> int | None:
        """In kbit/s; None when there is no limit."""

    async def set_speed_limit(self, esim: EsimRef, kbps: int | None) -> None:
        """Raises InvalidInput for a `kbps` that the network does not offer."""


@runtime_checkable
class RestrictsTraffic(Protocol):
    async def traffic(self, esim: EsimRef) -> Traffic: ...

    async def set_traffic(self, esim: EsimRef, traffic: Traffic) -> None: ...


@runtime_checkable
class HasTiers(Protocol):
    @property
    def tiers(self) -> Sequence[str]: ...

    async def set_tier(self, esim: EsimRef, tier: str) -> None: ...


@runtime_checkable
class Terminates(Protocol):
    async def terminate(self, esim: EsimRef) -> None:
        """Final, and safe to repeat."""


@runtime_checkable
class Renews(Protocol):
    async def set_renewal(self, esim: EsimRef, reference: str, renew: bool) -> None:
        """Stop or resume the series that the delivery with this reference began."""


@runtime_checkable
class FundsPool(Protocol):
    async def fund_pool(self, amount: Money, key: str) -> None:
        """Move prepaid budget into the balance, once per key."""


@dataclass(frozen=True, slots=True, kw_only=True)
class NamedOperation:
    """Account administration that has no field of its own. A command is one that writes."""

    name: str
    description: str
    endpoint: Endpoint
    arguments: type[BaseModel]  # forbids unknown fields


@runtime_checkable
class Administers(Protocol):
    @property
    def named_operations(self) -> Mapping[str, NamedOperation]: ...

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        """The provider's JSON reply, not yet redacted."""


CAPABILITY_OF: Mapping[type, Capability] = {
    TopsUp: Capability.TOP_UP,
    Suspends: Capability.SUSPEND,
    Refunds: Capability.REFUND,
    Meters: Capability.METERING,
    KeepsStock: Capability.STOCK,
    SendsWebhooks: Capability.WEBHOOKS,
    ReportsHistory: Capability.USAGE_HISTORY,
    ReportsLiveStatus: Capability.LIVE_STATUS,
    ReportsNetworkEvents: Capability.NETWORK_EVENTS,
    Locates: Capability.LOCATION,
    SendsSms: Capability.SMS,
    LimitsSpeed: Capability.SPEED_LIMIT,
    RestrictsTraffic: Capability.TRAFFIC_RESTRICTIONS,
    HasTiers: Capability.TIER,
    Terminates: Capability.TERMINATE,
    Renews: Capability.RECURRING,
    FundsPool: Capability.POOL_FUNDING,
    Administers: Capability.ADMINISTRATION,
    ListsDevices: Capability.DEVICE_LIST,
}


def capabilities_of(provider: Provider) -> frozenset[Capability]:
    optional = (each for feature, each in CAPABILITY_OF.items() if isinstance(provider, feature))
    switched_on = set(optional) - set(provider.limitations)
    return frozenset({Capability.PURCHASE, Capability.USAGE, *switched_on})
