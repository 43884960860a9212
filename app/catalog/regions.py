"""Regions. Suppliers label one in many ways ("Europe+", "EU 33 areas"), and the shop shows one."""

import re
from dataclasses import dataclass
from enum import auto
from functools import cache, lru_cache

from babel import Locale
from babel.core import get_global

from app.core.countries import find_country, name_words
from app.core.words import Word
from app.providers.values import Offer

_CONTINENTS_OF_THE_WORLD = 4
_COUNTRIES_OF_THE_WORLD = 20
_PADDING = {"area", "areas", "countries", "country", "destinations", "region", "regions", "zone"}


class Coverage(Word):
    LOCAL = auto()
    REGIONAL = auto()
    GLOBAL = auto()


@dataclass(frozen=True, slots=True)
class Region:
    slug: str
    english_name: str
    territory: str | None = None  # its UN M49 code, under which CLDR has its other names
    aliases: tuple[str, ...] = ()

    def name(self, locale: Locale | None = None) -> str:
        if locale is None or locale.language == "en" or self.territory is None:
            return self.english_name
        name = str(locale.territories.get(self.territory, self.english_name))
        return name[:1].upper() + name[1:]


def _known(name: str, territory: str | None, *aliases: str) -> Region:
    return Region("-".join(name_words(name)), name, territory, aliases)


WORLDWIDE = _known("Worldwide", "001", "Global", "World", "International")
# A label is the first of these that it mentions, so a part stands before its whole.
KNOWN_REGIONS = (
    WORLDWIDE,
    _known("Middle East", "145", "MENA", "Mideast"),
    _known("Gulf States", None, "Gulf", "GCC"),
    _known("Balkans", None, "Balkan"),
    _known("Nordics", None, "Nordic", "Scandinavia"),
    _known("Caribbean", "029"),
    _known("Latin America", "419", "LATAM"),
    _known("North America", "003"),
    _known("Central America", "013"),
    _known("South America", "005"),
    _known("Americas", "019"),
    _known("Southeast Asia", "035", "South East Asia", "ASEAN"),
    _known("Central Asia", "143"),
    _known("Europe", "150", "EU", "European", "European Union", "Schengen"),
    _known("Asia", "142", "APAC", "Asia Pacific"),
    _known("Africa", "002"),
    _known("Oceania", "009"),
)
# What to suggest when nothing is sold for the region itself.
PART_OF = {
    **dict.fromkeys(("balkans", "nordics"), "europe"),
    **dict.fromkeys(("southeast-asia", "central-asia"), "asia"),
    **dict.fromkeys(("north-america", "central-america", "south-america"), "americas"),
    **dict.fromkeys(("caribbean", "latin-america"), "americas"),
    "gulf-states": "middle-east",
}


def region_of(offer: Offer) -> Region | None:
    """None for one country, and for several that the supplier gives no name."""
    if len(offer.countries) == 1:
        return None
    labelled = _labelled(offer.region) if offer.region else None
    if (labelled is None or labelled not in KNOWN_REGIONS) and _spans_the_world(offer.countries):
        return WORLDWIDE
    return labelled


def coverage_of(offer: Offer) -> Coverage:
    if len(offer.countries) == 1:
        return Coverage.LOCAL
    return Coverage.GLOBAL if region_of(offer) is WORLDWIDE else Coverage.REGIONAL


@lru_cache(maxsize=1024)
def countries_named(label: str) -> tuple[str, ...]:
    """The countries of a label that is nothing but their names, such as "USA & Canada"."""
    if whole := find_country(label):
        return (whole,)
    # "and" also stands inside names, so it divides only a part that is no country as a whole.
    codes = {
        find_country(name)
        for part in re.split(r"[,;/+]", label)
        for name in ([part] if find_country(part) else re.split(r"&|\band\b", part))
        if name.strip()
    }
    return () if None in codes else tuple(sorted(filter(None, codes)))


@lru_cache(maxsize=1024)
def _labelled(label: str) -> Region | None:
    words = [word for word in name_words(re.sub(r"\d+", " ", label)) if word not in _PADDING]
    if not countries_named(label):  # "South Africa & Namibia" is not Africa
        for region in KNOWN_REGIONS:
            names = (" ".join(name_words(name)) for name in (region.english_name, *region.aliases))
            if any(f" {name} " in f" {' '.join(words)} " for name in names):
                return region
    name = " ".join(re.sub(r"\(\s*\d[^)]*\)", " ", label).split())
    slug = "-".join(name_words(name))
    return Region(slug, name) if slug else None


@lru_cache(maxsize=1024)
def _spans_the_world(countries: tuple[str, ...]) -> bool:
    continents = {_continent(country) for country in countries} - {None}
    return len(countries) >= _COUNTRIES_OF_THE_WORLD and len(continents) >= _CONTINENTS_OF_THE_WORLD


@cache
def _continent(country: str) -> str | None:
    """Babel does not say which continent a country is on, but its time zones' names do."""
    areas = {zone.partition("/")[0] for zone in get_global("territory_zones").get(country, ())}
    return next(
        (a for a in ("Europe", "America", "Asia", "Africa", "Australia") if a in areas), None
    )
