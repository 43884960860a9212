from datetime import datetime
from decimal import Decimal
from enum import auto

from sqlmodel import Field

from app.catalog.regions import Coverage
from app.core.ids import IdKind
from app.core.money import Money
from app.core.words import Word
from app.infra.columns import Record, big, document, identifier, word
from app.providers.values import Offer

HIDING_RULE = IdKind("hid", "hiding rule")


class CatalogOffer(Record, table=True):
    __tablename__ = "catalog_offers"

    id: str = identifier(primary_key=True)  # the package's
    provider: str = Field(index=True)
    offer: Offer = document(Offer)
    listed: bool = True  # false once the provider has withdrawn it


class CatalogSync(Record, table=True):
    __tablename__ = "catalog_syncs"

    provider: str = Field(primary_key=True)
    synced_at: datetime | None = None  # None while every try has failed
    outdated: bool = False  # there is reason to sync again before the usual time
    # A list that had lost most of its packages, and that was set aside until it is confirmed.
    loss_seen_at: datetime | None = None
    loss_left: int | None = None  # how many packages that list had


class ChargedCost(Record, table=True):
    """A provider charged more for an offer than its list said."""

    __tablename__ = "charged_costs"

    package_id: str = identifier(primary_key=True)
    listed: Money = document(Money, primary_key=True)
    provider: str
    charged: Money = document(Money)
    seen_at: datetime
    applies: bool = True  # false once a later sync has vouched for the listed cost
    repeated: bool = False  # it happened again after such a sync, so the list is not believed


class MarkupScope(Word):
    PROVIDER = auto()
    COUNTRY = auto()
    PACKAGE = auto()


class MarkupRule(Record, table=True):
    __tablename__ = "markup_rules"

    scope: MarkupScope = word(MarkupScope, primary_key=True)
    target: str = Field(primary_key=True)  # a slug, a country code or a package's id
    percent: Decimal = document(Decimal)


class HiddenPackage(Record, table=True):
    __tablename__ = "hidden_packages"

    package_id: str = identifier(primary_key=True)


class HidingRule(Record, table=True):
    """Hides every package that meets all of its conditions."""

    __tablename__ = "hiding_rules"

    id: str = identifier(primary_key=True)  # derived from the conditions
    provider: str | None = None
    country: str | None = None
    coverage: Coverage | None = word(Coverage, default=None)
    below_data_bytes: int | None = big(default=None)
    above_data_bytes: int | None = big(default=None)
    keep_top_ups: bool = False


class PackageName(Record, table=True):
    __tablename__ = "package_names"

    package_id: str = identifier(primary_key=True)
    name: str


class ShopSettings(Record, table=True):
    """At most one row. Amounts are in major units of the store's currency."""

    __tablename__ = "shop_settings"

    id: str = Field(default="shop", primary_key=True)
    price_endings: tuple[Decimal, ...] = document(tuple[Decimal, ...], default=())
    least_margin: Decimal | None = document(Decimal, default=None)
    least_margin_percent: Decimal | None = document(Decimal, default=None)
    neutral_names: bool = False
    featured_places: tuple[str, ...] = document(tuple[str, ...], default=())
