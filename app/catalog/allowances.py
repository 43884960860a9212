"""How much of a package's data a traveller can count on."""

import math
from collections.abc import Iterable

from app.providers.values import Allowance, Offer


def nominal_bytes(offer: Offer) -> float:
    """The size on the label. Pay-as-you-go promises none."""
    return math.inf if offer.allowance is Allowance.UNLIMITED else offer.data_bytes or 0


def full_speed_bytes(offer: Offer) -> float:
    """An "unlimited" package with a daily quota gives only that quota for each of its days."""
    if offer.daily_bytes and offer.validity_days:
        return min(nominal_bytes(offer), offer.daily_bytes * offer.validity_days)
    return nominal_bytes(offer)


def is_roaming(offer: Offer, country: str) -> bool:
    """Whether data used there counts against a smaller allowance for use abroad."""
    if offer.roaming_data_bytes is None:
        return False
    return country not in offer.home_countries if offer.home_countries else len(offer.countries) > 1


def usable_bytes(offer: Offer, countries: Iterable[str]) -> float:
    """What can be used at full speed in whichever of these countries allows least."""
    abroad = offer.roaming_data_bytes
    if abroad is not None and any(is_roaming(offer, country) for country in countries):
        return min(full_speed_bytes(offer), abroad)
    return full_speed_bytes(offer)
