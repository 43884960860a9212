"""Operations that find subscribers and change their settings."""

from typing import Any

from app.sandbox.esimtech.forms import Operations, Request, invalid
from app.sandbox.esimtech.platform import find
from app.sandbox.esimtech.records import (
    DUPLICATE,
    IMPOSSIBLE,
    RESELLER_ID,
    RESELLER_NAME,
    SMDP_SERVER,
    Refuse,
    Subscriber,
)
from app.sandbox.faults import FaultKind

operations = Operations()

LIST_CAP = 500
STEERING_LISTS = {1: "Lowest cost", 2: "Best coverage"}
PLANS = {1: "Standard", 2: "Premium"}

_STATUSES = {
    "ACTIVE": "Active",
    "INACTIVE": "Inactive",
    "DISCONNECTED": "Disconnected",
    "SUSPENDED": "Suspended",
    "END_OF_LIFE": "EndOfLife",
}
_PREFIXES = {"imsi": 10, "iccid": 13, "msisdn": 7}  # the fewest digits of each
_TRAFFIC = {
    "dataAllowed": "Data",
    "mocAllowed": "Moc",
    "mtcAllowed": "Mtc",
    "smsMoAllowed": "Mosms",
}


@operations.add(
    "getSingleSubscriber",
    "id=subscriberId|imsi|iccid|msisdn|activationCode"
    " withSimInfo:bool? onlySubsInfo:bool? withGzCounter:bool?",
)
def get_one(request: Request) -> Any:
    subscriber = request.subscriber
    view = _view(request, subscriber) | {"networkInfo": _network_info(subscriber)}
    dropped = ["sim"] if request["withSimInfo"] is False else []
    if request["onlySubsInfo"]:
        dropped += ["imsiList", "phoneNumberList", "multiImsi", "status"]
    return {name: value for name, value in view.items() if name not in dropped}


@operations.add(
    "listSubscriber",
    "imsiPrefix:str? iccidPrefix:str? msisdnPrefix:str? accountId:int? activationCode:str?",
)
def list_many(request: Request) -> Any:
    if not request.fields:
        raise invalid("a filter is needed")
    found = request.platform.subscribers_under(request["iccidPrefix"] or "")
    for name, shortest in _PREFIXES.items():
        if (prefix := request[f"{name}Prefix"]) is not None:
            if len(prefix) < shortest:
                raise invalid(f"{name}Prefix needs {shortest} digits")
            found = [each for each in found if getattr(each, name).startswith(prefix)]
    if (account := request["accountId"]) is not None:
        find(request.platform.accounts, account, "Account")
        found = [each for each in found if each.account_id == account]
    if (code := request["activationCode"]) is not None:
        found = [each for each in found if each.matching_id == code]
    if request.fault is FaultKind.NO_STOCK:
        found = [each for each in found if each.sold_at]
    rows = [_view(request, each) for each in found[:LIST_CAP]]
    if request.fault is FaultKind.BAD_ENTRY:
        rows.append({"subscriberId": "unknown", "imsiList": 0})
    return {"subscriberList": rows, "hasMore": len(found) > LIST_CAP, "nbFound": len(found)}


@operations.add(
    "modifySubscriberStatus", "S newStatus:str", write=True, purposes=("suspend", "resume")
)
def set_status(request: Request) -> None:
    if request["newStatus"] not in _STATUSES:
        raise invalid("unknown status")
    request.subscriber.require_alive()
    request.subscriber.become(_STATUSES[request["newStatus"]])


@operations.add(
    "setSubscriberTrafficRestrictions",
    "S " + " ".join(f"{flag}:bool" for flag in _TRAFFIC),
    write=True,
)
def restrict_traffic(request: Request) -> None:
    request.subscriber.require_alive()
    request.subscriber.barred = frozenset(_TRAFFIC[flag] for flag in _TRAFFIC if not request[flag])


@operations.add(
    "affectSubscriberRealPhoneNumber", "S phoneNumber:str", "S phoneNumber:int", write=True
)
@operations.add("affectSubscriberFakePhoneNumber", "S phoneNumber:str", "id", write=True)
def set_number(request: Request) -> None:
    subscriber = request.subscriber
    subscriber.require_alive()
    number = str(request["phoneNumber"] or f"998{subscriber.id:09}")
    others = (each for each in request.platform.subscribers.values() if each is not subscriber)
    if any(each.msisdn == number for each in others):
        raise Refuse(DUPLICATE, "Phone number already in use")
    subscriber.msisdn = number


@operations.add(
    "modifySubscriberContactInfo",
    "S email:str? phone:str? company:str?",
    "S mail:str?>email phone:str? company:str? name:str?>subscriberName",
    write=True,
)
def set_contact(request: Request) -> None:
    details = {name: value for name, value in request.fields.items() if name != "identity"}
    request.subscriber.details.update(details)


@operations.add(
    "modifySubscriberSteeringList", "S steeringListId:int", "S steeringListId:int?", write=True
)
def set_steering(request: Request) -> None:
    if request["steeringListId"] is not None:
        find(STEERING_LISTS, request["steeringListId"], "Steering list")
    request.subscriber.details["steeringListId"] = request["steeringListId"]


@operations.add("pushSteeringToSubs", "S", "id", write=True)
def push_steering(request: Request) -> None:
    subscriber = request.subscriber
    subscriber.require_alive()
    if subscriber.details.get("steeringListId") is None:
        raise Refuse(IMPOSSIBLE, "Subscriber has no steering list")
    subscriber.details["pushedSteeringListId"] = subscriber.details["steeringListId"]


@operations.add("resetSubsGzCounter", "id=subscriberId", "id", write=True)
def reset_counter(request: Request) -> None:
    request.subscriber.details["gzCounter"] = 0


@operations.add(
    "modifySubscriberMobilePlan",
    "S mobilePlanId:int",
    "S@subscriberId mobilePlanId:int",
    write=True,
)
@operations.add(
    "modifySubscriberVoipPlan", "S voipPlanId:int", "S@subscriberId voipPlanId:int", write=True
)
def set_plan(request: Request) -> None:
    name = "mobilePlanId" if "mobilePlanId" in request.fields else "voipPlanId"
    find(PLANS, request[name], "Plan")
    request.subscriber.details[name] = request[name]


def _view(request: Request, subscriber: Subscriber) -> dict[str, Any]:
    s = subscriber
    row = {"id": s.id, "subscriberId": s.id, "startDate": s.created_at}
    history = [
        {"id": s.id * 1000 + n, "subscriberId": s.id, "startDate": at, "status": status}
        for n, (at, status) in enumerate(s.history)
    ]
    shown = ("subscriberName", "email", "steeringListId")
    return {
        "imsiList": [row | {"imsi": s.imsi, "iccid": s.iccid}],
        "phoneNumberList": [row | {"phoneNumber": s.msisdn}],
        "multiImsi": [row | {"imsi": s.imsi}],
        "status": history[1::2] + history[::2],  # the real one keeps no order either
        "sim": {
            "id": s.sim_id,
            "subscriberId": s.id,
            "esim": True,
            "status": "AFFECTED" if s.sold_at else "FREE",
            "pin1": "0000",
            "pin2": "0001",
            "puk2": f"{s.id:08}",
            "smdpServer": SMDP_SERVER,
            "activationCode": s.matching_id,
            **({"affectationDateUtc": s.sold_at} if s.sold_at else {}),
        },
        "subscriberId": s.id,
        "batchId": "SANDBOX_BATCH_1",
        "accountId": s.account_id,
        "account": request.platform.accounts[s.account_id].name,
        "resellerId": RESELLER_ID,
        "reseller": RESELLER_NAME,
        "prepaid": True,
        "balance": s.balance,
        "useAccountForCharging": True,
        "activationDate": s.created_at,
        **{f"allowed{kind}": kind not in s.barred for kind in (*_TRAFFIC.values(), "Mtsms")},
        **({"lastUsageDate": s.sessions[-1].at} if s.sessions else {}),
        **{name: s.details[name] for name in shown if name in s.details},
    }


def _network_info(subscriber: Subscriber) -> dict[str, Any] | None:
    if subscriber.last_seen is None:
        return None
    at, country = subscriber.last_seen
    return {
        "time": at,
        "lastMcc": int(country.mcc),
        "lastMnc": 1,
        "lastCellId": 4242,
        "lastLac": 77,
        "lastImei": f"{subscriber.id:015}",
        "lastRat": "4G - LTE",
    }
