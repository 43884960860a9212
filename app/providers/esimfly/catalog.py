"""Packages as offers."""

import re
from dataclasses import replace
from typing import Literal

from app.core.countries import find_country
from app.core.money import Money
from app.core.sizes import to_bytes
from app.providers.esimfly import wire
from app.providers.values import Allowance, Capability, Network, Offer, Quota

_BRAND = re.compile(r"esim\s?fly(\.net)?", re.IGNORECASE)
_REGIONAL = ("REGIONAL", "GLOBAL")


def offer(package: wire.Package) -> Offer:
    lacks = {}
    # Only `networks` marks the provider's own network: resold phone lines fill `countries` too.
    if not package.networks:
        lacks[Capability.SUSPEND] = "This eSIM's network does not allow suspension."
    if not (package.features and package.features.is_rechargeable):
        lacks[Capability.TOP_UP] = "This package cannot be topped up."
    return replace(
        top_up_offer(package),
        countries=_countries(package),
        region=package.region if package.type in _REGIONAL else None,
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
        name=" ".join(_BRAND.sub("", package.name).split()).strip(" -:") or "Data package",
        allowance=allowance,
        data_bytes=size,
        validity_days=package.validity_days or None,
        # Enterprise packages can list a cost of 0, which any markup would give away.
        cost=Money.of(package.cost, package.currency) if package.cost else None,
        voice_minutes=_quota(features.voice_minutes),
        sms=_quota(features.sms_count),
    )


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
