"""The buyer's side: finding a code, what it takes off, and counting its uses.

Uses are counted under a lock on the code, so both of its limits hold in a race.
"""

import math
from fractions import Fraction

from sqlmodel import col, select

from app.catalog.package import Package
from app.catalog.regions import region_of
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.infra.database import Database, Queries, Transaction
from app.promos.codes import normal_code
from app.promos.tables import PromoCode, PromoGuesses, PromoUse
from app.trade.facts import has_ordered, lock_subscriber

MAX_WRONG_GUESSES = 10
_GUESSES_FORGOTTEN_SECONDS = 3600


class PromoRefused(Refusal):
    def __init__(self, problem: str) -> None:
        super().__init__(ErrorCode.PROMO_CODE_REFUSED, f"This code {problem}.", "promoCode")


async def find_promo(db: Database, subscriber_id: str, text: str) -> PromoCode:
    """Once a subscriber has guessed too often, a right code is refused like a wrong one."""
    async with db.transaction() as tx:
        await lock_subscriber(tx, subscriber_id)
        earlier = await tx.first(select(PromoGuesses).filter_by(subscriber_id=subscriber_id))
        left = _GUESSES_FORGOTTEN_SECONDS - clock.seconds_since(earlier.since) if earlier else 0
        wrong, since = (earlier.wrong, earlier.since) if earlier and left > 0 else (0, clock.now())
        if wrong >= MAX_WRONG_GUESSES:
            message = "Too many wrong codes have been tried. Try again later."
            raise Refusal(ErrorCode.RATE_LIMITED, message, "promoCode", math.ceil(left))
        promo = await tx.first(select(PromoCode).filter_by(code=normal_code(text) or ""))
        # A code that has not started is still the operator's secret.
        if promo and not (promo.starts_at and promo.starts_at > clock.now()):
            return promo
        await tx.put(PromoGuesses(subscriber_id=subscriber_id, wrong=wrong + 1, since=since))
    raise PromoRefused("is not valid")


async def read_promo(db: Queries, code: str) -> PromoCode:
    return (await db.all(select(PromoCode).filter_by(code=code)))[0]


async def lock_promo(tx: Transaction, code: str) -> PromoCode:
    """Before any change to a wallet in the same transaction."""
    return (await tx.lock(select(PromoCode).filter_by(code=code)))[0]


def discount_on(promo: PromoCode, package: Package) -> Money:
    """Zero where the code does not apply. The provider's least price always holds."""
    price, offer = package.price, package.offer
    region = region_of(offer)
    covered = (region and region.slug in promo.places) or (
        offer.countries and set(offer.countries) <= set(promo.places)
    )
    if offer.recurrence or (promo.places and not covered):
        return price * 0
    share = math.floor(price.minor * Fraction(promo.percent_off or 0) / 100)
    room = price.minor - (package.least_price.minor if package.least_price else 0)
    return Money(max(min(promo.amount_off_minor or share, room), 0), price.currency)


def check_applies(discount: Money) -> None:
    if not discount.minor:
        raise PromoRefused("does not apply to this package")


def check_running(promo: PromoCode) -> None:
    if not promo.enabled or (promo.ends_at and promo.ends_at <= clock.now()):
        raise PromoRefused("has expired")


async def check_available(db: Queries, promo: PromoCode, subscriber_id: str) -> None:
    """What `redeem` would say. The subscriber's own unpaid card payments do not count."""
    theirs = select(PromoUse).filter_by(promo_id=promo.id, subscriber_id=subscriber_id)
    uses = await db.all(theirs)
    unpaid = sum(use.unpaid for use in uses)
    if promo.max_uses_per_subscriber and len(uses) - unpaid >= promo.max_uses_per_subscriber:
        raise PromoRefused("has already been used on this account")
    if promo.first_order_only and await has_ordered(db, subscriber_id):
        raise PromoRefused("is for a first order only")
    if promo.max_uses and promo.uses - unpaid >= promo.max_uses:
        raise PromoRefused("has been used up")


async def redeem(
    tx: Transaction, code: str, subscriber_id: str, holder_id: str, *, unpaid: bool = False
) -> None:
    """Take one use, before the order is stored. Call it under the subscriber's lock.

    A subscriber who abandons a card payment and starts again takes its use over.
    """
    promo = await lock_promo(tx, code)
    await check_available(tx, promo, subscriber_id)
    theirs = (col(PromoUse.promo_id) == promo.id) & (col(PromoUse.subscriber_id) == subscriber_id)
    taken_over = await tx.delete(PromoUse, theirs & col(PromoUse.unpaid))
    await tx.change(promo, uses=promo.uses + 1 - taken_over)
    await tx.add(
        PromoUse(holder_id=holder_id, promo_id=promo.id, subscriber_id=subscriber_id, unpaid=unpaid)
    )


async def give_back(tx: Transaction, code: str, holder_id: str) -> bool:
    """Says whether the order or payment still held a use."""
    promo = await lock_promo(tx, code)
    if held := await tx.delete(PromoUse, col(PromoUse.holder_id) == holder_id):
        await tx.change(promo, uses=promo.uses - 1)
    return bool(held)
