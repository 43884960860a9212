from datetime import datetime
from decimal import Decimal
from enum import auto

from sqlmodel import Field

from app.core.words import Word
from app.infra.columns import Record, document, identifier, word
from app.providers.values import Offer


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
    outdated: bool = False  # an order has since met a price or package that we did not expect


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
