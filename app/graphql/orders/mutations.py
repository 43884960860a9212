from collections.abc import Awaitable, Callable
from decimal import Decimal
from functools import partial
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.catalog.shelf import Criteria
from app.core.countries import parse_countries
from app.core.errors import InvalidInput
from app.core.text import within
from app.graphql.catalog.queries import MAX_DAYS
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.mutating import KEY_TEXT, Payload, Result, mutation
from app.graphql.orders.eligibility import REFUND_SCOPES
from app.graphql.orders.types import Order
from app.graphql.scalars import ByteCount
from app.orders import tables
from app.orders.checkout import OrderTerms
from app.orders.tables import Payment
from app.orders.watching import DEFAULT_WAIT_SECONDS, MAX_WAIT_SECONDS, parse_wait
from app.providers.values import Allowance

_WAIT = (
    f"How long to wait for it to settle: {DEFAULT_WAIT_SECONDS} unless given, "
    f"{MAX_WAIT_SECONDS} at most. It carries on regardless."
)
BUYER_TEXT = "For whom. An API key must name one; a subscriber is themself."
MAX_PRICE_TEXT = "The price that the buyer saw, after any discount. A higher one is PRICE_CHANGED."
PROMO_TEXT = "A promo code, in any case."


@output
class OrderPayload(Payload):
    """An order as it is now. If it or its refund has failed, `errors` says why."""

    order: Order | None = field("Null if no order was made.")


@input_type
class Ordering:
    idempotency_key: str = field(KEY_TEXT)
    payment: Payment | None = optional(
        "WALLET unless given. To pay by card, use `startCardPayment`."
    )
    promo_code: str | None = optional(PROMO_TEXT)
    wait_seconds: int | None = optional(_WAIT)


@input_type
class PurchaseEsimInput(Ordering):
    """A package to buy as a new eSIM."""

    package_id: strawberry.ID = field("A package from the catalogue.")
    subscriber_id: strawberry.ID | None = optional(BUYER_TEXT)
    max_price: Decimal | None = optional(MAX_PRICE_TEXT)


@input_type
class PurchaseBestEsimInput(Ordering):
    """What a new eSIM must offer."""

    countries: list[str] = field("Must cover all of these: ISO codes or English names.")
    min_data_bytes: ByteCount | None = optional("At least this much data, or unlimited.")
    min_validity_days: int | None = optional("Must last at least this long.")
    max_price: Decimal = field("The top price, in the store's currency.")
    allowance: Allowance | None = optional("Only this kind. The only way to get pay-as-you-go.")
    subscriber_id: strawberry.ID | None = optional(BUYER_TEXT)


@input_type
class TopUpEsimInput(Ordering):
    """A package to add to an eSIM."""

    esim_id: strawberry.ID = field("Which eSIM.")
    package_id: strawberry.ID = field("One of the eSIM's `topUpPackages`.")
    max_price: Decimal | None = optional(MAX_PRICE_TEXT)
    reason: str | None = optional("Why, for the audit log.")


@input_type
class RefundOrderInput:
    """An order to refund."""

    order_id: strawberry.ID = field("An order is refunded once, so repeating the call is safe.")
    reason: str | None = optional("Why.")
    wait_seconds: int | None = optional(_WAIT)


async def _placed(
    info: Info,
    input: PurchaseEsimInput | PurchaseBestEsimInput | TopUpEsimInput,
    place: Callable[[OrderTerms], Awaitable[tables.Order]],
) -> Result:
    wait = parse_wait(input.wait_seconds)
    terms = OrderTerms(
        key=input.idempotency_key,
        payment=input.payment,
        max_price=input.max_price,
        promo_code=input.promo_code,
    )
    order = await info.context.services.watcher.order(await place(terms), wait)
    return Result(order.failure, order=order)


async def purchase(info: Info, input: Annotated[PurchaseEsimInput, arg("The order.")]) -> Result:
    checkout, caller = info.context.services.checkout, info.context.caller
    place = partial(checkout.purchase, caller, input.subscriber_id, input.package_id)
    return await _placed(info, input, place)


async def purchase_best(
    info: Info, input: Annotated[PurchaseBestEsimInput, arg("The needs.")]
) -> Result:
    if not input.countries:
        raise InvalidInput("countries", "must not be empty")
    needs = Criteria(
        countries=parse_countries(input.countries, "countries"),
        min_data_bytes=input.min_data_bytes,
        min_validity_days=within(input.min_validity_days, "minValidityDays", 0, MAX_DAYS, 0),
        allowance=input.allowance,
    )
    checkout, caller = info.context.services.checkout, info.context.caller
    place = partial(checkout.purchase_best, caller, input.subscriber_id, needs)
    return await _placed(info, input, place)


async def top_up(info: Info, input: Annotated[TopUpEsimInput, arg("The order.")]) -> Result:
    checkout, caller = info.context.services.checkout, info.context.caller
    return await _placed(
        info, input, partial(checkout.top_up, caller, input.esim_id, input.package_id)
    )


async def refund(info: Info, input: Annotated[RefundOrderInput, arg("The order.")]) -> Result:
    services, wait = info.context.services, parse_wait(input.wait_seconds)
    order = await services.refunds.request(info.context.caller, input.order_id, input.reason)
    return Result((await services.watcher.refund(order, wait)).failure, order=order)


@output
class OrderMutations:
    purchase_esim: OrderPayload = mutation("Buy an eSIM.", purchase, Scope.SALES, subscribers=True)
    purchase_best_esim: OrderPayload = mutation(
        "Buy the cheapest fitting package from a healthy, funded provider, going on to the next "
        "only after a certain refusal.",
        purchase_best,
        Scope.SALES,
        subscribers=True,
    )
    top_up_esim: OrderPayload = mutation(
        "Add a package to an eSIM.", top_up, Scope.SALES, subscribers=True
    )
    refund_order: OrderPayload = mutation(
        "Refund an order. Refunding a purchase ends its eSIM.",
        refund,
        *REFUND_SCOPES,
        subscribers=True,
    )
