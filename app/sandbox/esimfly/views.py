"""Packages, eSIMs and orders in the shapes that the endpoints give them."""

import base64
import io

import segno

from app.sandbox.esimfly.catalog import Package
from app.sandbox.esimfly.dialect import Json, iso
from app.sandbox.esimfly.records import GB, MB, SMDP_ADDRESS, Esim, Order
from app.sandbox.world import Country

MNC = "01"


def top_up_package(package: Package) -> Json:
    return {
        "package_code": package.code,
        "name": package.name,
        "data_amount_gb": package.gb or 0,
        "validity_days": package.days,
        "cost": package.cost,
        "currency": "USD",
        "features": {"is_rechargeable": package.rechargeable},
        "is_unlimited": package.gb is None,
    }


def listed_package(package: Package) -> Json:
    countries = package.area.countries
    view: Json = {
        **top_up_package(package),
        "region": package.area.name,
        "type": package.area.type,
        "has_voice": bool(package.minutes),
        "has_sms": bool(package.messages),
        "locationNetworkList": [
            {
                "locationName": country.name,
                "locationLogo": _flag(country),
                "operatorList": [{"operatorName": country.operator, "networkType": "5G"}],
            }
            for country in countries
        ],
    }
    view["features"] |= {"voice_minutes": package.minutes, "sms_count": package.messages}
    if package.own_network or package.phone_line:
        view["countries"] = [country.code for country in countries]
    if package.own_network:
        view["networks"] = [_network(country) for country in countries]
    if package.daily_gb:
        view["daily_data_gb"] = package.daily_gb
    if package.needs_pin:
        view["notes"] = ["The phone asks for a 6-digit PIN while it installs this eSIM."]
    if package.home:
        view["can_extend"] = True
        view["phone_number"] = {"country": package.home.code, "prefix": "+1"}
        view["activation_policy"] = "immediate" if package.home.code == "US" else "first_use"
        view["notes"] = ["The SIM is locked with a PIN, which you are shown after buying."]
    if package.roaming_gb:
        view["roaming"] = {"data_gb": package.roaming_gb, "zone": "EU"}
    return view


def links(esim: Esim) -> Json:
    return {
        "lpaString": esim.lpa,
        "qrCodeUrl": f"https://qr.example.com/{esim.id}.png",
        "directAppleInstallUrl": f"https://apple.example.com/install?carddata={esim.lpa}",
        "directAndroidInstallUrl": f"https://android.example.com/install?carddata={esim.lpa}",
    }


def net(esim: Esim) -> Json:
    state = "Installed" if esim.installed_at else "Assigned (Not Installed)"
    if esim.activated_at:
        state = "Active" if esim.status == "ACTIVE" else "Not Active"
    return {
        "imsi": f"00101{esim.id:010d}",
        "sim_status": "FREE" if esim.ended else "AFFECTED",
        "esim_status": state,
        "profile_status": "Enable" if esim.installed_at else None,
    }


def brief_esim(esim: Esim) -> Json:
    """All that the answer to a repeated key says of an eSIM."""
    status = "New" if esim.status == "NEW" else esim.status
    return {"iccid": esim.iccid, **links(esim), "status": status, "isPending": False}


def ordered_esim(esim: Esim) -> Json:
    return brief_esim(esim) | _plan(esim)


def looked_up_order(order: Order) -> Json:
    esim = order.esims[0]
    waiting = {"esim": {"iccid": None, "isPending": True}}
    if order.status == "pending":
        return waiting
    view = {
        "id": order.id,
        "orderReference": order.reference,
        "packageName": order.package_name,
        "packageCode": order.package.code,
        "status": order.status,
        "amount": order.amount,
        "finalPrice": order.amount,
        "orderDate": iso(order.created_at),
        "paymentMethod": "balance",
        "paymentStatus": "succeeded",
    }
    if order.top_up:
        return view
    if esim.pending:
        return view | waiting
    if order.was_pending:
        del view["amount"], view["finalPrice"]
    camel = {
        "total_volume": "totalVolume",
        "total_duration": "totalDuration",
        "expired_time": "expiredTime",
    }
    return view | {"esim": {camel.get(key, key): each for key, each in ordered_esim(esim).items()}}


def listed_order(order: Order) -> Json:
    esim = order.esims[0]
    return {
        "id": order.id,
        "order_reference": order.reference,
        "package_name": order.package_name,
        "package_code": order.package.code,
        "amount": order.amount,
        "currency": "USD",
        "status": order.status,
        "flag_url": _flag(order.package.area.countries[0]),
        "created_at": iso(order.created_at),
        "esim": {"iccid": None if esim.pending else esim.iccid, **_plan(esim)},
    }


def usage(esim: Esim) -> Json:
    total, used = (esim.total_bytes or 0) // MB, esim.used_bytes // MB
    return {
        "data": {
            "total_mb": total,
            "used_mb": used,
            "remaining_mb": max(total - used, 0),
            "usage_percentage": round(100 * used / total) if total else 0,
            "is_unlimited": esim.total_bytes is None,
        },
        "validity": {
            "days": esim.days,
            "activated_at": iso(esim.activated_at),
            "expires_at": iso(esim.expires_at),
            "is_expired": esim.status == "EXPIRED",
        },
    }


def listed_esim(esim: Esim, with_qr_image: bool) -> Json:
    package, urls = esim.package, links(esim)
    install = {
        "iccid": esim.iccid,
        "qr_code": urls["qrCodeUrl"],
        "manual_installation": {
            "smdp_address": SMDP_ADDRESS,
            "activation_code": esim.matching_id,
            "lpa_format": esim.lpa,
        },
        "direct_apple_installation_url": urls["directAppleInstallUrl"],
        "direct_android_installation_url": urls["directAndroidInstallUrl"],
        "install_pin": esim.install_pin,
        **({"qr_code_base64": _qr_image(esim)} if with_qr_image else {}),
        **net(esim),
    }
    return {
        "id": esim.id,
        **(dict.fromkeys(install) if esim.pending else install),
        "package_name": package.name,
        "package_code": package.code,
        "countries": [country.name for country in package.area.countries],
        "status": esim.status,
        **usage(esim),
        "flag_url": _flag(package.area.countries[0]),
        "created_at": iso(esim.order.created_at),
        "is_pending": esim.pending,
        "phone_number": f"+120255501{esim.id % 100:02d}" if package.phone_line else None,
        "sim_pin": f"{esim.id % 10_000:04d}" if package.phone_line else None,
        "apn": package.apn,
        "breakout_country": None,
        "breakout_country_code": None,
    }


def attachment(country: Country) -> Json:
    return {
        "operator": country.operator,
        "mcc": country.mcc,
        "mnc": MNC,
        "country": country.name,
        "country_iso2": country.code,
        "connection_type": "4G - LTE",
    }


def gigabytes(size: int | None) -> float | None:
    return None if size is None else round(size / GB, 2)


def _plan(esim: Esim) -> Json:
    return {
        **net(esim),
        "msisdn": f"48{esim.id:09d}",
        "unlimited": esim.total_bytes is None,
        "total_volume": esim.total_bytes,
        "total_duration": esim.days,
        "expired_time": iso(esim.deadline),
    }


def _network(country: Country) -> Json:
    return {
        "network_id": int(country.mcc),
        "network_name": country.operator,
        "network_type": "5G",
        "country_code": country.code.lower(),
        "country_name": country.name,
        "country_iso2": country.code.lower(),
        "continent": country.region,
        "mcc_code": country.mcc,
        "mnc_code": MNC,
    }


def _flag(country: Country) -> str:
    return f"/images/flags/{country.code.lower()}.png"


def _qr_image(esim: Esim) -> str:
    image = io.BytesIO()
    segno.make_qr(esim.lpa).save(image, kind="png", scale=4)
    return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
