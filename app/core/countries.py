"""Countries as ISO 3166-1 alpha-2 codes, from whatever people and providers call them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache

import pycountry
from babel import Locale

from app.core.errors import InvalidInput

_MAX_COUNTRIES = 250
_MAX_NAME_LENGTH = 100

# Names that people or suppliers use and that neither ISO nor CLDR gives. Kosovo's code is
# user-assigned.
_ALIASES = {
    "AE": ["UAE"],
    "AX": ["Aaland Islands", "Aaland", "Aland"],
    "BA": ["Bosnia"],
    "BL": ["Saint Barts", "Saint Barths"],
    "BQ": ["Bonaire"],
    "CD": ["Democratic Republic of the Congo", "DR Congo", "DRC", "Congo Dem. Rep."],
    "CI": ["Ivory Coast"],
    "CN": ["Mainland China"],
    "FO": ["Faroes", "Faeroe Islands"],
    "GB": ["UK", "Great Britain", "Britain", "England", "Scotland", "Wales"],
    "HK": ["China.HongKong", "Hong Kong, China", "Hong Kong SAR"],
    "KR": ["Korea", "Republic of Korea"],
    "MK": ["Macedonia"],
    "MM": ["Burma", "Myanmar"],
    "MO": ["Macau", "China.Macau", "China.Macao", "Macao SAR", "Macau SAR"],
    "NL": ["Holland"],
    "PS": ["Palestine", "Palestinian Territory"],
    "SZ": ["Swaziland"],
    "TC": ["Turks and Caicos"],
    "TL": ["East Timor"],
    "TR": ["Turkey"],
    "TW": ["China.Taiwan"],
    "VA": ["Vatican", "Holy See"],
    "VC": ["Saint Vincent"],
    "XK": ["XK", "Kosovo"],
}
_LINKING_WORDS = {"and", "of", "the"}


def find_country(text: str) -> str | None:
    """The code for a code or an English name, whose words may be in any order ("Korea, South").

    Never a fuzzy match: Europe is no country."""
    if len(text) > _MAX_NAME_LENGTH:
        return None
    by_name, by_words = _index()
    return by_name.get(fold(text)) or by_words.get(_in_any_order(text))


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
    """Without case, accents, spaces and punctuation."""
    return "".join(name_words(text))


def name_words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text).casefold().replace("&", " and ")
    plain = re.sub(r"\bst\b", "saint", re.sub(r"^\s*the\s", "", plain))
    if not plain.isascii():
        plain = "".join(each for each in plain if not unicodedata.category(each).startswith("M"))
    return re.findall(r"[^\W_]+", plain)


def english_names() -> Iterator[tuple[str, str]]:
    """Every code, name and alias, each with its country. Where two collide, the later wins."""
    for country in pycountry.countries:
        for attribute in ("alpha_2", "alpha_3", "name", "official_name", "common_name"):
            if name := dict(country).get(attribute):
                yield name, country.alpha_2
        yield country_name(country.alpha_2), country.alpha_2
    yield from ((name, code) for code, names in _ALIASES.items() for name in names)


def _in_any_order(text: str) -> tuple[str, ...]:
    """Nothing for one word, or "of the US" and "and IT" would be countries."""
    words = sorted(word for word in name_words(text) if word not in _LINKING_WORDS)
    return tuple(words) if len(words) > 1 else ()


@cache
def _english() -> Locale:
    return Locale("en")


@cache
def _index() -> tuple[dict[str, str], dict[tuple[str, ...], str]]:
    names = list(english_names())
    return (
        {fold(name): code for name, code in names},
        {words: code for name, code in names if (words := _in_any_order(name))},
    )
