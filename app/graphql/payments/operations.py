from collections.abc import Awaitable
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

import strawberry
from sqlmodel import col

from app.access.caller import Scope
from app.core.errors import ErrorCode, Refusal
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output, require
from app.graphql.mutating import KEY_TEXT, Payload, Result, mutation
from app.graphql.orders.mutations import BUYER_TEXT, MAX_PRICE_TEXT, PROMO_TEXT
from app.graphql.paging import After, Connection, First, Page, page_of
from app.graphql.payments.types import CardPayment, CardPaymentOptions
from app.payments import tables
from app.payments.checkout import PaymentRequest
from app.payments.tables import CARD_PAYMENT
from app.subscribers.tables import SUBSCRIBER


@dataclass(frozen=True, slots=True)
class _Options:
    publishable_key: str
    wallet_deposits: bool


@output
class CardPaymentPayload(Payload):
    """A card payment as it is now."""

    payment: CardPayment | None = field("Null if no payment was started.")


@input_type
class StartCardPaymentInput:
    """Give packageId (with esimId for a top-up), or walletAmount."""

    idempotency_key: str = field(KEY_TEXT)
    package_id: strawberry.ID | None = optional(
        "A package from the catalogue, or one of the eSIM's `topUpPackages`."
    )
    esim_id: strawberry.ID | None = optional("The eSIM to top up.")
    wallet_amount: Decimal | None = optional("Money to add to the wallet, if the shop allows it.")
    promo_code: str | None = optional(PROMO_TEXT)
    subscriber_id: strawberry.ID | None = optional(BUYER_TEXT)
    max_price: Decimal | None = optional(MAX_PRICE_TEXT)


@input_type
class CancelCardPaymentInput:
    """A payment that will not be paid."""

    payment_id: strawberry.ID = field("Which payment.")


@input_type
class DismissCardPaymentAttentionInput:
    """A payment that you have dealt with."""

    payment_id: strawberry.ID = field("Which payment.")
    reason: str = field("What you did; kept in the audit log.")


def options(info: Info) -> _Options | None:
    cards = info.context.services.cards
    if cards.processor is None:
        return None
    return _Options(cards.processor.publishable_key, cards.settings.wallet_deposits)


def payment(
    info: Info, id: Annotated[strawberry.ID, arg("The payment's id.")]
) -> Awaitable[tables.CardPayment | None]:
    return info.context.find(tables.CardPayment, CARD_PAYMENT.parse(id, "id"))


async def payments(
    info: Info,
    needs_attention: Annotated[bool | None, arg("If true, only those that need a person.")] = None,
    subscriber_id: Annotated[strawberry.ID | None, arg("Only this subscriber's.")] = None,
    first: First = None,
    after: After = None,
) -> Page[tables.CardPayment]:
    caller = info.context.caller
    statement = caller.visible(tables.CardPayment)
    if needs_attention:
        require(caller, Scope.READ)
        statement = statement.where(col(tables.CardPayment.attention).in_(tables.Attention))
    if subscriber_id is not None:
        statement = statement.filter_by(
            subscriber_id=SUBSCRIBER.parse(subscriber_id, "subscriberId")
        )
    return await page_of(info.context, statement, CARD_PAYMENT, first, after)


async def start(
    info: Info, input: Annotated[StartCardPaymentInput, arg("What to pay for.")]
) -> Result:
    cards, given = info.context.services.cards, dict(vars(input))
    request = PaymentRequest(key=given.pop("idempotency_key"), **given)
    started = await cards.desk.started(await cards.checkout.start(info.context.caller, request))
    if started.reference or started.failure:
        return Result(started.failure, payment=started)
    message = "The payment is not ready yet. Ask again with the same idempotencyKey."
    return Result(Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message, retry_after=2), payment=started)


async def cancel(
    info: Info, input: Annotated[CancelCardPaymentInput, arg("The payment.")]
) -> Result:
    desk = info.context.services.cards.desk
    return Result(payment=await desk.cancel(info.context.caller, input.payment_id))


async def dismiss(
    info: Info, input: Annotated[DismissCardPaymentAttentionInput, arg("The payment.")]
) -> Result:
    desk, caller = info.context.services.cards.desk, info.context.caller
    return Result(payment=await desk.dismiss_attention(caller, input.payment_id, input.reason))


@output
class PaymentQueries:
    card_payment_options: CardPaymentOptions | None = field(
        "How to show a card form; null if this shop takes no cards. Needs no login.", options
    )
    card_payment: CardPayment | None = field("One card payment.", payment)
    card_payments: Connection[CardPayment] = field(
        "The caller's card payments; all of them for an API key.", payments
    )


@output
class PaymentMutations:
    start_card_payment: CardPaymentPayload = mutation(
        "Fix the price of a purchase, top-up or wallet deposit, and get a `clientSecret` for "
        "Stripe's form. Once the card is authorized the gateway places the order by itself, "
        "whether or not the app is still there.",
        start,
        Scope.SALES,
        subscribers=True,
    )
    cancel_card_payment: CardPaymentPayload = mutation(
        "Give up a payment that has not been paid. Safe to repeat.",
        cancel,
        Scope.SALES,
        subscribers=True,
    )
    dismiss_card_payment_attention: CardPaymentPayload = mutation(
        "Take a payment off the list of those that need a person. It moves no money.",
        dismiss,
        Scope.FINANCE,
    )
