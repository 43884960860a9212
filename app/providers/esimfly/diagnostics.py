"""Support replies as the gateway's values."""

from app.core.countries import find_country
from app.providers.diagnostics import (
    Attachment,
    CountryUsage,
    DailyUsage,
    LiveStatus,
    NetworkEvent,
    UsageHistory,
)
from app.providers.esimfly import wire
from app.providers.esimfly.translate import install_state, megabytes


def usage_history(report: wire.Report) -> UsageHistory:
    days = [DailyUsage(each.day, megabytes(each.data_mb)) for each in report.daily_usage]
    countries = [
        CountryUsage(find_country(each.country or ""), each.country, megabytes(each.data_mb))
        for each in report.by_country
    ]
    return UsageHistory(
        tuple(sorted(days, key=lambda each: each.day)),
        tuple(sorted(countries, key=lambda each: each.used_bytes or 0, reverse=True)),
    )


def live_status(live: wire.Live) -> LiveStatus:
    network = _attachment(live.last_network or wire.Attachment())
    return LiveStatus(
        state=live.status,
        install_state=install_state(live.profile, live.esim_status),
        # An eSIM that has never connected has a `last_network` full of nulls.
        last_network=None if network == Attachment() else network,
        last_used_at=live.last_usage_date,
        device_model=live.model,
        imei=live.imei,
    )


def network_event(event: wire.Event) -> NetworkEvent:
    return NetworkEvent(
        at=event.time,
        kind=event.event_type,
        network=_attachment(event),
        allowed=event.is_allowed,
        detail=event.data_response or event.req_type,
    )


def _attachment(network: wire.Attachment) -> Attachment:
    return Attachment(
        operator=network.operator,
        country=find_country(network.country_iso2 or network.country or ""),
        mcc=network.mcc,
        mnc=network.mnc,
        technology=network.connection_type,
    )
