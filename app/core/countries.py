"""Countries as ISO 3166-1 alpha-2 codes, from whatever people and providers call them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import pycountry
from babel import Locale

from app.core.errors import InvalidInput

_MAX_COUNTRIES = 250
_MAX_NAME_LENGTH = 100

# Names in common use that neither ISO nor CLDR gives. Kosovo's code is user-assigned.
_ALIASES = {
    "AE": ["UAE"],
    "BA": ["Bosnia"],
    "CD": ["Democratic Republic of the Congo", "DR Congo", "DRC"],
    "CI": ["Ivory Coast"],
    "GB": ["UK", "Great Britain", "Britain", "England", "Scotland", "Wales"],
    "KR": ["Korea", "Republic of Korea"],
    "MK": ["Macedonia"],
    "MM": ["Burma"],
    "MO": ["Macau"],
    "NL": ["Holland"],
    "PS": ["Palestine"],
    "SZ": ["Swaziland"],
    "TL": ["East Timor"],
    "TR": ["Turkey"],
    "VA": ["Vatican"],
    "XK": ["XK", "Kosovo"],
}


def find_country(text: str) -> str | None:
    """The code for a code or an English name. Never a fuzzy match: Europe is no country."""
    return _index().get(fold(text)) if len(text) <= _MAX_NAME_LENGTH else None


def parse_country(text: str, field: str) -> str:
    code = find_country(text)
    if code is None:
        raise InvalidInput(field, "must hold ISO country codes or English country names")
    return code


def parse_countries(texts: Sequence[str], field: str) -> frozenset[str]:
    if len(texts) > _MAX_COUNTRIES:
        raise InvalidInput(field, f"may hold at most {_MAX_COUNTRIES} countries")
    return frozenset(parse_country(text, field) for text in texts)


def country_name(code: str, locale: Locale | None = None) -> str:
    local = locale.territories.get(code) if locale else None
    return str(local or _english().territories.get(code, code))


def fold(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).casefold().replace("&", " and ")
    plain = re.sub(r"\bst\b", "saint", re.sub(r"^\s*the\s", "", plain))
    return "".join(character for character in plain if character.isalnum())


@cache
def _english() -> Locale:
    return Locale("en")


@cache
def _index() -> dict[str, str]:
    index = {}
    for country in pycountry.countries:
        for attribute in ("alpha_2", "alpha_3", "name", "official_name", "common_name"):
            if name := dict(country).get(attribute):
                index[fold(name)] = country.alpha_2
        index[fold(country_name(country.alpha_2))] = country.alpha_2
    return index | {fold(name): code for code, names in _ALIASES.items() for name in names}
