"""Reads a search such as "japan 5gb 2 weeks" as places, a size, days, and words of a name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.catalog.allowances import usable_bytes
from app.catalog.bitsets import bitset, members
from app.catalog.gazetteer import Gazetteer, Source
from app.catalog.index import PackageIndex
from app.core.countries import fold
from app.core.sizes import GB, MAX_BYTES, MB
from app.providers.values import Allowance

_NUMBER = r"(?<![^\s,;(])(\d{1,6}(?:[.,]\d{1,3})?)[\s-]?"
_SIZE = re.compile(
    rf"{_NUMBER}(gb|gib|gigs?|gigabytes?|go|mb|mib|megabytes?|mo)\b"
    r"(\s?(?:/\s?day|(?:a|per) day|daily)\b)?",
    re.IGNORECASE,
)
_DURATION = re.compile(rf"{_NUMBER}(d|days?|nights?|weeks?|months?|years?)\b", re.IGNORECASE)
_UNLIMITED = re.compile(r"(?<![^\s,;(])unlimited\b", re.IGNORECASE)
_DAYS_IN = {"d": 1, "n": 1, "w": 7, "m": 30, "y": 365}
# A supplier's GB may be 10^9 bytes, and its 500 MB half of 1,024.
_SIZE_TOLERANCE = (0.93, 1.03)
_FILLERS = frozenset(
    {"&", "+", "-", "/", "a", "and", "for", "in", "of", "the", "to", "with"}
    | {"data", "esim", "esims", "package", "packages", "plan", "plans", "sim"}
)
_LONGEST_NAME_WORDS = 6
_LEAST_LETTERS_IN_A_PHRASE = 5  # or two codes in a row would run together into a name


@dataclass(frozen=True, slots=True)
class PlaceTerm:
    words: tuple[str, ...]
    codes: tuple[str, ...]  # any one of these countries and regions
    is_certain: bool  # else it may just as well be a word of a package's name


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    places: tuple[PlaceTerm, ...] = ()
    words: tuple[str, ...] = ()
    data_bytes: float | None = None
    is_daily: bool = False
    unlimited: bool = False
    days: float | None = None

    def matches(self, index: PackageIndex) -> Iterator[int]:
        """The packages of just that size and length; failing those, longer ones; then larger."""
        found = index.by_allowance[Allowance.UNLIMITED] if self.unlimited else index.everything
        for place in self.places:
            found &= _in_place(index, place)
        for word in self.words:
            found &= index.named_like(word)
        exact_size = enough = exact_days = long_enough = index.everything
        if self.data_bytes is not None:
            low, high = (self.data_bytes * factor for factor in _SIZE_TOLERANCE)
            scale = index.daily_data if self.is_daily else index.data
            exact_size, enough = scale.between(low, high), scale.at_least(low)
            if self.is_daily:
                found &= index.daily_data.between(0, MAX_BYTES)
            else:
                exact_size &= index.by_allowance[Allowance.LIMITED]
                found &= ~self._short_abroad(index, found, low)
        if self.days is not None:
            exact_days = index.days.between(self.days, self.days)
            long_enough = index.days.at_least(self.days)
        yield found & exact_size & exact_days
        if self.days is not None:
            yield found & exact_size & long_enough
        if self.data_bytes is not None:
            yield found & enough & long_enough

    def _short_abroad(self, index: PackageIndex, among: int, size: float) -> int:
        named = {code for place in self.places for code in place.codes}
        return bitset(
            position
            for position in members(among & index.with_roaming_limit)
            if usable_bytes(offer := index.packages[position].offer, named & {*offer.countries})
            < size
        )


def parse_search(text: str, gazetteer: Gazetteer) -> Search:
    """Only a name that is spelt in full is taken for a place: a guess must not pick a package."""
    size, duration = _SIZE.search(text), _DURATION.search(text)
    rest = _UNLIMITED.sub(" ", _DURATION.sub(" ", _SIZE.sub(" ", text)))
    places, words = _read_words(re.findall(r"[^\s,;()]+", spell_out_flags(rest)), gazetteer)
    return Search(
        places=tuple(places),
        words=tuple(words),
        data_bytes=_number(size) * (GB if size[2][0] in "gG" else MB) if size else None,
        is_daily=bool(size and size[3]),
        unlimited=bool(_UNLIMITED.search(text)),
        days=_number(duration) * _DAYS_IN[duration[2][0].lower()] if duration else None,
    )


def spell_out_flags(text: str) -> str:
    """A flag emoji is its country's code in letters of their own."""
    return re.sub(
        "[\U0001f1e6-\U0001f1ff]{2}",
        lambda flag: f" {''.join(chr(ord(each) - 0x1F1E6 + ord('A')) for each in flag[0])} ",
        text,
    )


def _number(match: re.Match[str]) -> float:
    """A comma before three digits groups thousands, and any other is a decimal point."""
    return float(re.sub(r",(?=\d{3}$)", "", match[1]).replace(",", "."))


def _read_words(words: Sequence[str], gazetteer: Gazetteer) -> tuple[list[PlaceTerm], list[str]]:
    places, others, start = [], [], 0
    is_shouted = all(word == word.upper() for word in words)
    while start < len(words):
        word = words[start]
        place = _longest_place(words[start : start + _LONGEST_NAME_WORDS], gazetteer)
        # "in" and "and" are also the codes of India and Andorra.
        is_meant = len(words) == 1 or (word.isupper() and not is_shouted)
        is_filler = word.casefold() in _FILLERS
        if place and (len(place.words) > 1 or is_meant or not is_filler):
            if gazetteer.is_code(word) and len(place.words) == 1 and not is_meant:
                place = PlaceTerm(place.words, place.codes, is_certain=False)
            places.append(place)
            start += len(place.words)
            continue
        if not is_filler:
            others.append(word.casefold())
        start += 1
    return places, others


def _longest_place(words: Sequence[str], gazetteer: Gazetteer) -> PlaceTerm | None:
    for count in range(len(words), 0, -1):
        phrase = " ".join(words[:count])
        if re.search(r"[\d_%*?<>=\\]", phrase) or not fold(words[count - 1]):
            continue
        if count > 1 and phrase.isascii() and len(fold(phrase)) < _LEAST_LETTERS_IN_A_PHRASE:
            continue
        if entry := gazetteer.exactly(phrase):
            codes = tuple(meaning.code for meaning in entry.meanings)
            return PlaceTerm((*phrase.casefold().split(),), codes, entry.source is Source.ENGLISH)
    return None


def _in_place(index: PackageIndex, place: PlaceTerm) -> int:
    found = index.without_countries if place.is_certain else index.everything
    for word in place.words:
        found &= index.named(word)
    for code in place.codes:
        found |= index.by_country.get(code, 0) | index.by_region.get(code, 0)
    return found
