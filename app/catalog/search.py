"""Reads a search such as "japan 5gb 2 weeks" as places, a size, days, and words of a name."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.catalog.allowances import usable_bytes
from app.catalog.bitsets import bitset, members
from app.catalog.gazetteer import Gazetteer, Source
from app.catalog.index import PackageIndex
from app.catalog.vocabulary import (
    A_DAY,
    COUNTS,
    FILLERS,
    GIGA,
    MEGA,
    PERIODS,
    SMALL_TALK,
    UNLIMITED,
    UNLIMITED_UNSPACED,
)
from app.core.countries import find_country, fold
from app.core.sizes import GB, MAX_BYTES, MB
from app.providers.values import Allowance

# Neither end needs a space: "5gb/30days", "日本5GB". Of a range, "7-10 days", the end counts.
_NUMBER = r"(?<!\d)(?:\d{1,3}[-~\u2013](?=\d))?(?<!\d\.)(\d{1,6}(?:[.,]\d{1,3})?|(?<!\S)\.\d)[\s-]?"
_END = r"(?![a-zà-ÿ\u0400-\u04ff])"  # no Latin or Cyrillic letter follows
# "3 mo" is months and "500 Mo" is French for MB; "5G" is a network and "10G" a size.
_NO_SIZE = r"(?!(?:\d|1[0-2])[\s-]?mo\b|[2-5][\s-]?g\b)"
_SIZE = re.compile(
    rf"{_NO_SIZE}{_NUMBER}(?:({GIGA}|g)|{MEGA}){_END}(\s?(?:{A_DAY})\b)?", re.IGNORECASE
)
_DURATION = re.compile(
    rf"(?:{_NUMBER}|\b({'|'.join(COUNTS)})[\s-](?=\w{{3}})|(?<!\S)(?=(?:week|fortnight|month)\b))"
    rf"({'|'.join(PERIODS.values())}){_END}",
    re.IGNORECASE,
)
_UNLIMITED = re.compile(rf"(?<![^\W\d])(?:{UNLIMITED})\b|{UNLIMITED_UNSPACED}", re.IGNORECASE)
# What may join two words with no space: "france-italy", "japan's", "日本のeSIM".
_JOINT = re.compile(
    r"['\u2019]s$|(?<!\be)-|[&.:|\u2013\u2014・の和と去]"
    r"|(?<=[\u3040-\ud7af])(?=[a-z]|旅[行游]|流量|여행|이심)|(?<=[a-z])(?=[\u3040-\ud7af])",
    re.IGNORECASE,
)
# A supplier's GB may be 10^9 bytes, and its 500 MB half of 1,024.
_SIZE_TOLERANCE = (0.93, 1.03)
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

    @property
    def only_country(self) -> str | None:
        """The one country that all of the text names, as "Paris, France" does."""
        if not self.places or self != Search(places=self.places):
            return None
        codes = set.intersection(*(set(place.codes) for place in self.places))
        return find_country(codes.pop()) if len(codes) == 1 else None

    def matches(self, index: PackageIndex) -> Iterator[int]:
        """The packages of just that size and length; failing those, longer ones; then larger."""
        found = index.by_allowance[Allowance.UNLIMITED] if self.unlimited else index.everything
        for place in self.places:
            found = found and found & _in_place(index, place)
        for word in self.words:
            found = found and found & index.named_like(word)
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
    text = re.sub(r"(?i)\bhalf a (?=g)", "0.5 ", text)
    size, rest = _SIZE.search(text), _SIZE.sub(" ", text)
    days, rest = _days(rest), _DURATION.sub(" ", rest)
    rest = re.sub(r"(?<=\w)[/+?!]", " ", spell_out_flags(_UNLIMITED.sub(" ", rest)))
    places, words = _read_words(re.findall(r"[^\s,;()、。،]+", rest), gazetteer)
    unlimited = bool(_UNLIMITED.search(text))
    if places or size or days or unlimited or any(map(fold, words)):
        words = [word for word in words if fold(word)]  # not punctuation or an emoji
    if places:
        places = _without_small_talk(places, gazetteer)
        words = [word for word in words if fold(word) not in SMALL_TALK]
    return Search(
        places=tuple(dict.fromkeys(places)),
        words=tuple(dict.fromkeys(words)),
        data_bytes=_bytes(size) if size else None,
        is_daily=bool(size and size[3]),
        unlimited=unlimited,
        days=days,
    )


def spell_out_flags(text: str) -> str:
    """A flag emoji is its country's code in letters of their own. Scotland's begins with "gb"."""
    return re.sub(
        "([\U0001f1e6-\U0001f1ff]{2})|\U0001f3f4([\U000e0061-\U000e007a]{2})[\U000e0061-\U000e007f]*",
        lambda flag: f" {_letters(flag[1], 0x1F1E6) if flag[1] else _letters(flag[2], 0xE0061)} ",
        text,
    )


def _letters(symbols: str, first: int) -> str:
    return "".join(chr(ord(each) - first + ord("A")) for each in symbols)


def _number(match: re.Match[str]) -> float:
    """A comma before three digits groups thousands, and any other is a decimal point."""
    return float(re.sub(r",(?=\d{3}$)", "", match[1]).replace(",", "."))


def _bytes(size: re.Match[str]) -> float:
    if size[2]:
        return _number(size) * GB
    return _number(size) * MB * (1000 if re.fullmatch(r"[1-9]\d?\.\d{3}", size[1]) else 1)


def _days(text: str) -> float | None:
    """A length that is shorter than the unit before it adds to it: "1 week 3 days"."""
    total, room = None, math.inf
    for match in _DURATION.finditer(text):
        unit = next(
            n for n, names in PERIODS.items() if re.fullmatch(names, match[3], re.IGNORECASE)
        )
        count = _number(match) if match[1] else COUNTS.get(fold(match[2] or ""), 1)
        if count * unit >= room:
            break
        total, room = (total or 0) + math.ceil(count * unit), unit
    return total


def _read_words(words: list[str], gazetteer: Gazetteer) -> tuple[list[PlaceTerm], list[str]]:
    places, others, start = [], [], 0
    is_shouted = all(word == word.upper() for word in words)
    while start < len(words):
        word = words[start]
        place = _longest_place(words[start : start + _LONGEST_NAME_WORDS], gazetteer)
        # "in" and "and" are also the codes of India and Andorra.
        is_meant = len(words) == 1 or (word.isupper() and not is_shouted)
        is_filler = fold(word) in FILLERS
        if place and (len(place.words) > 1 or is_meant or not is_filler):
            if gazetteer.is_code(word) and len(place.words) == 1 and not is_meant:
                place = PlaceTerm(place.words, place.codes, is_certain=False)
            places.append(place)
            start += len(place.words)
        elif not is_filler and (parts := _parts(word, gazetteer)):
            words[start : start + 1] = parts
        else:
            if not is_filler:
                others.append(word.casefold().rstrip(".:") or word)
            start += 1
    return places, others


def _parts(word: str, gazetteer: Gazetteer) -> list[str]:
    """The words that were run together in this one, if a place is among them."""
    parts = [part for part in _JOINT.split(word) if part]
    return parts if parts != [word] and any(_longest_place([p], gazetteer) for p in parts) else []


def _without_small_talk(places: list[PlaceTerm], gazetteer: Gazetteer) -> list[PlaceTerm]:
    """In "esim para España", Pará is not meant. But "it" is Italy among codes, or at the end."""

    def is_talk(place: PlaceTerm) -> bool:
        return not place.is_certain and all(fold(word) in SMALL_TALK for word in place.words)

    def is_code(place: PlaceTerm) -> bool:
        return gazetteer.is_code(" ".join(place.words))

    meant = [place for place in places if not is_talk(place)]
    if not meant:
        return places
    among_codes = all(map(is_code, meant))
    return [
        place
        for place in places
        if place in meant or (is_code(place) and (among_codes or place is places[-1]))
    ]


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
