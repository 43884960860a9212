from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access.caller import Scope
from app.core.errors import Failure
from app.graphql.context import Info
from app.graphql.declare import CACHED_CALL, arg, field, input_type, omissible, optional, output
from app.graphql.money import Money
from app.graphql.mutating import Payload, Result, UserError, mutation
from app.graphql.orders.mutations import BUYER_TEXT, PROMO_TEXT
from app.graphql.paging import After, Connection, First, Page, page_of
from app.orders.quotes import Price
from app.promos import tables
from app.promos.codes import PromoDraft
from app.promos.tables import PROMO

_PERCENT = "The share of the price that it takes off, in percent."
_AMOUNT = "The amount that it takes off, in the store's currency."
_STARTS = "When it starts to work. Until then it reads as a code that does not exist."
_ENDS = "When it stops working."
_PLACES = (
    "Countries and regions, such as `JP` and `europe`; empty for everywhere. It applies to a "
    "package of one of these regions, or one that covers only these countries."
)
_FIRST = "Whether it is only for a subscriber who has no order yet."
_MAX = "How often it can be used in all; null for no limit."
_MAX_EACH = "How often one subscriber can use it; null for no limit."


@dataclass(frozen=True, slots=True)
class _Quote:
    price: Price
    errors: list[Failure]


@output
class Quote:
    """What an order would cost now. It reserves nothing: pass `total` as the order's `maxPrice`."""

    list_price: Money = field("The package's price.", path="price.package.price")
    discount: Money = field("What the promo code takes off.", path="price.discount")
    total: Money = field("What the subscriber would pay.", path="price.total")
    promo_code: str | None = field("The code, if it applies.", path="price.promo_code")
    errors: list[UserError] = field("Why the promo code does not apply; else empty.")


@output
class PromoCode:
    """A code that lowers the price of purchases and top-ups. It never takes a price below a
    provider's least price, and does not apply to packages that renew."""

    id: strawberry.ID = field("The code's id.")
    code: str = field("What the subscriber types, in any case.")
    percent_off: Decimal | None = field(_PERCENT)
    amount_off: Money | None = field(_AMOUNT)
    starts_at: datetime | None = field(_STARTS)
    ends_at: datetime | None = field(_ENDS)
    places: list[str] = field(_PLACES)
    first_order_only: bool = field(_FIRST)
    max_uses: int | None = field(_MAX)
    max_uses_per_subscriber: int | None = field(_MAX_EACH)
    uses: int = field("Its orders that have not failed, and its card payments that await a payer.")
    enabled: bool = field("False once it has been switched off.")
    created_at: datetime = field("When it was made.")


@input_type
class CreatePromoCodeInput:
    """A new code. Give percentOff or amountOff."""

    code: str = field("3 to 40 letters, digits, hyphens or underscores.")
    percent_off: Decimal | None = optional(_PERCENT)
    amount_off: Decimal | None = optional(_AMOUNT)
    starts_at: datetime | None = optional(_STARTS)
    ends_at: datetime | None = optional(_ENDS)
    places: list[str] | None = optional(_PLACES)
    first_order_only: bool | None = optional(_FIRST)
    max_uses: int | None = optional(_MAX)
    max_uses_per_subscriber: int | None = optional(_MAX_EACH)


@input_type
class UpdatePromoCodeInput:
    """Changes to a code. What is left out stays as it is."""

    promo_code_id: strawberry.ID = field("Which code.")
    enabled: bool | None = omissible("False switches it off, and true on again.")
    ends_at: datetime | None = omissible(f"{_ENDS} Null for never.")
    max_uses: int | None = omissible(_MAX)
    max_uses_per_subscriber: int | None = omissible(_MAX_EACH)


@output
class PromoCodePayload(Payload):
    """The result of a change to a promo code."""

    promo_code: PromoCode | None = field("The code as it is now.")


async def quote(
    info: Info,
    package_id: Annotated[strawberry.ID, arg("The package to buy.")],
    esim_id: Annotated[strawberry.ID | None, arg("For a top-up, the eSIM.")] = None,
    promo_code: Annotated[str | None, arg(PROMO_TEXT)] = None,
    subscriber_id: Annotated[strawberry.ID | None, arg(BUYER_TEXT)] = None,
) -> _Quote:
    quotes = info.context.services.quotes
    wish = await quotes.wish(info.context.caller, subscriber_id, package_id, esim_id)
    price, refusal = await quotes.quote(wish, promo_code)
    return _Quote(price, [refusal.as_failure()] if refusal else [])


async def codes(info: Info, first: First = None, after: After = None) -> Page[tables.PromoCode]:
    return await page_of(info.context, select(tables.PromoCode), PROMO, first, after)


async def create(info: Info, input: Annotated[CreatePromoCodeInput, arg("The code.")]) -> Result:
    return Result(promo_code=await info.context.services.promos.create(PromoDraft(**vars(input))))


async def update(info: Info, input: Annotated[UpdatePromoCodeInput, arg("The changes.")]) -> Result:
    changes = {name: value for name, value in vars(input).items() if value is not strawberry.UNSET}
    promo_id = changes.pop("promo_code_id")
    return Result(promo_code=await info.context.services.promos.update(promo_id, changes))


@output
class PromoQueries:
    quote: Quote | None = field(
        "What a purchase or top-up would cost, with a promo code if one is given.",
        quote,
        cost=50 * CACHED_CALL,
    )
    promo_codes: Connection[PromoCode] | None = field("The promo codes.", codes, needs=Scope.READ)


@output
class PromoMutations:
    create_promo_code: PromoCodePayload = mutation("Make a promo code.", create, Scope.FINANCE)
    update_promo_code: PromoCodePayload = mutation(
        "Switch a promo code off or on, or change its end or its limits.", update, Scope.FINANCE
    )
