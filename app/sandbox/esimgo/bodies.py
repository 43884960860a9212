"""The JSON that the API writes."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from app.sandbox.esimgo.account import SMDP_ADDRESS, Assignment, Esim, Order
from app.sandbox.esimgo.catalog import MB, Bundle
from app.sandbox.simulator import Answer, Halt
from app.sandbox.world import Country

Json = dict[str, Any]


def refusal(status: int, message: str) -> Halt:
    return Halt(Answer({"message": message}, status))


def time(moment: datetime) -> str:
    """With nine decimals, which is more than some parsers take."""
    return f"{moment:%Y-%m-%dT%H:%M:%S.%f}000Z"


def bundle(bundle: Bundle) -> Json:
    megabytes = bundle.size // MB if bundle.gb else -1
    region = [{"name": bundle.region, "region": bundle.region, "iso": bundle.region}]
    allowance = {"type": "DATA", "service": "ROAMING", "description": "Data", "unit": "MB"}
    return {
        "name": bundle.name,
        "description": bundle.description,
        "groups": [bundle.group],
        "countries": region if bundle.region else _places(bundle.countries),
        "roamingEnabled": _places(bundle.countries) if bundle.region else None,
        "dataAmount": megabytes,
        "duration": bundle.days,
        "speed": ["4G", "5G"],
        "autostart": True,
        "unlimited": bundle.gb is None,
        "price": bundle.price,
        "billingType": "FixedCost",
        "profileName": bundle.profile,
        "allowances": [allowance | {"amount": megabytes, "unlimited": bundle.gb is None}],
    }


def quote(bundle: Bundle, quantity: int, at: datetime, price: Any) -> Json:
    """What a dry run and an order have in common."""
    line = {"type": "bundle", "item": bundle.name, "quantity": quantity, "AllowReassign": False}
    return {
        "order": [line | {"subTotal": price * quantity, "pricePerUnit": price}],
        "total": price * quantity,
        "currency": "USD",
        "createdDate": time(at),
        "assigned": True,
    }


def order(order: Order, *, with_esims: bool) -> Json:
    body = quote(order.bundle, len(order.sales), order.created_at, order.price)
    if with_esims and order.esims:
        body["order"][0]["esims"] = [install_data(each) for each in order.esims]
        body["order"][0]["iccids"] = [each.iccid for each in order.esims]
    return body | {
        "status": "completed" if order.esims else "processing",
        "statusMessage": f"{len(order.esims)} eSIMs assigned",
        "orderReference": order.reference,
        "sourceIP": order.source_ip,
    }


def install_data(esim: Esim) -> Json:
    return {"iccid": esim.iccid, "matchingId": esim.matching_id, "smdpAddress": SMDP_ADDRESS}


def esim(esim: Esim) -> Json:
    status = "Installed" if esim.installed_at else "Released"
    return install_data(esim) | {
        "pin": esim.iccid[-4:],
        "puk": esim.iccid[-8:],
        "profileStatus": "Deactivated" if esim.deactivated else status,
        "firstInstalledDateTime": int(esim.installed_at.timestamp() * 1000)
        if esim.installed_at
        else 0,
        "customerRef": esim.customer_ref,
        "brandingId": "(default)",
        "profileName": esim.profile,
        "state": esim.state,
    }


def listed_esim(esim: Esim) -> Json:
    acted_at, action, _ = esim.history[-1]
    return {
        "iccid": esim.iccid,
        "customerRef": esim.customer_ref,
        "lastAction": action,
        "actionDate": f"{acted_at:%Y-%m-%dT%H:%M:%S}Z",
        "assignedDate": f"{esim.assigned_at:%Y-%m-%dT%H:%M:%S}Z",
        "physical": False,
        "state": esim.state,
    }


def quantities(assignment: Assignment) -> Json:
    started, ends = assignment.started_at, assignment.ends_at
    return {
        "id": assignment.id,
        "initialQuantity": assignment.bundle.size,
        "remainingQuantity": assignment.remaining,
        "unlimited": assignment.bundle.gb is None,
        **({"startTime": time(started), "endTime": time(ends)} if started and ends else {}),
    }


def held_bundles(assignments: Sequence[Assignment]) -> list[Json]:
    held: dict[str, Json] = {}
    for each in assignments:
        about = {"name": each.bundle.name, "description": each.bundle.description}
        held.setdefault(each.bundle.name, {**about, "assignments": []})["assignments"].append(
            quantities(each)
            | {
                "callTypeGroup": "data",
                "assignmentDateTime": time(each.assigned_at),
                "assignmentReference": each.reference,
                "bundleState": each.state,
            }
        )
    return list(held.values())


def _places(countries: Sequence[Country]) -> list[Json]:
    return [{"name": each.name, "region": each.region, "iso": each.code} for each in countries]
