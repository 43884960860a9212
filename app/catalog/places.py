"""The countries and regions that packages are on sale for, and finding them by name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import auto

from babel import Locale

from app.catalog.bitsets import lowest_first
from app.catalog.gazetteer import Closeness, Gazetteer, Meaning
from app.catalog.index import PackageIndex
from app.catalog.regions import KNOWN_REGIONS, PART_OF, Region
from app.catalog.search import parse_search, spell_out_flags
from app.catalog.vocabulary import SMALL_TALK
from app.core.countries import country_name, fold
from app.core.money import Money
from app.core.words import Word
from app.providers.values import Allowance

_MOST_TYPOS = 4  # misspelt names in one search
_KNOWN_SLUGS = {fold(region.slug): region.slug for region in KNOWN_REGIONS}


class PlaceKind(Word):
    COUNTRY = auto()
    REGION = auto()


@dataclass(frozen=True, slots=True)
class Place:
    code: str  # a country's, or a region's slug
    region: Region | None
    package_count: int
    from_price: Money
    matched_name: str | None = None  # the city, island or province that a search found it by

    @property
    def kind(self) -> PlaceKind:
        return PlaceKind.REGION if self.region else PlaceKind.COUNTRY

    def name(self, locale: Locale | None = None) -> str:
        return self.region.name(locale) if self.region else country_name(self.code, locale)


class Places:
    def __init__(self, index: PackageIndex) -> None:
        metered = index.by_allowance[Allowance.PAY_AS_YOU_GO]

        def place(code: str, bits: int) -> Place:
            # A pay-as-you-go fee buys no data, so it is a "from" price only if there is no other.
            cheapest = index.packages[next(lowest_first(bits & ~metered or bits))]
            return Place(code, index.regions.get(code), bits.bit_count(), cheapest.price)

        found = [place(code, bits) for code, bits in (index.by_country | index.by_region).items()]
        found.sort(key=lambda each: fold(each.name()))
        self._by_code = {each.code: each for each in found}
        self.countries = [each for each in found if not each.region]
        self.regions = [each for each in found if each.region]
        self._slugs = {fold(each.code): each.code for each in self.regions} | _KNOWN_SLUGS

    def find_region(self, text: str) -> str | None:
        """The slug of a well-known region, or of one that a supplier has named."""
        return self._slugs.get(fold(text[:200]))

    def on_sale(self, codes: Iterable[str]) -> list[Place]:
        return [self._by_code[code] for code in codes if code in self._by_code]

    def search(self, text: str, gazetteer: Gazetteer, count: int) -> list[Place]:
        """Best match first, and of equally good ones the place with most packages."""
        ranked = sorted(
            (closeness, -place.package_count, place.code, meaning.within or "")
            for closeness, meaning in self._meanings(text, gazetteer)
            if (place := self._place_for(meaning.code, closeness))
        )
        best: dict[str, str] = {}
        for _, _, code, within in ranked:
            best.setdefault(code, within)
        return [
            replace(self._by_code[code], matched_name=within) if within else self._by_code[code]
            for code, within in list(best.items())[:count]
        ]

    def _place_for(self, code: str, closeness: Closeness) -> Place | None:
        if code not in self._by_code and closeness <= Closeness.EXACT_COMMON:
            code = PART_OF.get(code, code)
        return self._by_code.get(code)

    def _meanings(self, text: str, gazetteer: Gazetteer) -> list[tuple[Closeness, Meaning]]:
        is_flagged = spell_out_flags(text) != text  # a flag is not the start of a name
        found = [] if is_flagged else self._suggest(text, gazetteer)
        if any(closeness < Closeness.ONE_TYPO for closeness, _ in found):
            return found
        # It may be more than a name: "Tokyo, Japan", "esim for japn 5gb".
        parts = parse_search(text, gazetteer)
        if found and (parts.words or len(parts.places) < 2):  # "US/Canada" is no typo of Canada
            return found
        named = [(Closeness.EXACT, Meaning(code)) for p in parts.places for code in p.codes]
        words = [word for word in parts.words if fold(word) not in SMALL_TALK]
        if not named and (found := self._suggest(" ".join(words), gazetteer)):
            return found
        misspelt = (each for word in words[:_MOST_TYPOS] for each in gazetteer.suggest(word))
        return named + [each for each in misspelt if each[0] is Closeness.ONE_TYPO]

    def _suggest(self, text: str, gazetteer: Gazetteer) -> list[tuple[Closeness, Meaning]]:
        """The gazetteer does not know the regions that only a supplier has named."""
        key = fold(text)
        return gazetteer.suggest(text) + [
            (Closeness.EXACT if name == key else Closeness.START_OF_A_LATER_WORD, Meaning(slug))
            for name, slug in self._slugs.items()
            if key and name.startswith(key) and name not in _KNOWN_SLUGS
        ]
