"""Packages as offers."""

import re
from dataclasses import replace
from typing import Literal

from app.core.countries import find_country
from app.core.money import Money
from app.core.sizes import to_bytes
from app.providers.drift import look_up
from app.providers.esimfly import wire
from app.providers.values import Allowance, Capability, Network, Offer, Quota, ValidityStart

_BRAND = re.compile(r"esim\s?fly(\.net)?", re.IGNORECASE)
_IS_REGIONAL = {
    "LOCAL": False,
    "LOCALESIM": False,
    "ENTERPRISE": False,
    "REGIONAL": True,
    "GLOBAL": True,
}
_STARTS = {
    "IMMEDIATE": ValidityStart.PURCHASE,
    "FIRST_USE": ValidityStart.FIRST_USE,
    "ON_FIRST_CONNECTION": ValidityStart.FIRST_USE,
}


def offer(package: wire.Package) -> Offer:
    lacks = {}
    # Only `networks` marks the provider's own network: resold phone lines fill `countries` too.
    if not package.networks:
        lacks[Capability.SUSPEND] = "This eSIM's network does not allow suspension."
    if not (package.features and package.features.is_rechargeable):
        lacks[Capability.TOP_UP] = "This package cannot be topped up."
    abroad = _roaming_bytes(package)
    return replace(
        top_up_offer(package),
        roaming_data_bytes=abroad,
        home_countries=() if abroad is None else _home(package),
        countries=_countries(package),
        region=package.region
        if look_up(_IS_REGIONAL, package.type, "package type", False)
        else None,
        networks=_networks(package),
        lacks=lacks,
    )


def top_up_offer(package: wire.Package) -> Offer:
    if package.is_unlimited:
        allowance, size = Allowance.UNLIMITED, None
    elif package.data_amount_gb:
        allowance, size = Allowance.LIMITED, to_bytes(package.data_amount_gb, "GB")
    else:
        raise ValueError("a limited package with no size")
    features = package.features or wire.Features()
    return Offer(
        code=package.package_code,
        name=_unbranded(package.name).strip(" -:") or "Data package",
        allowance=allowance,
        data_bytes=size,
        validity_days=package.validity_days or None,
        # Enterprise packages can list a cost of 0, which any markup would give away.
        cost=Money.of(package.cost, package.currency) if package.cost else None,
        voice_minutes=_quota(features.voice_minutes),
        sms=_quota(features.sms_count),
        starts=look_up(_STARTS, package.activation_policy, "activation policy", None),
        daily_bytes=to_bytes(package.daily_data_gb, "GB") if package.daily_data_gb else None,
        notes=tuple(text for note in package.notes or () if (text := _unbranded(note or ""))),
    )


def _unbranded(text: str) -> str:
    return " ".join(_BRAND.sub("", text).split())


def _roaming_bytes(package: wire.Package) -> int | None:
    abroad = package.roaming_data_gb
    if abroad is None or not (package.is_unlimited or abroad < (package.data_amount_gb or 0)):
        return None
    return to_bytes(abroad, "GB")


def _home(package: wire.Package) -> tuple[str, ...]:
    """With no home that can be named, the smaller allowance is promised everywhere."""
    code = find_country(package.home or "") or find_country(package.region or "")
    return (code,) if code else ()


def _quota(count: int | Literal["unlimited"] | None) -> Quota | None:
    if count == "unlimited":
        return Quota(None)
    return Quota(count) if count else None


def _countries(package: wire.Package) -> tuple[str, ...]:
    for names in (
        package.countries or [],
        [network.country_iso2 or "" for network in package.networks or []],
        [location.name for location in package.locations or []],
    ):
        if codes := {code for name in names if (code := find_country(name))}:
            return tuple(sorted(codes))
    return ()


def _networks(package: wire.Package) -> tuple[Network, ...]:
    own = [
        Network(each.network_name, find_country(each.country_iso2 or ""), each.network_type)
        for each in package.networks or []
        if each.network_name
    ]
    return tuple(own) or tuple(
        Network(operator.name, find_country(location.name), operator.network_type)
        for location in package.locations or []
        for operator in location.operators or []
        if operator.name
    )
