"""Operations on the packages that a subscriber holds."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from app.sandbox.esimtech.forms import Operations, Request, invalid
from app.sandbox.esimtech.platform import find
from app.sandbox.esimtech.records import (
    IMPOSSIBLE,
    NOT_FOUND,
    SMDP_SERVER,
    TIMEOUT,
    Package,
    Refuse,
    Series,
    Subscriber,
    Template,
    now,
)
from app.sandbox.faults import FaultKind

operations = Operations()

_CREATED_AHEAD = timedelta(hours=12)
_LAST_SESSION_BYTES = 2**20
_NO_CALLS_OR_MESSAGES = {
    f"{side}{unit}": 0
    for side in ("pck", "used")
    for unit in ("mocsecond", "mtcsecond", "mosmsnumber", "mtsmsnumber")
}


@operations.add(
    "affectPackageToSubscriber",
    "S packageTemplateId:int startDate:time?",
    "S packageTemplateId:int validityPeriod:days?",
    write=True,
    purposes=("purchase", "top_up"),
)
def assign(request: Request) -> Any:
    subscriber, template = _assignable(request)
    at_first_use = request.ocs and request["validityPeriod"] is None
    start = None if at_first_use else request["startDate"] or now()

    def apply() -> Package:
        package = request.platform.assign(subscriber, template, start)
        if days := request["validityPeriod"]:
            package.days, package.expires_at = days, now() + timedelta(days=days)
        return package

    _time_out_if_faulted(request, apply)
    return _sim_info(subscriber) | {"subsPackageId": apply().id}


@operations.add(
    "affectRecurringPackageToSubscriber",
    "S packageTemplateId:int startDate:time?",
    "S packageTemplateId:int startTimeUTC:time?>startDate activationAtFirstUse:bool?",
    write=True,
    purposes=("purchase",),
)
def assign_series(request: Request) -> Any:
    subscriber, template = _assignable(request)
    if not template.recurring:
        raise Refuse(IMPOSSIBLE, "The template is not recurring")
    start: datetime | None = request["startDate"] or now()
    if request["activationAtFirstUse"]:
        start = None

    def apply() -> Package | None:
        series = request.platform.begin_series(subscriber, template)
        if start and start > now() + _CREATED_AHEAD:
            subscriber.sold_at = subscriber.sold_at or now()
            return None
        return request.platform.assign(subscriber, template, start, series=series)

    _time_out_if_faulted(request, apply)
    if (package := apply()) is None:
        return {"simInfo": _sim_info(subscriber)}
    sim_info = _sim_info(subscriber) | {"subsPackageId": package.id}
    return {"packageInfo": _view(package), "simInfo": sim_info}


@operations.add("listSubscriberPrepaidPackages", "S", "id", purposes=("usage", "poll"))
def list_packages(request: Request) -> Any:
    listed = [each for each in request.subscriber.packages if request.ocs or each.is_live]
    return {"packages": [_view(each) for each in listed], "callUseSingleCounter": False}


@operations.add(
    "modifySubscriberPrepaidPackageStatus",
    "subscriberPackageId:int>package newStatus:str",
    "subsPrepaidPackageId:int>package active:bool",
    write=True,
    purposes=("refund",),
)
def set_status(request: Request) -> None:
    if not request.ocs and request["newStatus"] not in ("ACTIVE", "INACTIVE"):
        raise invalid("unknown status")
    package = _package(request)
    active = request["active"] or request["newStatus"] == "ACTIVE"
    if request.fault is FaultKind.FAIL_LATE and not active:
        # A session slips in just ahead of the block.
        request.platform.draw(package, _LAST_SESSION_BYTES, None, now())
    package.active = active


@operations.add(
    "deleteSubscriberPackage",
    "subscriberPackageId:int>package",
    "#package",
    write=True,
    purposes=("refund",),
)
def delete(request: Request) -> None:
    request.platform.delete(_package(request))


@operations.add(
    "stopResumeSubsRecurringPackage",
    "subscriberPackageId:int>package stop:bool",
    "recurringId:int? subscriberId:int? templateId:int? active:bool",
    write=True,
)
def set_renewal(request: Request) -> None:
    named = _series_named_by_ocs(request) if request.ocs else [_package(request).series]
    if not any(named):
        raise Refuse(NOT_FOUND, "Recurring package not found")
    for series in filter(None, named):
        series.active = request["active"] if request.ocs else not request["stop"]


def _series_named_by_ocs(request: Request) -> list[Series | None]:
    if len(request.fields) != 2:
        raise invalid("exactly one of recurringId, subscriberId, templateId is needed")
    return [
        series
        for subscriber in request.platform.subscribers.values()
        for series in subscriber.series
        if series.id == request["recurringId"]
        or subscriber.id == request["subscriberId"]
        or series.template.id == request["templateId"]
    ]


def _assignable(request: Request) -> tuple[Subscriber, Template]:
    subscriber = request.subscriber
    subscriber.require_alive()
    template = find(request.platform.templates, request["packageTemplateId"], "Template")
    if template.deleted:
        raise Refuse(NOT_FOUND, "Template not found")
    if request.fault in (FaultKind.NO_FUNDS, FaultKind.NO_STOCK):  # neither has a code of its own
        raise Refuse(IMPOSSIBLE, "Operation impossible")
    return subscriber, template


def _time_out_if_faulted(request: Request, apply: Callable[[], object]) -> None:
    def land_late() -> None:
        if not request.subscriber.is_terminated:
            apply()

    if request.fault is FaultKind.STAY_PENDING:
        request.hold(land_late)
    if request.fault in (FaultKind.STAY_PENDING, FaultKind.FAIL_LATE):
        raise Refuse(TIMEOUT, "Timeout")


def _package(request: Request) -> Package:
    package = find(request.platform.packages, request["package"], "Package")
    package.holder.require_alive()
    return package


def _sim_info(subscriber: Subscriber) -> dict[str, Any]:
    return {
        "iccid": subscriber.iccid,
        "smdpServer": SMDP_SERVER,
        "activationCode": subscriber.matching_id,
        "urlQrCode": subscriber.activation_code,
        "subscriberId": subscriber.id,
        "esimId": subscriber.sim_id,
        "userSimName": f"Sandbox_{subscriber.id}",
    }


def _view(package: Package) -> dict[str, Any]:
    template, zone = package.template, package.template.zone
    view = {
        "rdbLocationZones": {"locationzoneid": zone.id, "locationzonename": zone.name},
        "packageTemplate": {
            "prepaidpackagetemplateid": template.id,
            "prepaidpackagetemplatename": template.name,
        },
        "subscriberprepaidpackageid": package.id,
        "subscriberid": package.holder.id,
        "priority": package.priority,
        "locationzoneid": zone.id,
        "pckdatabyte": package.size,
        "useddatabyte": package.used,
        **_NO_CALLS_OR_MESSAGES,
        "usedmocvoipsecond": package.voip_seconds,
        "tsassigned": package.assigned_at,
        "tsactivationutc": package.activated_at,
        "tsexpirationutc": package.expires_at,
        "perioddays": package.days,
        "cost": template.cost,
        "templateId": template.id,
        "esimId": package.holder.sim_id,
        "active": package.active,
        "recurringPackage": package.series.id if package.series else None,
    }
    return {name: value for name, value in view.items() if value is not None}
