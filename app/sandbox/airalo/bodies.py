"""Airalo's JSON, with its habits: numbers as text in lists, and four shapes of error."""

from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from typing import Any, TypeVar

from app.sandbox.airalo.account import Allotment, Order, Sim
from app.sandbox.airalo.catalog import Catalog, Package, Place
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt

T = TypeVar("T")
Json = dict[str, Any]

_APN = {"apn_type": "manual", "apn_value": "globaldata"}
_APNS = _APN | {"apn": {"ios": _APN | {"apn_type": "automatic"}, "android": _APN}}
_IMAGE = {"width": 132, "height": 99, "url": "https://cdn.airalo.example/image.png"}
_SCAN, _TYPE = "<p>Scan the QR code.</p>", "<p>Enter the address and the code.</p>"

DEVICES = [
    {"os": os, "brand": brand, "name": name}
    for os, brand, names in (
        ("ios", "Apple", "iPhone XS|iPhone 11|iPhone 13 mini|iPhone 15|iPhone 15 Pro|iPad Air"),
        ("android", "Google", "Pixel 4a|Pixel 8|Pixel 8 Pro|Pixel Fold"),
        ("android", "Samsung", "Galaxy S23|Galaxy S24|Galaxy S24+|Galaxy S24 Ultra"),
        ("android", "samsung", "Galaxy S24|Galaxy Z Flip5"),
        ("android", "motorola", "razr 40|edge 40"),
    )
    for name in names.split("|")
]


def success(data: Any, status: int = 200, message: str = "success") -> Answer:
    return Answer({"data": data, "meta": {"message": message}}, status)


def coded(code: int, reason: str, status: int = 422) -> Halt:
    return Halt(Answer({"code": code, "reason": reason}, status))


def bad_field(name: str, problem: str) -> Halt:
    return Halt(success({name: problem}, 422, "the parameter is invalid"))


def empty(status: int, message: str) -> Halt:
    return Halt(success([], status, message))


def page(call: Call, rows: Sequence[T], show: Callable[[T], Json], largest: int = 100) -> Json:
    limit, number = min(_positive(call, "limit", 25), largest), _positive(call, "page", 1)
    start, last = (number - 1) * limit, max(-(-len(rows) // limit), 1)
    shown = rows[start : start + limit]
    path = f"https://partners-api.airalo.example/v2{call.path}"

    def link(to: int) -> str | None:
        return f"{path}?limit={limit}&page={to}" if 1 <= to <= last else None

    return {
        "data": listed(call, [show(row) for row in shown]),
        "links": {
            "first": link(1),
            "last": link(last),
            "prev": link(number - 1),
            "next": link(number + 1),
        },
        "meta": {
            "message": "success",
            "current_page": number,
            "from": start + 1 if shown else None,
            "last_page": last,
            "path": path,
            "per_page": str(limit),
            "to": start + len(shown) if shown else None,
            "total": len(rows),
        },
    }


def listed(call: Call, entries: list[Json]) -> list[Json]:
    if entries and call.fault is FaultKind.BAD_ENTRY:
        entries.insert(len(entries) // 2, dict.fromkeys(entries[0]))
    return entries


def place(catalog: Catalog, with_top_ups: bool, each: Place) -> Json:
    operator = {
        "id": each.number,
        "type": "local" if each.country_code else "global",
        "title": each.operator,
        "esim_type": "Prepaid",
        "warning": None,
        **_APNS,
        "is_roaming": True,
        "info": ["Calls and texts are included." if each.has_calls else "Data only."],
        "plan_type": "data-voice-text" if each.has_calls else "data",
        "activation_policy": "first-usage",
        "is_kyc_verify": each.needs_identity,
        "rechargeability": each.rechargeable,
        "other_info": None,
        "install_window_days": None,
        "topup_grace_window_days": 180 if each.rechargeable else None,
        "coverages": [
            {"name": c.code, "code": c.code, "networks": [{"name": c.operator, "types": ["5G"]}]}
            for c in each.countries
        ],
        "packages": [
            _catalogued(catalog, p) for p in each.packages.values() if with_top_ups or not p.top_up
        ],
        "countries": [
            {"country_code": c.code, "title": c.name, "image": _IMAGE} for c in each.countries
        ],
    }
    head = {"slug": each.slug, "country_code": each.country_code, "title": each.title}
    return head | {"image": _IMAGE, "operators": [operator]}


def package(each: Package) -> Json:
    return {
        "id": each.id,
        "type": "topup" if each.top_up else "sim",
        "price": each.price,
        # On an unlimited package it is 0, or a number that means nothing.
        "amount": each.megabytes or (0 if each.place.country_code else 9999),
        "day": each.days,
        "is_unlimited": each.megabytes is None,
        "title": each.title,
        "short_info": None,
        "data": each.data,
        **_calls(each),
    }


def order(each: Order, include: Collection[str], in_list: bool = True) -> Json:
    bought = each.package
    if each.discount is None:
        charged = {"pricing_model": "net_pricing", "net_price": each.unit_cost}
    else:
        charged = {
            "pricing_model": "discount_pricing",
            "discount_percentage": each.discount,
            "discount_amount": (bought.price - each.unit_cost) * each.quantity,
            "unit_paid_price": each.unit_cost,
            "total_amount_paid": each.unit_cost * each.quantity,
        }
    body = {
        "id": each.id,
        "code": each.code,
        "currency": "USD",
        "package_id": bought.id,
        "quantity": each.quantity,
        "type": "topup" if bought.top_up else "sim",
        "description": each.description,
        "esim_type": "Prepaid",
        "validity": str(bought.days) if in_list else bought.days,
        "package": f"{bought.place.operator}-{bought.title}",
        "data": bought.data,
        "price": f"{bought.price:.2f}" if in_list else bought.price,
        "created_at": moment(each.created_at),
        "manual_installation": _TYPE,
        "qrcode_installation": _SCAN,
        "installation_guides": {"en": "https://help.airalo.example/install"},
        **_calls(bought),
        **charged,
    }
    if "sims" in include:
        body["sims"] = [_installable(sim) for sim in each.sims]
    if "status" in include:
        body["status"] = {"name": each.status.title(), "slug": each.status}
    return body


def sim(each: Sim, include: Collection[str]) -> Json:
    body = _installable(each) | {
        "voucher_code": None,
        "brand_settings_name": None,
        "recycled": each.recycled_at is not None,
        "recycled_at": moment(each.recycled_at),
    }
    if "order" in include:
        body["simable"] = order(each.order, ["status"] if "order.status" in include else [])
    return body


def usage(each: Sim) -> Json:
    current, gone = each.current, each.recycled_at is not None
    calls = {name: 0 if gone else count or 0 for name, count in _calls(current.package).items()}
    return {
        "remaining": 0 if gone else current.remaining_megabytes,
        "total": 0 if gone else current.package.megabytes or 0,
        "expired_at": None if gone else moment(current.expires_at),
        "is_unlimited": None if gone else current.package.megabytes is None,
        "status": "RECYCLED" if gone else current.status,
        **{f"{part}_{name}": calls[name] for part in ("remaining", "total") for name in calls},
    }


def history_row(owner: Sim, each: Allotment) -> Json:
    times = {
        "activated_at": each.activated_at,
        "expired_at": each.expires_at,
        "finished_at": each.finished_at,
    }
    return {
        "id": each.id,
        "status": "RECYCLED" if owner.recycled_at else each.status,
        "remaining": 0 if owner.recycled_at else each.remaining_megabytes,
        **{name: at and at.isoformat(timespec="seconds") for name, at in times.items()},
        "package": package(each.package) | {"net_price": each.package.net_price},
    }


def moment(at: datetime | None) -> str | None:
    return f"{at:%Y-%m-%d %H:%M:%S}" if at else None


def _catalogued(catalog: Catalog, each: Package) -> Json:
    net_price = each.net_price if catalog.discount is None else None
    fair_use = None if each.megabytes else "Lower speed rate of 1 Mbps after 3 GB usage per day."
    return package(each) | {
        "qr_installation": _SCAN,
        "manual_installation": _TYPE,
        "is_fair_usage_policy": fair_use is not None,
        "fair_usage_policy": fair_use,
        "net_price": net_price,
        "prices": {
            "net_price": {"USD": net_price},
            "recommended_retail_price": {"USD": each.price},
        },
    }


def _installable(each: Sim) -> Json:
    place = each.order.package.place
    apple = "https://esimsetup.apple.com/esim_qrcode_provisioning"
    return {
        "id": each.id,
        "created_at": moment(each.order.created_at),
        "iccid": each.iccid,
        "lpa": each.qrcode.split("$")[1],
        "imsis": None,
        "matching_id": each.matching_id,
        "qrcode": each.qrcode,
        "qrcode_url": f"https://qr.airalo.example/qr?id={each.id}",
        "airalo_code": None,
        **_APNS,
        "is_roaming": True,
        "confirmation_code": f"{each.id % 10_000:04}" if place.needs_identity else None,
        "msisdn": f"120255501{each.id % 100:02}" if place.has_calls else None,
        "direct_apple_installation_url": f"{apple}?carddata={each.qrcode}",
    }


def _calls(each: Package) -> Json:
    return {"voice": 50, "text": 20} if each.place.has_calls else {"voice": None, "text": None}


def _positive(call: Call, name: str, default: int) -> int:
    text = call.query.get(name, str(default))
    if not (text.isascii() and text.isdecimal() and len(text) < 9 and int(text)):
        raise bad_field(name, f"The {name} must be a positive integer.")
    return int(text)


def fields(call: Call) -> Json:
    """JSON, a multipart form or a URL-encoded one. In a form, `name[]` is an array."""
    if isinstance(given := call.json(), dict):
        return given
    found: Json = {}
    for name, value in call.form():
        if name.endswith("[]"):
            found[name[:-2]] = [*found.get(name[:-2], ()), value]
        else:
            found[name] = value
    return found
