from collections.abc import Awaitable
from datetime import datetime

from app.access.caller import Scope
from app.core import money
from app.esims.tables import Esim
from app.graphql.catalog.types import AS_BOUGHT, SHARES_AN_ID, Package, PurchasedPackage
from app.graphql.context import Context, Info
from app.graphql.declare import enum, field, node, output
from app.graphql.finance.receipts import Receipt, order_receipt, order_receipts, refund_receipt
from app.graphql.fleet.renewals import renewal_status
from app.graphql.links import esim_of, subscriber_of
from app.graphql.money import Money
from app.graphql.mutating import UserError
from app.graphql.orders.eligibility import refund_offer, standing_of
from app.graphql.paging import Node
from app.graphql.providers.types import Provider, provider_of
from app.graphql.refs import CardPaymentType, EsimType, SubscriberType
from app.graphql.scalars import Json
from app.metering.tables import RenewalStatus
from app.orders import records, tables
from app.orders.tables import AttemptOutcome, OrderStatus, Payment, RefundStatus, Step
from app.payments.tables import CardPayment
from app.providers.values import OrderKind

enum(
    Step,
    "What an attempt tried.",
    name="AttemptStep",
    SEND="To send the request.",
    POLL="To carry an accepted request forward.",
    RECOVER="To find out what a lost attempt did.",
    RESOLVE="The operator's verdict.",
)
enum(
    AttemptOutcome,
    "What an attempt showed.",
    DONE="It was carried out.",
    ACCEPTED="The provider has it, and has not finished.",
    NOT_DONE="It was certainly not carried out.",
    UNKNOWN="Nothing certain.",
)


async def _refunds(context: Context, order_ids: list[str]) -> list[tables.Refund | None]:
    return await records.refunds_of(context.db, order_ids)


async def _attempts(context: Context, write_ids: list[str]) -> list[list[tables.Attempt]]:
    return await records.attempts_of(context.db, write_ids)


async def _review_reasons(context: Context, write_ids: list[str]) -> list[str | None]:
    return await records.review_reasons_of(context.db, write_ids)


def refund(root: tables.Order, info: Info) -> Awaitable[tables.Refund | None] | None:
    return info.context.load(_refunds, root.id) if root.status is OrderStatus.COMPLETED else None


def attempts(root: tables.Order | tables.Refund, info: Info) -> Awaitable[list[tables.Attempt]]:
    return info.context.load(_attempts, root.id)


def review_reason(root: tables.Order | tables.Refund, info: Info) -> Awaitable[str | None]:
    return info.context.load(_review_reasons, root.id)


def card_payment(root: tables.Order, info: Info) -> Awaitable[CardPayment | None] | None:
    return info.context.find(CardPayment, root.card_payment_id) if root.card_payment_id else None


def completed_at(root: tables.Refund) -> datetime | None:
    return root.settled_at if root.status is RefundStatus.COMPLETED else None


async def refundable(root: tables.Order, info: Info) -> money.Money | None:
    if root.status is not OrderStatus.COMPLETED or root.esim_id is None:
        return None
    esim = await info.context.find(Esim, root.esim_id)
    if esim is None:
        return None
    return await refund_offer(info.context, root, await standing_of(info.context, esim))


@output
class ProviderCall:
    """One HTTP call of an attempt."""

    endpoint: str = field("Which call.")
    status: int | None = field("Its HTTP status; null if no answer came.")
    reply: Json | None = field("The JSON answer to a write, with secrets removed.")


@output
class Attempt:
    """One step that the gateway took with a provider."""

    provider: Provider = field("With whom.", provider_of)
    step: Step = field("What it tried.")
    outcome: AttemptOutcome = field("What it showed.")
    detail: str | None = field("Why, in the gateway's words; or the operator's reason.")
    key: str = field("The idempotency key used with the provider, to quote to its support.")
    calls: list[ProviderCall] = field("Its last calls.", path="exchanges", size=2)
    created_at: datetime = field("When it began.")


@output
class Reviewable:
    review_reason: str | None = field("Why it needs review.", review_reason, needs=Scope.READ)
    attempts: list[Attempt] | None = field(
        "Each step taken with a provider, oldest first.", attempts, needs=Scope.READ, size=3
    )


@output
class Refund(Reviewable):
    """The refund of an order."""

    status: RefundStatus = field("How far it has got.")
    amount: Money | None = field("What the subscriber gets back.")
    failure: UserError | None = field("Why it failed, if it did.")
    provider_credit: Money | None = field(
        "What the provider returned, if known.", path="credit", needs=Scope.READ
    )
    reason: str | None = field("Why it was asked for.", needs=Scope.READ)
    receipt: Receipt | None = field("Its receipt, once it has completed.", refund_receipt)
    requested_at: datetime = field("When it was asked for.")
    completed_at: datetime | None = field("When the money came back.", completed_at)


@node(tables.Order)
class Order(Reviewable, Node):
    """A purchase or a top-up."""

    kind: OrderKind = field("What it buys.")
    status: OrderStatus = field("How far it has got.")
    failure: UserError | None = field("Why it failed, if it did.")
    subscriber: SubscriberType | None = field("Whose it is.", subscriber_of)
    purchased_package: PurchasedPackage | None = field(AS_BOUGHT, path="package")
    package: Package | None = field(AS_BOUGHT, deprecated=SHARES_AN_ID)
    esim: EsimType | None = field("The eSIM; for a purchase, null until delivered.", esim_of)
    price: Money = field("What the subscriber pays, after any discount; zero if imported.")
    discount: Money = field("What a promo code took off.")
    promo_code: str | None = field("The promo code that was used, if one was.")
    card_payment: CardPaymentType | None = field("Null unless it is paid by card.", card_payment)
    payment: Payment = field("How it is paid for.")
    imported: bool = field("Whether it was made outside the gateway and found by a sync.")
    cost: Money | None = field("What the provider charges, if known.", needs=Scope.READ)
    provider: Provider | None = field("Who supplies it.", provider_of, needs=Scope.READ)
    provider_reference: str | None = field(
        "The provider's name for the sale.", path="reference", needs=Scope.READ
    )
    refundable: Money | None = field(
        "What `refundOrder` would return now; null if it would be refused.", refundable
    )
    refund: Refund | None = field("Its refund, if one was asked for.", refund)
    receipt: Receipt | None = field(
        "Its receipt, once it has completed. An imported order has none.", order_receipt
    )
    receipts: list[Receipt] = field(
        "The sale's receipt and then each refund's, also of those made in Stripe's dashboard.",
        order_receipts,
        size=2,
    )
    renewal_status: RenewalStatus | None = field(
        "Whether its package will renew; null for one that is not recurring.", renewal_status
    )
    created_at: datetime = field("When it was placed.")
    settled_at: datetime | None = field("When it completed or failed.")
