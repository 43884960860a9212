"""Operations on templates, zones and tariffs."""

from typing import Any

from app.sandbox.esimtech.accounts import require_own_reseller
from app.sandbox.esimtech.forms import Operations, Request, invalid
from app.sandbox.esimtech.platform import find
from app.sandbox.esimtech.records import (
    FOREIGN_PROFILE_ID,
    NETWORK_PROFILE_ID,
    NOT_FOUND,
    NOT_VISIBLE,
    RESELLER_ID,
    RESELLER_NAME,
    SPONSOR_ID,
    SPONSOR_NAME,
    Refuse,
    Template,
)
from app.sandbox.esimtech.subscribers import PLANS
from app.sandbox.faults import FaultKind
from app.sandbox.world import COUNTRIES, Country

operations = Operations()

_MB = 2**20
_MODIFIED = "modifyPrepaidPackageTemplate"
_OCS_TEMPLATE = "prepaidpackagetemplateid:int>packageTemplateId"
# The simulator accepts all of these, and keeps those that its templates have a place for.
_OCS_CORE = (
    "databyte:int? cost:money? perioddays:days?>validityDays locationzoneid:int>locationZoneId"
    " resellerid:int>resellerId userUiName:str? uiVisible:bool? uiStartAvailablePeriod:time?"
    " uiEndAvailibilityPeriod:time? priority:int? destinationzoneid:int? esimSponsor:int?"
    " mocsecond:int? mtcsecond:int? mosmsnumber:int? mtsmsnumber:int?"
)
_OCS_RECURRENCE = (
    "recurring:bool>isRecurring nbOccurrence:int? recurringPeriodicityType:int?>unit"
    " recurringPeriodicityFrequency:days?>every"
)
_OCS_THROTTLING = (
    "throttlingActive:bool throttlingThreshold1Perc:int?"
    " throttlingThreshold1Limit:int?>throttlingKbs "
) + " ".join(f"throttlingThreshold{n}{part}:int?" for n in (2, 3, 4) for part in ("Perc", "Limit"))
_TADIGS = {f"{country.code}XX1": country for country in COUNTRIES.values()}
_DESTINATIONS = {1: {"listId": 1, "listName": "Test numbers", "prefixes": ["998", "999"]}}


@operations.add(
    "listPrepaidPackageTemplate",
    "resellerId:int?",
    "resellerId:int? templateId:int? sponsorId:int? locationZoneId:int? destinationListId:int?",
    purposes=("catalog",),
)
def list_templates(request: Request) -> Any:
    require_own_reseller(request)
    rows = [
        _view(each)
        for each in request.platform.templates.values()
        if request["templateId"] in (None, each.id)
        and request["locationZoneId"] in (None, each.zone.id)
        and request["sponsorId"] in (None, SPONSOR_ID)
        and request["destinationListId"] is None
    ]
    if request.fault is FaultKind.BAD_ENTRY:
        rows.insert(0, {"prepaidpackagetemplateid": 1, "databyte": "plenty", "cost": "ask"})
    return {"template": rows}


@operations.add(
    "createPrepaidPackageTemplate",
    "networkProfileId:int name:str volumeMb:int? validityDays:days? locationZoneId:int?"
    " throttlingKbs:int?",
    f"prepaidpackagetemplatename:str>name {_OCS_CORE} {_OCS_RECURRENCE} {_OCS_THROTTLING}"
    " reportUnitsPreviousPackage:bool? throttlingErrorAction:int?",
    write=True,
)
def create_template(request: Request) -> Any:
    _require_own_scope(request)
    template = request.platform.add_template(
        name=request["name"],
        zone=find(request.platform.zones, request["locationZoneId"] or 1, "Location zone"),
        size=request["databyte"] or (request["volumeMb"] or 0) * _MB,
        days=request["validityDays"] or 30,
        cost=request["cost"],
    )
    _set_recurrence(template, request)
    _set_throttling(template, request)
    return _view(template)


@operations.add(
    "modifyPPTCore",
    "packageTemplateId:int name:str? volumeMb:int? validityDays:days?",
    f"{_OCS_TEMPLATE} prepaidpackagetemplatename:str?>name {_OCS_CORE}",
    write=True,
    reply_key=_MODIFIED,
)
def modify_core(request: Request) -> Any:
    template, given = _template(request), request.fields
    require_own_reseller(request)
    if "locationZoneId" in given:
        template.zone = find(request.platform.zones, given["locationZoneId"], "Location zone")
    template.name = given.get("name", template.name)
    template.days = given.get("validityDays", template.days)
    template.cost = given.get("cost", template.cost)
    template.size = given.get("databyte", template.size)
    if "volumeMb" in given:
        template.size = given["volumeMb"] * _MB
    return _view(template)


@operations.add(
    "modifyPPTRecurring",
    "packageTemplateId:int isRecurring:bool recurringDays:days?>every",
    f"{_OCS_TEMPLATE} {_OCS_RECURRENCE} reportUnitsPreviousPackage:bool",
    write=True,
    reply_key=_MODIFIED,
)
def modify_recurrence(request: Request) -> Any:
    template = _template(request)
    _set_recurrence(template, request)
    return _view(template)


@operations.add(
    "modifyPPTThrottling",
    "packageTemplateId:int throttlingKbs:int",
    f"{_OCS_TEMPLATE} {_OCS_THROTTLING} throttlingErrorAction:int",
    write=True,
    reply_key=_MODIFIED,
)
def modify_throttling(request: Request) -> Any:
    template = _template(request)
    _set_throttling(template, request)
    return _view(template)


@operations.add("listNetworkProfile", "resellerId:int? sponsorId:int?")
def list_network_profiles(request: Request) -> Any:
    require_own_reseller(request)
    profile = {
        "id": NETWORK_PROFILE_ID,
        "name": "Default profile",
        "sponsorId": SPONSOR_ID,
        "sponsorName": SPONSOR_NAME,
        "resellerId": RESELLER_ID,
        "resellerName": RESELLER_NAME,
        "allowedListId": 5,
    }
    foreign = profile | {"id": FOREIGN_PROFILE_ID, "resellerId": 8, "resellerName": "Another"}
    profiles = [profile] if request["resellerId"] else [profile, foreign]
    return profiles if request["sponsorId"] in (None, SPONSOR_ID) else []


@operations.add("listDetailedLocationZone", "networkProfileId:int", "#resellerId")
def list_zones(request: Request) -> Any:
    _require_own_scope(request)
    return [
        {
            "zoneId": zone.id,
            "zoneName": zone.name,
            "reseller": {"id": RESELLER_ID, "name": RESELLER_NAME},
            "operators": [_operator(each) for each in zone.countries],
        }
        for zone in request.platform.zones.values()
    ]


@operations.add("listLocationZoneElement", "locationZoneId:int", "#locationZoneId")
def list_zone(request: Request) -> Any:
    zone = find(request.platform.zones, request["locationZoneId"], "Location zone")
    return {"operator": [_operator(each) for each in zone.countries]}


@operations.add(
    "createLocationZone", "networkProfileId:int locationZoneName:str tadigList:words", write=True
)
def create_zone(request: Request) -> Any:
    _require_own_scope(request)
    tadigs = sorted(set(request["tadigList"]))
    if not tadigs:
        raise invalid("tadigList is empty")
    if unknown := [each for each in tadigs if each not in _TADIGS]:
        raise Refuse(10001, "Unknown TADIG", {"invalidTadigs": unknown})
    countries = [_TADIGS[each] for each in tadigs]
    for zone in request.platform.zones.values():
        if set(zone.countries) == set(countries):
            raise Refuse(10002, "Zone exists", {"existingLZ": {"Id": zone.id, "name": zone.name}})
    zone = request.platform.add_zone(request["locationZoneName"], countries)
    return {"newLZ": {"Id": zone.id, "name": zone.name}}


# The replies below have no documented shape. These are plausible, and no more than that.


@operations.add("listDetailedDestinationList", "networkProfileId:int", "#resellerId")
def list_destinations(request: Request) -> Any:
    _require_own_scope(request)
    return list(_DESTINATIONS.values())


@operations.add("listDestinationListPrefix", "destinationListId:int", "#destinationListId")
def list_prefixes(request: Request) -> Any:
    destinations = find(_DESTINATIONS, request["destinationListId"], "Destination list")
    return {"prefix": destinations["prefixes"]}


@operations.add("listResellerTariff", "resellerId:int", "resellerId:int?")
@operations.add("listSubscriberTariff", "subscriberId:int", "resellerId:int?")
@operations.add("listSubscriberVoipTariff", "subscriberId:int", "resellerId:int?")
def list_tariffs(request: Request) -> Any:
    _require_own_scope(request)
    return {"tariff": [{"id": plan, "name": name} for plan, name in PLANS.items()]}


@operations.add("listTariffRule", "tariffId:int", "#tariffId")
@operations.add("listVoipTariffRule", "voipTariffId:int>tariffId", "#tariffId")
@operations.add("getCustomerTariff", "subscriberId:int", "#resellerId", reply_key="listTariffRule")
def list_rules(request: Request) -> Any:
    _require_own_scope(request)
    find(PLANS, request.fields.get("tariffId", 1), "Tariff")
    return {
        "rule": [{"operator": each.operator, "rate": each.usd_per_gb} for each in _TADIGS.values()]
    }


def _require_own_scope(request: Request) -> None:
    require_own_reseller(request)
    if request["networkProfileId"] == FOREIGN_PROFILE_ID:
        raise Refuse(NOT_VISIBLE, "Network profile not visible")
    if request["networkProfileId"] not in (None, NETWORK_PROFILE_ID):
        raise Refuse(NOT_FOUND, "Network profile not found")
    if request["subscriberId"] is not None:
        find(request.platform.subscribers, request["subscriberId"], "Subscriber")


def _set_recurrence(template: Template, request: Request) -> None:
    template.recurring = bool(request["isRecurring"])
    template.occurrences = request["nbOccurrence"] or template.occurrences
    template.rollover = bool(request["reportUnitsPreviousPackage"])
    if request["every"]:
        template.period = request["unit"] or 0, request["every"]


def _set_throttling(template: Template, request: Request) -> None:
    active = request["throttlingActive"] is not False
    template.throttle_kbps = request["throttlingKbs"] if active else None
    template.throttle_error_action = request["throttlingErrorAction"] or 0


def _template(request: Request) -> Template:
    return find(request.platform.templates, request["packageTemplateId"], "Template")


def _operator(country: Country) -> dict[str, Any]:
    return {
        "networkId": int(country.mcc),
        "continent": country.region,
        "countryCode": 999,
        "countryName": country.name,
        "countryIso2": country.code.lower(),
        "utcOffset": "+00:00",
        "operatorName": f"{country.operator} ",  # real names come padded too
        "mccMncs": [{"mcc": country.mcc, "mnc": "01"}],
        "tadigs": [f"{country.code}XX1"],
    }


def _view(template: Template) -> dict[str, Any]:
    zone, throttled = template.zone, bool(template.throttle_kbps)
    view = {
        "rdbLocationZones": {"locationzoneid": zone.id, "locationzonename": zone.name},
        "prepaidpackagetemplateid": template.id,
        "prepaidpackagetemplatename": template.name,
        "userUiName": template.name,
        "resellerid": RESELLER_ID,
        "priority": 1,
        "locationzoneid": zone.id,
        "databyte": template.size,
        "perioddays": template.days,
        "cost": template.cost,
        "deleted": template.deleted,
        "esimSponsor": SPONSOR_ID,
        "uiVisible": True,
        "recurring": template.recurring,
        "nbOccurrence": template.occurrences,
        "recurringPeriodicityType": template.period[0] if template.recurring else None,
        "recurringPeriodicityFrequency": template.period[1] if template.recurring else None,
        "reportUnitsPreviousPackage": template.rollover,
        "throttlingErrorAction": template.throttle_error_action,
        "throttlingActive": throttled,
        "throttlingThreshold1Perc": 100 if throttled else None,
        "throttlingThreshold1Limit": template.throttle_kbps or None,
    }
    return {name: value for name, value in view.items() if value is not None}
