"""What a support desk reads. For staff, each field is a live call to the provider."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Annotated, Any

from app.access.caller import Scope
from app.core.text import within
from app.esims import tables
from app.graphql.context import Info
from app.graphql.declare import LIVE_CALL, arg, field, output, require
from app.graphql.scalars import ByteCount
from app.providers import diagnostics, protocol
from app.providers.values import InstallState


async def usage_history(
    root: tables.Esim,
    info: Info,
    days: Annotated[int | None, arg("How many UTC days back: 7 unless given, 90 at most.")] = None,
) -> diagnostics.UsageHistory:
    services, caller = info.context.services, info.context.caller
    if caller.owner is not None:
        return await services.histories.for_owner(root, within(days, "days", 1, 90, 7))
    require(caller, Scope.SUPPORT)
    provider = services.inventory.require(root, protocol.ReportsHistory)
    return await provider.usage_history(root.ref, within(days, "days", 1, 90, 7))


async def live_status(root: tables.Esim, info: Info) -> diagnostics.LiveStatus:
    provider = info.context.services.inventory.require(root, protocol.ReportsLiveStatus)
    return await provider.live_status(root.ref)


async def network_events(root: tables.Esim, info: Info) -> Sequence[diagnostics.NetworkEvent]:
    provider = info.context.services.inventory.require(root, protocol.ReportsNetworkEvents)
    return await provider.network_events(root.ref)


async def location(root: tables.Esim, info: Info) -> diagnostics.Location | None:
    async with info.context.audited("Esim.location", {"esimId": root.id}) as verdict:
        verdict.subject_id = root.id
        return await info.context.services.inventory.require(root, protocol.Locates).locate(
            root.ref
        )


async def speed_limit(root: tables.Esim, info: Info) -> int | None:
    provider = info.context.services.inventory.require(root, protocol.LimitsSpeed)
    return await provider.speed_limit(root.ref)


async def traffic(root: tables.Esim, info: Info) -> diagnostics.Traffic:
    provider = info.context.services.inventory.require(root, protocol.RestrictsTraffic)
    return await provider.traffic(root.ref)


@output
class DailyUsage:
    """Data used on one UTC day."""

    day: date = field("The day.")
    used_bytes: ByteCount | None = field("Null if there was use of unknown size.")


@output
class CountryUsage:
    """Data used in one country."""

    country: str | None = field("Its ISO 3166-1 alpha-2 code, if known.")
    name: str | None = field("Its name, as the provider gives it.")
    used_bytes: ByteCount | None = field("Null if there was use of unknown size.")


@output
class UsageHistory:
    """Usage over a period."""

    days: list[DailyUsage] = field("Oldest first. A day with no traffic may be absent.")
    countries: list[CountryUsage] = field("Largest first.")


@output
class NetworkAttachment:
    """A mobile network that an eSIM was seen on. Null means that the provider does not say."""

    operator: str | None = field("The network's name.")
    country: str | None = field("Its ISO 3166-1 alpha-2 country.")
    mcc: str | None = field("The mobile country code.")
    mnc: str | None = field("The mobile network code.")
    technology: str | None = field("Such as `4G - LTE`.")


@output
class LiveStatus:
    """An eSIM as the network sees it now. Null means that the provider does not say."""

    state: str | None = field("The provider's own word for it.")
    install_state: InstallState | None = field("Whether it is on a device.")
    last_network: NetworkAttachment | None = field("Where it last attached.")
    last_used_at: datetime | None = field("When it last passed traffic.")
    device_model: str | None = field("The device's model.")
    imei: str | None = field("The device's IMEI.")


@output
class NetworkEvent:
    """An attach or a data session."""

    at: datetime = field("When it happened.")
    kind: str = field("The provider's own word for it.")
    network: NetworkAttachment = field("On which network.")
    allowed: bool | None = field("Whether the network let it through, if known.")
    detail: str | None = field("What else the provider says.")


@output
class Location:
    """Where the network last placed an eSIM."""

    latitude: float = field("In degrees.")
    longitude: float = field("In degrees.")
    accuracy_metres: int | None = field("The radius of doubt.")
    at: datetime | None = field("When it was placed there.")


@output
class Traffic:
    """What an eSIM is allowed to do."""

    data: bool = field("Use data.")
    outgoing_calls: bool = field("Make calls.")
    incoming_calls: bool = field("Take calls.")
    outgoing_sms: bool = field("Send text messages.")


def _live(description: str, resolver: Callable[..., Any], needs: Scope = Scope.SUPPORT) -> Any:
    return field(description, resolver, needs=needs, cost=LIVE_CALL)


@output
class Diagnostics:
    usage_history: UsageHistory | None = field(
        "Usage by day and by country, where the provider reports it. An API key needs the SUPPORT "
        "scope and reads it live; the eSIM's subscriber gets a copy up to 15 minutes old.",
        usage_history,
        cost=LIVE_CALL,
    )
    live_status: LiveStatus | None = _live("Its state and last network, live.", live_status)
    network_events: list[NetworkEvent] | None = _live(
        "The last seven days' events, newest first.", network_events
    )
    location: Location | None = _live(
        "Where it is; null if there is no fix. Every read is audited.", location, Scope.LOCATION
    )
    speed_limit_kbps: int | None = _live("Its speed limit; null if it has none.", speed_limit)
    traffic: Traffic | None = _live("What it is allowed to do.", traffic)
