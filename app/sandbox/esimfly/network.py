"""The routes that reach an eSIM's network. Resold eSIMs have only the live status."""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta

from app.sandbox.esimfly import views
from app.sandbox.esimfly.account import Account
from app.sandbox.esimfly.dialect import Json, body_of, iso, named_esim, refusal, success, text_in
from app.sandbox.esimfly.records import MB, Esim, now
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call
from app.sandbox.world import Country

_MAX_SMS_LENGTH = 500
_MAX_REPORT_DAYS = 90
_NO_NETWORK = ("operator", "mcc", "mnc", "country", "country_iso2", "connection_type")


def suspend(account: Account, call: Call) -> Answer:
    esim, action = _own_esim(account, call, "UNSUPPORTED_PROVIDER"), text_in(call, "action")
    if action not in ("suspend", "activate"):
        raise refusal("INVALID_ACTION", "action must be suspend or activate")
    esim.suspended = action == "suspend"
    state = "Disconnected" if esim.suspended else "Active"
    data = {"iccid": esim.iccid, "action": action, "esim_status": state}
    return success(message="Access changed", data=data)


def send_sms(account: Account, call: Call) -> Answer:
    esim, message = _own_esim(account, call, "SMS_NOT_SUPPORTED"), text_in(call, "message")
    if message is None:
        raise refusal("MISSING_MESSAGE", "Give a message")
    if len(message) > _MAX_SMS_LENGTH:
        raise refusal("MESSAGE_TOO_LONG", "A message has at most 500 characters")
    if esim.ended:
        raise refusal("SMS_FAILED", "The network did not take the message")
    esim.inbox.append(message)
    return success(message="Sent")


def status(account: Account, call: Call) -> Answer:
    esim = named_esim(account, call)
    if call.fault is FaultKind.REFUSE:
        raise refusal("PROVIDER_ERROR", "The network did not answer", 502)
    net, unlimited = views.net(esim), esim.total_bytes is None
    network, device = dict.fromkeys(_NO_NETWORK), dict.fromkeys(("model", "imei"))
    if esim.attachments:
        network = views.attachment(esim.attachments[-1][1])
        device = {"model": "Sandbox Phone", "imei": f"{esim.id:015d}"}
    data = {
        "iccid": esim.iccid,
        "status": esim.status,
        "esim_status": net["esim_status"],
        "smdp_status": net["sim_status"],
        "profile": "Enabled" if esim.installed_at else "Not Installed",
        "unlimited": unlimited,
        "last_network": network,
        "device": device,
        "activation_date": iso(esim.activated_at),
        "last_usage_date": iso(esim.last_used_at),
        "expiry_date": iso(esim.expires_at),
        "data_usage": {
            "used_gb": views.gigabytes(esim.used_bytes),
            "total_gb": views.gigabytes(esim.total_bytes),
            "unlimited": unlimited,
        },
    }
    return success(message="Status read", data=data)


def usage_report(account: Account, call: Call) -> Answer:
    esim, asked = _own_esim(account, call, "NOT_SUPPORTED"), body_of(call).get("days")
    days = min(asked, _MAX_REPORT_DAYS) if type(asked) is int and asked > 0 else 7
    end = datetime.combine(now().date(), time(), UTC)
    start = end - timedelta(days=days - 1)
    by_day: Counter[date] = Counter()
    by_country: Counter[Country] = Counter()
    for (day, country), size in esim.traffic.items():
        if day >= start.date():
            by_day[day] += size
            by_country[country] += size
    total = by_day.total()
    data = {
        "iccid": esim.iccid,
        "period_days": days,
        "start_date": iso(start),
        "end_date": iso(end),
        "summary": _volume(total, "total_data") | _volume(total // days, "avg_daily"),
        "daily_usage": [{"date": day, **_volume(size)} for day, size in by_day.items()],
        "by_country": [
            {
                "country": country.name,
                "mcc": country.mcc,
                **_volume(size),
                "operators": [{"operator": country.operator, "mnc": views.MNC, **_volume(size)}],
            }
            for country, size in by_country.items()
        ],
    }
    return success(message="Report ready", data=data)


def network_events(account: Account, call: Call) -> Answer:
    esim = _own_esim(account, call, "NOT_SUPPORTED")
    events = [
        {
            "time": f"{at:%Y-%m-%dT%H:%M:%S}",
            "event_type": "attach",
            "req_type": "ULR",
            **views.attachment(country),
            "msisdn": None,
            "apn": None,
            "data_response": None,
            "is_allowed": country in esim.package.area.countries,
        }
        for at, country in reversed(esim.attachments)
        if now() - at <= timedelta(days=7)
    ]
    data = {
        "iccid": esim.iccid,
        "total_events": len(events),
        "wrong_network_count": sum(not event["is_allowed"] for event in events),
        "events": events,
    }
    return success(message="Events read", data=data)


def _own_esim(account: Account, call: Call, code_if_resold: str) -> Esim:
    esim = named_esim(account, call)
    if not esim.package.own_network or call.fault is FaultKind.REFUSE:
        raise refusal(code_if_resold, "This eSIM's network cannot do that")
    return esim


def _volume(size: int, name: str = "data") -> Json:
    return {f"{name}_mb": round(size / MB, 2), f"{name}_gb": views.gigabytes(size)}
