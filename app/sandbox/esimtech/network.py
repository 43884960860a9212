"""Operations that reach the mobile network or its records."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from typing import Any

from app.sandbox.esimtech.forms import Operations, Request, invalid
from app.sandbox.esimtech.platform import find
from app.sandbox.esimtech.records import HLR_ERROR, IMSI_PREFIX, Refuse, Session, Subscriber
from app.sandbox.faults import FaultKind
from app.sandbox.world import Country

operations = Operations()

_SPEEDS = (32, 64, 128, 256, 384, 512, 1024, 2048, 3072, 5120, 7680, 10240, 20480, 51200, 102400)
_LIMITS = {"UNLIMITED": 0} | {f"KB_{kbps}": kbps for kbps in _SPEEDS}
_EVENT_ZONE = timezone(timedelta(hours=1))
_REGION_CENTRES = {
    "Africa": (2.0, 22.0),
    "Americas": (19.0, -99.0),
    "Asia": (22.0, 105.0),
    "Europe": (48.0, 9.0),
    "Middle East": (24.0, 54.0),
    "Oceania": (-33.0, 151.0),
}


@operations.add("subscriberUsageOverPeriod", "S fromDate:time toDate:time", "S period:period")
def usage(request: Request) -> Any:
    subscriber, (first, last) = request.subscriber, _week(request)
    sessions = [each for each in subscriber.sessions if first <= each.at.date() <= last]
    by_day = defaultdict(list)
    for session in sessions:
        by_day[session.at.date()].append(session)
    days = [
        {"day": day, "total": _total(some), "subsDailyUsages": [_record(s) for s in some]}
        for day, some in by_day.items()
    ]
    total = _total(sessions)
    mine = {"subscriberId": subscriber.id, "total": total, "subsPeriodUsages": days}
    return {"total": total, "usages": [mine] if days else None}


@operations.add(
    "subscriberNetworkEventsOverPeriod",
    "S fromDate:time toDate:time eventTypes:words?",
    "S period:period eventTypes:words?",
)
def events(request: Request) -> Any:
    subscriber, (first, last) = request.subscriber, _week(request)
    sessions = [each for each in subscriber.sessions if first <= each.at.date() <= last]
    attaches = []
    if subscriber.last_seen and first <= subscriber.last_seen[0].date() <= last:
        at, country = subscriber.last_seen
        attaches.append(
            _event(at - timedelta(seconds=1), country)
            | {"cmdNameShort": "ULR", "cmdNameLong": "Update-Location-Request"}
            | {"code": "ULR_NOR", "oper_allowed": "N/A"}
        )
    return {
        "mapAnswer": {"events": []},
        "s6aAnswer": {"events": attaches},
        "gyAnswer": {"events": [_data_event(subscriber, each) for each in sessions]},
    }


@operations.add("getSubscriberActivePeriod", "S fromDate:time? toDate:time?", "id")
def active_period(request: Request) -> Any:
    subscriber = request.subscriber
    times = [each.at for each in subscriber.sessions]
    times = [at for at in times if (request["fromDate"] or at) <= at <= (request["toDate"] or at)]
    period = {"period": {"start": min(times), "end": max(times)}} if times else {}
    return {"subscriberId": subscriber.id, **period}


@operations.add("getSimProviderStatus", "S", "#sim")
def profile_states(request: Request) -> Any:
    if request.ocs:
        sims = {each.sim_id: each for each in request.platform.subscribers.values()}
        subscriber = find(sims, request["sim"], "SIM")
    else:
        subscriber = request.subscriber
    row = {
        "simId": subscriber.sim_id,
        "profileType": "SANDBOX_PROFILE",
        "statusModification": "Executed-Success",
    }
    available = row | {"status": "Available", "start": subscriber.created_at}
    if (at := subscriber.installed_at) is None:
        return [available]
    return [row | {"status": "Enable", "start": at}, available | {"end": at}]


@operations.add("getSubscriberLocation", "id=subscriberId", "id", reply_key="subscriberLocation")
def locate(request: Request) -> Any:
    if (seen := request.subscriber.last_seen) is None:
        return None
    latitude, longitude = _REGION_CENTRES[seen[1].region]
    return {"latitude": latitude, "longitude": longitude, "accuracy": 400, "dateTime": seen[0]}


@operations.add("hlrGetBitrate", "S", "id=imsi")
def get_bitrate(request: Request) -> Any:
    _reach_hlr(request)
    subscriber = request.subscriber
    subscriber.require_alive()
    return f"KB_{subscriber.kbps}" if subscriber.kbps else "UNLIMITED"


@operations.add("hlrSetBitrate", "S bitrate:int", "id=imsi limit:str", write=True)
def set_bitrate(request: Request) -> None:
    _reach_hlr(request)
    subscriber = request.subscriber
    subscriber.require_alive()
    kbps = _LIMITS.get(request["limit"]) if request.ocs else request["bitrate"]
    if kbps is None or kbps not in _LIMITS.values():
        raise invalid("unknown bitrate")
    subscriber.kbps = kbps


@operations.add(
    "sendMtSms",
    "S sender:str message:text",
    "id=imsi|msisdn senderId:str>sender text:text>message",
    write=True,
)
def send_sms(request: Request) -> None:
    subscriber, message = request.subscriber, request["message"]
    subscriber.require_alive()
    if request.ocs:
        if not message.isascii():
            raise invalid("what is not ASCII must be escaped")
        message = _unescaped(message)
    if len(message.encode("utf-16-be")) // 2 > (160 if message.isascii() else 70):
        raise invalid("the text is too long")
    subscriber.inbox.append({"sender": request["sender"], "message": message})


def _reach_hlr(request: Request) -> None:
    if request.fault is FaultKind.FAIL_LATE:
        raise Refuse(HLR_ERROR, "HLR API error")


def _unescaped(text: str) -> str:
    units = re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _week(request: Request) -> tuple[date, date]:
    first, last = request["period"] or (request["fromDate"].date(), request["toDate"].date())
    if not 0 <= (last - first).days < 7:
        raise invalid("the period must be one week at most")
    return first, last


def _total(sessions: Sequence[Session]) -> dict[str, Any]:
    by_country: dict[Country, int] = defaultdict(int)
    for session in sessions:
        by_country[session.country] += session.size
    return {
        "resellerCost": sum(each.cost for each in sessions),
        "subscriberCost": 0.0,
        "quantityPerType": {"33": sum(by_country.values())} if sessions else {},
        "quantityPerCountry": [
            {
                "mcc": int(country.mcc),
                "name": country.name,
                "alpha2": country.code.lower(),
                "qty": size,
                "quantityPerOperator": [{"mnc": 1, "name": country.operator, "qty": size}],
            }
            for country, size in by_country.items()
        ],
    }


def _record(session: Session) -> dict[str, Any]:
    return {
        "sessionId": f"session-{session.package_id}",
        "usageDateUtc": session.at,
        "usageType": 33,
        "mcc": int(session.country.mcc),
        "mnc": 1,
        "country": session.country.name,
        "countryAlpha2": session.country.code.lower(),
        "operator": session.country.operator,
        "quantity": session.size,
        "resellerCost": session.cost,
        "subscriberCost": 0.0,
        "subscriberPrepaidPackageId": session.package_id,
        "subscriberPrepaidPackageQty": session.size,
        "imsi": IMSI_PREFIX,
        "rat": "4G - LTE",
        "apn": "internet.example.com",
    }


def _event(at: datetime, country: Country) -> dict[str, Any]:
    local = at.replace(tzinfo=UTC).astimezone(_EVENT_ZONE)
    return {
        "eventTime": local.isoformat(timespec="milliseconds"),
        "countryName": country.name,
        "countryAlpha2": country.code.lower(),
        "operator": country.operator,
    }


def _data_event(subscriber: Subscriber, session: Session) -> dict[str, Any]:
    return _event(session.at, session.country) | {
        "requestType": "Term",
        "apn": "internet.example.com",
        "ratTypes": "4G - LTE",
        "imei": f"{subscriber.id:015}",
        "usedUnits": str(session.size),
        "responseCode": "2001",
        "userLocationInfoMCC": session.country.mcc,
        "userLocationInfoMNC": "01",
    }
