"""Reads a provider's stored offers, sparing memory: a worker may hold tens of thousands."""

import asyncio
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlmodel import col

from app.catalog.tables import CatalogOffer
from app.infra.database import Database
from app.providers.values import Offer

_ROWS_AT_ONCE = 500
_OFFER = TypeAdapter(Offer)
# The offers for one place repeat these, and a global one lists hundreds of networks.
_SHARED_VALUES = ("countries", "networks", "notes", "region", "cost", "data_bytes", "daily_bytes")
_SHARED_TEXTS = ("code", "name", "description")
_SHARED_MAPPINGS = ("cost_per_gb", "lacks", "traits")


@dataclass(frozen=True, slots=True)
class ListedOffers:
    """Both are by package id."""

    offers: Mapping[str, Offer] = field(default_factory=dict)
    hashes: Mapping[str, int] = field(default_factory=dict)  # of each one's stored text


async def load_offers(
    db: Database, provider: str, before: ListedOffers, prepare: Callable[[Offer], Offer]
) -> ListedOffers:
    """An offer whose text is unchanged is neither parsed again nor held twice."""
    offers: dict[str, Offer] = {}
    hashes: dict[str, int] = {}
    seen: dict[Hashable, Any] = {}

    def take(rows: Sequence[sa.Row[str, str]]) -> None:
        for key, text in rows:
            offer_id = sys.intern(key)  # so that two editions share it, as they do the texts below
            hashes[offer_id] = hash(text)
            if before.hashes.get(offer_id) == hashes[offer_id]:
                offers[offer_id] = before.offers[offer_id]
            else:
                offers[offer_id] = _sharing(prepare(_OFFER.validate_json(text)), seen)

    key, after = col(CatalogOffer.id), ""
    listed = (
        sa.select(key, sa.type_coerce(CatalogOffer.offer, sa.Text))
        .where(col(CatalogOffer.provider) == provider, col(CatalogOffer.listed))
        .order_by(key)
        .limit(_ROWS_AT_ONCE)
    )
    while True:
        rows: Sequence[Any] = (await db.execute(listed.where(key > after))).all()
        await asyncio.to_thread(take, rows)
        if len(rows) < _ROWS_AT_ONCE:
            return ListedOffers(offers, hashes)
        after = rows[-1][0]


def _sharing(offer: Offer, seen: dict[Hashable, Any]) -> Offer:
    shared: dict[str, Any] = {
        name: sys.intern(text) for name in _SHARED_TEXTS if (text := getattr(offer, name))
    }
    for name in _SHARED_VALUES:
        shared[name] = seen.setdefault(getattr(offer, name), getattr(offer, name))
    for name in _SHARED_MAPPINGS:
        mapping = getattr(offer, name)
        shared[name] = seen.setdefault((name, *mapping.items()), mapping)
    return replace(offer, **shared)
