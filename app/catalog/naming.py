"""Names and notes that do not give the supplier away."""

import re
from dataclasses import replace
from functools import cache

from app.catalog.regions import region_of
from app.core.countries import country_name
from app.core.sizes import GB, MB
from app.providers.values import Allowance, Offer

_COUNTRIES_IN_A_NAME = 3


def neutral_name(offer: Offer) -> str:
    """Made from the facts alone, such as "Japan 5 GB, 30 days"."""
    if offer.allowance is Allowance.PAY_AS_YOU_GO:
        return offer.name  # the adapter's own wording, and all that tells the tiers apart
    if offer.daily_bytes:
        data = f"{size_text(offer.daily_bytes)} a day"
    else:
        data = size_text(offer.data_bytes) if offer.data_bytes else "unlimited"
    parts = [f"{_area(offer)} {data}".strip()]
    if days := offer.validity_days:
        parts.append("1 day" if days == 1 else f"{days} days")
    if extras := [w for w, has in (("calls", offer.voice_minutes), ("texts", offer.sms)) if has]:
        parts.append(f"with {' and '.join(extras)}")
    if offer.recurrence:
        parts.append("renewing")
    return ", ".join(parts)


def size_text(size: int) -> str:
    """Some suppliers count in powers of ten, and their 5 GB is not to read as 4.66."""
    gigabyte, megabyte = (10**9, 10**6) if size % 10**6 == 0 and size % MB else (GB, MB)
    if size >= gigabyte:
        return f"{round(size / gigabyte, 2):g} GB"
    return f"{round(size / megabyte, 1):g} MB"


def without_supplier(offer: Offer, slug: str, trading_name: str) -> Offer:
    mention = _mention(slug, trading_name)
    texts = (offer.name, offer.description or "", *offer.notes)
    if not any(map(mention.search, texts)):
        return offer
    name = " ".join(mention.sub("", offer.name).split()).strip(" -:|")
    return replace(
        offer,
        name=name or neutral_name(offer),
        description=offer.description and mention.sub("our partner", offer.description),
        notes=tuple(mention.sub("our partner", note) for note in offer.notes),
    )


@cache
def _mention(slug: str, trading_name: str) -> re.Pattern[str]:
    """With the address around it. A name of plain words ("eSIM Access") must match in case."""
    name = rf"\b(?:(?i:{re.escape(slug)})|{re.escape(trading_name)})\b"
    return re.compile(rf"(?:https?://)?(?:\b[\w-]{{1,63}}[.@])?{name}(?:\.[a-z]{{2,}}(?:/\S*)?)?")


def _area(offer: Offer) -> str:
    if 0 < len(offer.countries) <= _COUNTRIES_IN_A_NAME:
        return " & ".join(map(country_name, offer.countries))
    if region := region_of(offer):
        return region.english_name
    return f"{len(offer.countries)} countries" if offer.countries else ""
