"""The operator's side: making promo codes, and changing how long they last."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlmodel import select

from app.catalog.regions import KNOWN_REGIONS
from app.core import clock
from app.core.countries import find_country, name_words
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.money import Money, is_sane
from app.core.text import within
from app.infra.database import Database
from app.promos.tables import PROMO, PromoCode

_CODE = re.compile(r"[A-Z0-9_-]{3,40}")
_MAX_PLACES = 300
_MAX_USES = 2**31 - 1
_REGIONS = {region.slug for region in KNOWN_REGIONS}


def normal_code(text: str) -> str | None:
    """A code as it is stored, however a phone's keyboard typed it. None if it cannot be one."""
    code = unicodedata.normalize("NFKC", text[:200]).strip().upper()
    return code if _CODE.fullmatch(code) else None


@dataclass(frozen=True, slots=True, kw_only=True)
class PromoDraft:
    code: str
    percent_off: Decimal | None = None
    amount_off: Decimal | None = None
    places: Sequence[str] | None = None
    first_order_only: bool | None = None
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    max_uses: int | None = None
    max_uses_per_subscriber: int | None = None


class PromoCodes:
    def __init__(self, db: Database, currency: str) -> None:
        self._db = db
        self._currency = currency

    async def create(self, draft: PromoDraft) -> PromoCode:
        if (code := normal_code(draft.code)) is None:
            raise InvalidInput("code", "must be 3 to 40 letters, digits, hyphens or underscores")
        if (draft.percent_off is None) == (draft.amount_off is None):
            raise InvalidInput("percentOff", "or amountOff must be given, and not both")
        amount = None
        if draft.amount_off is not None:
            amount = Money.parse(draft.amount_off, self._currency, "amountOff").minor
        promo = PromoCode(
            id=PROMO.new(),
            code=code,
            percent_off=_percent(draft.percent_off),
            amount_off_minor=amount,
            currency=self._currency,
            places=_places(draft.places or ()),
            first_order_only=bool(draft.first_order_only),
            starts_at=_moment(draft.starts_at, "startsAt"),
            ends_at=_moment(draft.ends_at, "endsAt"),
            max_uses=draft.max_uses,
            max_uses_per_subscriber=draft.max_uses_per_subscriber,
            created_at=clock.now(),
        )
        _check_limits(promo)
        async with self._db.transaction() as tx:
            if not await tx.add_new(promo):
                raise Refusal(ErrorCode.ALREADY_EXISTS, "This code exists already.", "code")
        return promo

    async def update(self, promo_id: str, changes: Mapping[str, Any]) -> PromoCode:
        """Set `enabled`, `ends_at` or a limit; None removes an end or a limit."""
        columns = dict(changes)
        if columns.get("enabled", True) is None:
            del columns["enabled"]
        if "ends_at" in columns:
            columns["ends_at"] = _moment(columns["ends_at"], "endsAt")
        named = select(PromoCode).filter_by(id=PROMO.parse(promo_id, "promoCodeId"))
        async with self._db.transaction() as tx:
            if (promo := await tx.first(named)) is None:
                raise NotFound("promo code", "promoCodeId")
            changed = (await tx.change(promo, **columns) if columns else None) or promo
            _check_limits(changed)
        return changed


def _percent(percent: Decimal | None) -> Decimal | None:
    if percent is None or (
        is_sane(percent) and 0 < percent <= 100 and percent == round(percent, 2)
    ):
        return percent
    raise InvalidInput("percentOff", "must be above 0 and at most 100, to 2 decimal places")


def _moment(moment: datetime | None, field: str) -> datetime | None:
    if moment and not 2000 <= moment.year <= 2200:
        raise InvalidInput(field, "must be between the years 2000 and 2200")
    return moment and clock.as_utc(moment)


def _places(texts: Sequence[str]) -> tuple[str, ...]:
    if len(texts) > _MAX_PLACES:
        raise InvalidInput("places", f"must list at most {_MAX_PLACES}")
    places = set()
    for position, text in enumerate(texts, 1):
        slug = "-".join(name_words(text[:100]))
        if (place := slug if slug in _REGIONS else find_country(text[:100])) is None:
            raise InvalidInput("places", f"has no country or region at position {position}")
        places.add(place)
    return tuple(sorted(places))


def _check_limits(promo: PromoCode) -> None:
    within(promo.max_uses, "maxUses", 1, _MAX_USES, 1)
    within(promo.max_uses_per_subscriber, "maxUsesPerSubscriber", 1, _MAX_USES, 1)
    if promo.starts_at and promo.ends_at and promo.ends_at <= promo.starts_at:
        raise InvalidInput("endsAt", "must be later than startsAt")
