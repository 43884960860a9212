"""The countries and regions that packages are on sale for, and finding them by name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import auto

from babel import Locale

from app.catalog.bitsets import lowest_first
from app.catalog.gazetteer import Closeness, Gazetteer, Meaning
from app.catalog.index import PackageIndex
from app.catalog.regions import KNOWN_REGIONS, Region
from app.catalog.search import parse_search, spell_out_flags
from app.core.countries import country_name, fold
from app.core.money import Money
from app.core.words import Word
from app.providers.values import Allowance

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
        found = self._suggest(spell_out_flags(text), gazetteer)
        if not found:  # it may be more than a name: "Tokyo, Japan", "esim for japn 5gb"
            parts = parse_search(text, gazetteer)
            named = [code for place in parts.places for code in place.codes]
            found = [(Closeness.EXACT, Meaning(code)) for code in named]
            found = found or self._suggest(" ".join(parts.words), gazetteer)
        ranked = sorted(
            (closeness, -place.package_count, place.code, meaning.within or "")
            for closeness, meaning in found
            if (place := self._by_code.get(meaning.code))
        )
        best: dict[str, str] = {}
        for _, _, code, within in ranked:
            best.setdefault(code, within)
        return [
            replace(self._by_code[code], matched_name=within) if within else self._by_code[code]
            for code, within in list(best.items())[:count]
        ]

    def _suggest(self, text: str, gazetteer: Gazetteer) -> list[tuple[Closeness, Meaning]]:
        """The gazetteer does not know the regions that only a supplier has named."""
        key = fold(text)
        return gazetteer.suggest(text) + [
            (Closeness.EXACT if name == key else Closeness.START_OF_A_LATER_WORD, Meaning(slug))
            for name, slug in self._slugs.items()
            if key and name.startswith(key) and name not in _KNOWN_SLUGS
        ]
