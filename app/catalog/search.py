"""Reads a search such as "japan 5gb 2 weeks" as places, a size, days, and words of a name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.catalog.allowances import usable_bytes
from app.catalog.bitsets import bitset, members
from app.catalog.gazetteer import Gazetteer, Source
from app.catalog.index import PackageIndex
from app.core.countries import fold
from app.core.sizes import GB, MAX_BYTES, MB
from app.providers.values import Allowance

# Neither end needs a space: "5gb/30days", "日本5GB".
_NUMBER = r"(?<![\d.])(\d{1,6}(?:[.,]\d{1,3})?)[\s-]?"
_END = r"(?![a-zà-ÿ\u0400-\u04ff])"  # no Latin or Cyrillic letter follows
_GIGA = "gb|gib|gigs?|gigas?|gigabytes?|go|гб"  # noqa: RUF001
_SIZE = re.compile(
    rf"{_NUMBER}(?:({_GIGA})|mb|mib|megabytes?|mo|мб){_END}"
    r"(\s?(?:/\s?day|(?:a|per) day|daily)\b)?",
    re.IGNORECASE,
)
_PERIODS = {
    1: "d|days?|nights?|d[ií]as?|jours?|tage?n?|giorn[oi]|dagen|день|дня|дней|日間|日(?!本)|天|일",
    7: "weeks?|semanas?|semaines?|wochen?|settiman[ae]|недел[яиью]|週間",
    30: "months?|m[eê]s|meses|mois|monate?|mes[ei]|месяц|месяца|месяцев",
    365: "years?",
}
_COUNTS = {"a": 1, "one": 1, "two": 2, "three": 3, "four": 4}
_DURATION = re.compile(
    rf"(?:{_NUMBER}|\b({'|'.join(_COUNTS)})[\s-])({'|'.join(_PERIODS.values())}){_END}",
    re.IGNORECASE,
)
_UNLIMITED = re.compile(r"(?<![^\s,;(])unlimited\b", re.IGNORECASE)
# A supplier's GB may be 10^9 bytes, and its 500 MB half of 1,024.
_SIZE_TOLERANCE = (0.93, 1.03)
_FILLERS = frozenset(
    {"&", "+", "-", "/", "a", "and", "for", "in", "of", "the", "to", "with"}
    | {"data", "esim", "esims", "package", "packages", "plan", "plans", "sim"}
)
# Beside a place these say nothing. Without one, they may be what a package is called.
_SMALL_TALK = frozenset(
    {"best", "buy", "card", "cheap", "cheapest", "internet", "prepaid", "travel", "trip"}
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
    text = unicodedata.normalize("NFKC", text)  # Japanese keyboards give full-width digits
    size, rest = _SIZE.search(text), _SIZE.sub(" ", text)
    duration, rest = _DURATION.search(rest), _DURATION.sub(" ", rest)
    rest = re.sub(r"(?<=\w)[/+?!]", " ", spell_out_flags(_UNLIMITED.sub(" ", rest)))
    places, words = _read_words(re.findall(r"[^\s,;()]+", rest), gazetteer)
    return Search(
        places=tuple(places),
        words=tuple(word for word in words if not (places and word in _SMALL_TALK)),
        data_bytes=_number(size) * (GB if size[2] else MB) if size else None,
        is_daily=bool(size and size[3]),
        unlimited=bool(_UNLIMITED.search(text)),
        days=_days(duration) if duration else None,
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


def _days(match: re.Match[str]) -> float:
    count = _number(match) if match[1] else _COUNTS[fold(match[2])]
    return count * next(
        days for days, names in _PERIODS.items() if re.fullmatch(names, match[3], re.IGNORECASE)
    )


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
