from collections.abc import Awaitable
from datetime import datetime

from app.access.caller import Scope
from app.graphql.context import Context, Info
from app.graphql.declare import CACHED_CALL, enum, field, node, output, require
from app.graphql.keys import Keyed
from app.graphql.links import order_of, subscriber_of
from app.graphql.money import Money
from app.graphql.mutating import UserError
from app.graphql.orders.types import Attempt, attempts
from app.graphql.paging import Node
from app.graphql.refs import OrderType, SubscriberType
from app.payments import tables
from app.payments.tables import Attention, CardPaymentStatus

enum(
    CardPaymentStatus,
    "How far a card payment has got.",
    AWAITING_PAYER="Waiting for a card. It stays so after a decline, and the payer may try again.",
    AUTHORIZED="The bank holds the money, and the order is under way. Nothing is charged yet.",
    PAID="The card has been charged. A later refund or dispute does not change this.",
    CANCELED="It has ended without a charge. `failure` says why.",
)
enum(
    Attention,
    "Why the operator should look at a card payment.",
    name="CardPaymentAttention",
    AUTHORIZATION_EXPIRING="Its order has not settled, and the authorization ends within a day.",
    DELIVERED_UNPAID="The order was delivered, but the card could not be charged in full.",
    PAID_UNDELIVERED="The card was charged for nothing, and the gateway has not refunded it.",
    REFUND_FAILED="A refund came back from the bank, so the subscriber is still owed the money.",
    DISPUTED="The cardholder has disputed it. Answer in Stripe's dashboard.",
    UNSETTLED="Stripe has not taken several tries to capture or cancel it. The gateway goes on.",
    CHANGED_OUTSIDE="Its amount or currency was changed at Stripe.",
)


async def _hurried(
    context: Context, keys: list[Keyed[tables.CardPayment]]
) -> list[CardPaymentStatus]:
    await context.services.cards.prompts.hurry([key.record for key in keys])
    return [key.record.status for key in keys]


def status(
    root: tables.CardPayment, info: Info
) -> Awaitable[CardPaymentStatus] | CardPaymentStatus:
    return info.context.load(_hurried, Keyed(root)) if root.is_payable else root.status


async def client_secret(root: tables.CardPayment, info: Info) -> str | None:
    if root.is_payable and info.context.caller.is_operator:
        require(info.context.caller, Scope.SALES)
    return await info.context.services.cards.secrets.of(root)


@output
class CardPaymentOptions:
    """What an app needs before it shows a card form."""

    publishable_key: str = field("Give it to Stripe.js or to Stripe's mobile SDK.")
    wallet_deposits: bool = field("Whether `startCardPayment` takes `walletAmount`.")


@node(tables.CardPayment)
class CardPayment(Node):
    """A purchase, top-up or wallet deposit that is paid by card. The card is only authorized at
    first, and is charged when the order has been delivered."""

    status: CardPaymentStatus = field(
        "How far it has got. Reading it while the payer is awaited has the gateway ask Stripe "
        "again soon, so read it when Stripe's form reports success.",
        status,
    )
    amount: Money = field("What the card is charged, after any discount. It never changes.")
    discount: Money = field("What a promo code took off.")
    client_secret: str | None = field(
        "For Stripe's Payment Element or PaymentSheet. Only while the payer is awaited. An API "
        "key needs the SALES scope.",
        client_secret,
        cost=CACHED_CALL,
    )
    order: OrderType | None = field(
        "Null until the card is authorized, and always for a wallet deposit.", order_of
    )
    subscriber: SubscriberType | None = field("Who pays.", subscriber_of)
    failure: UserError | None = field("Why nothing will be delivered, if that is so.")
    decline_code: str | None = field(
        "Stripe's code for why the last card was declined, such as `insufficient_funds`."
    )
    refunded: Money = field("How much has gone back to the card.")
    created_at: datetime = field("When it was started.")
    expires_at: datetime = field("When it is canceled if it has not been paid.")

    attention: Attention | None = field("Why it needs a person, if it does.", needs=Scope.READ)
    processor_reference: str | None = field(
        "The id of its PaymentIntent at Stripe.", path="reference", needs=Scope.READ
    )
    capture_before: datetime | None = field("When its authorization ends.", needs=Scope.READ)
    fee: Money | None = field("What Stripe keeps, fees for disputes included.", needs=Scope.READ)
    disputed: Money | None = field("What a chargeback has taken away.", needs=Scope.READ)
    dispute_status: str | None = field(
        "Stripe's word for the state of its latest dispute.", needs=Scope.READ
    )
    attempts: list[Attempt] | None = field(
        "Each write sent to Stripe, oldest first.", attempts, needs=Scope.READ, size=3
    )
