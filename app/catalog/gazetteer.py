"""Every name that a traveller may type for a place: in any language, or that of a city there."""

import asyncio
import bisect
import pickle
import re
import threading
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import orjson
import pycountry
from babel import localedata
from babel.core import get_global
from rapidfuzz import process
from rapidfuzz.distance import OSA

from app.catalog.cities import OTHER_NAMES, WELL_KNOWN
from app.catalog.regions import KNOWN_REGIONS
from app.core.countries import country_name, english_names, fold, name_words

# Names in these also count when begun or misspelt; those in any other language, as a last resort.
_COMMON_LOCALES = frozenset(
    {"ar", "cs", "da", "de", "el", "es", "fi", "fr", "he", "hi", "hu", "id", "it", "ja", "ko", "nl"}
    | {"no", "pl", "pt", "ro", "ru", "sv", "th", "tr", "uk", "vi", "zh", "zh_Hant"}
)
_LEAST_TO_MISSPELL = 4
_LEAST_TO_MISSPELL_TWICE = 7
_FORMAL = re.compile(r"(Commonwealth|Duchy|Kingdom|Principality|Republic|State) of ")
# From how a name is also written to how it is listed: Tuerkei, and Russian's cases.
_OTHER_FORMS = [
    (re.compile(pattern), listed)
    for pattern, listed in (
        ("(?<=[aou])e", ""),
        ("(?<=[ие])[еию]$", "я"),
        ("[уеы]$", "а"),  # noqa: RUF001
        ("[аеу]$", ""),  # noqa: RUF001
    )
]
_loading = threading.Lock()


class Source(IntEnum):
    """Where one spelling has several meanings, those of the first source stand."""

    ENGLISH = 0  # a country's or a region's code, name or alias
    COMMON = 1  # its name in a common language, or a well-known city or island
    RARE = 2  # its name in another language, or a province


class Closeness(IntEnum):
    EXACT = 0
    EXACT_COMMON = 1
    START = 2
    EXACT_RARE = 3
    START_OF_A_LATER_WORD = 4
    START_OF_COMMON = 5
    ONE_TYPO = 6
    ONE_TYPO_IN_COMMON = 7
    TWO_TYPOS = 8
    START_OF_RARE = 9


class Meaning(NamedTuple):
    code: str  # a country's, or a region's slug
    within: str | None = None  # the city, island or province that was named


class Entry(NamedTuple):
    source: Source
    meanings: tuple[Meaning, ...]


class Gazetteer:
    def __init__(self, names: Iterable[tuple[Source, str, Meaning]]) -> None:
        self._entries: dict[str, Entry] = {}
        self._later_words: dict[str, list[Meaning]] = {}
        shared: dict[Entry, Entry] = {}
        codes, formal = set(), set()
        for source, name, meaning in names:
            if not (key := fold(name)):
                continue
            known = self._entries.get(key)
            if known is None or source < known.source:
                entry = Entry(source, (meaning,))
                self._entries[key] = shared.setdefault(entry, entry)
            elif source == known.source and all(meaning.code != m.code for m in known.meanings):
                self._entries[key] = Entry(source, (*known.meanings, meaning))
            if source is Source.ENGLISH and name.isupper() and len(name) <= 3:
                codes.add(key)
            elif source is Source.ENGLISH and _FORMAL.search(name):
                formal.add(key)
        self._codes = frozenset(codes)
        # Codes and formal names count only in full, or "king" would list every kingdom.
        partial = sorted(key for key in self._entries if key not in codes and key not in formal)
        self._keys = {
            source: [key for key in partial if self._entries[key].source is source]
            for source in Source
        }
        for name, code in _shown_names():
            words = name_words(name)
            for start in range(1, len(words)):
                if words[start] not in ("and", "of", "the"):
                    self._later_words.setdefault("".join(words[start:]), []).append(Meaning(code))
        self._later_keys = sorted(self._later_words)

    def exactly(self, text: str) -> Entry | None:
        if entry := self._entries.get(key := fold(text)):
            return entry
        forms = (self._entries.get(form.sub(listed, key)) for form, listed in _OTHER_FORMS)
        return next((each for each in forms if each and each.source is Source.COMMON), None)

    def is_code(self, text: str) -> bool:
        return fold(text) in self._codes

    def suggest(self, text: str) -> list[tuple[Closeness, Meaning]]:
        """What the text may mean, on sale or not: "Iran" is no misspelling of Iraq."""
        key, found = fold(text), []
        if not key:
            return []
        if text.rstrip().lower().endswith(" st"):  # "united st" is no saint
            key = f"{key.removesuffix('saint')}st"
        exact = self._entries.get(key)
        if exact:
            rank = (Closeness.EXACT, Closeness.EXACT_COMMON, Closeness.EXACT_RARE)[exact.source]
            found += [(rank, meaning) for meaning in exact.meanings]
        found += self._begun(key, Source.ENGLISH, Closeness.START)
        found += [
            (Closeness.START_OF_A_LATER_WORD, meaning)
            for later in _starting_with(key, self._later_keys)
            for meaning in self._later_words[later]
        ]
        is_whole_name = exact and exact.source is Source.ENGLISH and key not in self._codes
        if not is_whole_name and (len(key) > 1 or not key.isascii()):
            found += self._begun(key, Source.COMMON, Closeness.START_OF_COMMON)
        if all(closeness is Closeness.EXACT_RARE for closeness, _ in found):
            found += self._misspelt(key)
        if not found and len(key) > 2:
            found += self._begun(key, Source.RARE, Closeness.START_OF_RARE)
        return found

    def _begun(self, key: str, source: Source, rank: Closeness) -> list[tuple[Closeness, Meaning]]:
        return self._meanings(_starting_with(key, self._keys[source]), rank)

    def _misspelt(self, key: str) -> list[tuple[Closeness, Meaning]]:
        def within(typos: int, source: Source, rank: Closeness) -> list[tuple[Closeness, Meaning]]:
            near = process.extract(key, self._keys[source], scorer=OSA.distance, score_cutoff=typos)
            return self._meanings((name for name, _, _ in near), rank)

        if len(key) < _LEAST_TO_MISSPELL:
            return []
        found = within(1, Source.ENGLISH, Closeness.ONE_TYPO)
        found += within(1, Source.COMMON, Closeness.ONE_TYPO_IN_COMMON)
        if not found and len(key) >= _LEAST_TO_MISSPELL_TWICE:
            return within(2, Source.ENGLISH, Closeness.TWO_TYPOS)
        return found

    def _meanings(self, keys: Iterable[str], rank: Closeness) -> list[tuple[Closeness, Meaning]]:
        return [(rank, meaning) for key in keys for meaning in self._entries[key].meanings]


async def load_gazetteer() -> Gazetteer:
    """The first call in a process reads every language, which takes about a second."""
    if _gazetteer.cache_info().currsize:
        return _gazetteer()

    def load() -> Gazetteer:
        with _loading:
            return _gazetteer()

    return await asyncio.to_thread(load)


@cache
def _gazetteer() -> Gazetteer:
    return Gazetteer(chain(_english(), _cities(), _translations(), _provinces()))


def _starting_with(start: str, keys: list[str]) -> list[str]:
    return keys[bisect.bisect_left(keys, start) : bisect.bisect(keys, f"{start}\U0010ffff")]


def _shown_names() -> Iterator[tuple[str, str]]:
    yield from ((country_name(code), code) for code in _countries())
    yield from ((region.english_name, region.slug) for region in KNOWN_REGIONS)


def _countries() -> list[str]:
    return sorted({code for _, code in english_names()})


def _english() -> Iterator[tuple[Source, str, Meaning]]:
    for name, code in english_names():
        yield Source.ENGLISH, name, Meaning(code)
    for region in KNOWN_REGIONS:
        for name in (region.english_name, *region.aliases):
            yield Source.ENGLISH, name, Meaning(region.slug)


def _cities() -> Iterator[tuple[Source, str, Meaning]]:
    zones = [
        (zone.rpartition("/")[2].replace("_", " "), code)
        for zone, code in _zones_of_countries().items()
        if code != "US" or zone.count("/") == 1  # the others are villages, such as New Salem
    ]
    for name, code in (*WELL_KNOWN, *zones):
        yield Source.COMMON, name, Meaning(code, name)
    for name, code in OTHER_NAMES:
        yield Source.COMMON, name, Meaning(code)


def _zones_of_countries() -> dict[str, str]:
    countries = set(_countries())
    return {
        zone: code for zone, code in get_global("zone_territories").items() if code in countries
    }


def _translations() -> Iterator[tuple[Source, str, Meaning]]:
    meanings = {code: Meaning(code) for code in _countries()}
    meanings |= {each.territory: Meaning(each.slug) for each in KNOWN_REGIONS if each.territory}
    zones = _zones_of_countries()
    for locale in sorted(localedata.locale_identifiers()):
        data, is_common = _own_data(locale), locale in _COMMON_LOCALES
        for territory, name in data.get("territories", {}).items():
            if territory in meanings:
                yield Source.COMMON if is_common else Source.RARE, name, meanings[territory]
        for zone, names in data.get("time_zones", {}).items() if is_common else ():
            if zone in zones and (city := names.get("city")):
                yield Source.RARE, city, Meaning(zones[zone], city)


def _own_data(locale: str) -> Mapping[str, Any]:
    """Babel's file, read past its cache, which would keep hundreds of megabytes for good."""
    with Path(localedata.resolve_locale_filename(locale)).open("rb") as file:
        data: Mapping[str, Any] = pickle.load(file)
    return data


def _provinces() -> Iterator[tuple[Source, str, Meaning]]:
    """From pycountry's file, as its objects for them would stay in memory too."""
    for province in orjson.loads(Path(pycountry.subdivisions.filename).read_bytes())["3166-2"]:
        # ISO writes "Illes Balears [Islas Baleares]" and "Madrid, Comunidad de".
        for part in re.split(r"[\[\]]", province["name"]):
            name = part.partition(",")[0].strip()
            yield Source.RARE, name, Meaning(province["code"][:2], name)
