"""What a support desk sees and sends: history, live status, events, speed and SMS."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from app.core.countries import find_country
from app.core.errors import InvalidInput
from app.core.sizes import MAX_BYTES
from app.core.text import required_text
from app.providers.diagnostics import (
    Attachment,
    CountryUsage,
    DailyUsage,
    LiveStatus,
    Location,
    NetworkEvent,
    Traffic,
    UsageHistory,
)
from app.providers.drift import look_up
from app.providers.errors import Garbled
from app.providers.esimtech.client import entries
from app.providers.esimtech.wire import Event, Fix, ProfileState, Subscriber, UsageDay
from app.providers.values import InstallState
from app.providers.wire import parse_each

SPEEDS = (32, 64, 128, 256, 384, 512, 1024, 2048, 3072, 5120, 7680, 10240, 20480, 51200, 102400)

_INSTALL_STATES = {
    "available": InstallState.NOT_INSTALLED,
    "released": InstallState.NOT_INSTALLED,
    "installed": InstallState.INSTALLED,
    "enable": InstallState.ENABLED,
    "enabled": InstallState.ENABLED,
    "disable": InstallState.DISABLED,
    "disabled": InstallState.DISABLED,
    "deleted": InstallState.DELETED,
}
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DIAMETER_SUCCESS = "2001"

_DEFAULT_SENDER = "eSIM"
_SENDER = re.compile(r"[A-Za-z0-9 .-]{1,11}|\+?[0-9]{1,15}")
_GSM_ESCAPED = frozenset("^{}\\[~]|")  # each takes two of an SMS's 160 places


def usage_history(days: Sequence[UsageDay]) -> UsageHistory:
    by_country: Counter[str | None] = Counter()
    names: dict[str | None, str | None] = {}
    daily = []
    for day in sorted(days, key=lambda each: each.day):
        records = [record for record in day.records if record.is_data]
        used = day.data_bytes or sum(record.quantity for record in records)
        daily.append(DailyUsage(day.day, min(used, MAX_BYTES)))
        for record in records:
            country = find_country(record.country_alpha2)
            by_country[country] += record.quantity
            names[country] = record.country if country else None
    countries = (
        CountryUsage(country, names[country], min(used, MAX_BYTES))
        for country, used in by_country.most_common()
    )
    return UsageHistory(tuple(daily), tuple(countries))


def live_status(subscriber: Subscriber, states: Sequence[ProfileState]) -> LiveStatus:
    current = next((each.status.lower() for each in states if each.end is None), "")
    seen = subscriber.network_info
    attached = seen and seen.last_mcc
    return LiveStatus(
        state=subscriber.state,
        install_state=look_up(_INSTALL_STATES, current, "profile state", None),
        last_network=(
            Attachment(**_plmn(seen.last_mcc, seen.last_mnc), technology=seen.last_rat)
            if seen and attached
            else None
        ),
        last_used_at=subscriber.last_usage_date,
        imei=seen.last_imei if seen else None,
    )


def network_events(payload: Any) -> list[NetworkEvent]:
    logs = {"mapAnswer": _map_event, "s6aAnswer": _s6a_event, "gyAnswer": _gy_event}
    events = [
        event
        for log, convert in logs.items()
        for event in parse_each(Event, entries(payload, log, "events"), convert)
    ]
    return sorted(events, key=lambda event: event.at, reverse=True)


def location(fix: Fix) -> Location:
    return Location(
        latitude=fix.latitude,
        longitude=fix.longitude,
        accuracy_metres=None if fix.accuracy is None else round(fix.accuracy),
        at=fix.date_time,
    )


def traffic(subscriber: Subscriber) -> Traffic:
    s = subscriber
    match s.allowed_data, s.allowed_moc, s.allowed_mtc, s.allowed_mosms:
        case bool(data), bool(calls_out), bool(calls_in), bool(sms_out):
            return Traffic(
                data=data, outgoing_calls=calls_out, incoming_calls=calls_in, outgoing_sms=sms_out
            )
    raise Garbled("unreadable Subscriber: a traffic restriction is missing")


def speed_limit(payload: Any) -> int | None:
    if payload == "UNLIMITED":
        return None
    found = re.fullmatch(r"(?:KB_)?([0-9]{1,9})", str(payload))
    if found is None:
        raise Garbled("unreadable bitrate")
    return int(found[1]) or None


def check_speed(kbps: int | None) -> None:
    if kbps is not None and kbps not in SPEEDS:
        raise InvalidInput("kbps", f"must be one of {', '.join(map(str, SPEEDS))}")


def check_sms(message: str) -> None:
    """One segment only: 160 places in the GSM alphabet, or 70 in UTF-16."""
    required_text(message, "message")
    if message.isascii() and "`" not in message:
        fits = len(message) + sum(character in _GSM_ESCAPED for character in message) <= 160
    else:
        fits = len(message.encode("utf-16-le")) <= 2 * 70
    if not fits:
        raise InvalidInput("message", "must fit one SMS: 160 plain characters, or 70 otherwise")


def sms_sender(sender: str | None) -> str:
    if sender is not None and not _SENDER.fullmatch(sender):
        raise InvalidInput("sender", "must be up to 11 letters and digits, or a phone number")
    return sender or _DEFAULT_SENDER


def _plmn(mcc: int | None, mnc: int | None) -> dict[str, str]:
    """These come as numbers, with 0 for an unknown country and no leading zeros."""
    if not mcc:
        return {}
    return {"mcc": str(mcc)} | ({} if mnc is None else {"mnc": f"{mnc:02}"})


def _network(event: Event, **details: str | None) -> Attachment:
    return Attachment(
        operator=event.operator, country=find_country(event.country_alpha2), **details
    )


def _map_event(event: Event) -> NetworkEvent:
    return NetworkEvent(
        at=event.event_time,
        kind=event.long_code or "Signalling",
        network=_network(event, **_plmn(event.mcc, event.mnc), technology="2G/3G"),
        detail=event.result,
    )


def _s6a_event(event: Event) -> NetworkEvent:
    return NetworkEvent(
        at=event.event_time,
        kind=event.cmd_name_long or "Signalling",
        network=_network(event, technology="4G"),
        allowed=_YES_OR_NO.get(event.oper_allowed.lower()),
        detail=event.code,
    )


def _gy_event(event: Event) -> NetworkEvent:
    code = event.response_code
    return NetworkEvent(
        at=event.event_time,
        kind=f"Data session {event.request_type or ''}".strip(),
        network=_network(
            event, mcc=event.session_mcc, mnc=event.session_mnc, technology=event.rat_types
        ),
        allowed=None if code is None else code == _DIAMETER_SUCCESS,
        detail=code,
    )
