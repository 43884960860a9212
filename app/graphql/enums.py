"""Enums that several nouns use. They must be published before any type mentions them."""

from app.core.errors import ErrorCode
from app.graphql.declare import enum
from app.orders.tables import OrderStatus, Payment, RefundStatus
from app.providers.values import Allowance, EsimStatus, InstallState, OrderKind

enum(
    ErrorCode,
    "Why a request was turned down.",
    INVALID_INPUT="A value cannot be used; `field` names it.",
    NOT_FOUND="It does not exist, or belongs to someone else.",
    ALREADY_EXISTS="Something with this identity exists already.",
    IDEMPOTENCY_CONFLICT="The idempotency key was used before with other input.",
    INSUFFICIENT_FUNDS="The subscriber's wallet is short. Never about the operator's balance.",
    PRICE_CHANGED="The price is not the one that was expected.",
    PACKAGE_UNAVAILABLE="The package is withdrawn or sold out.",
    NOT_SUPPORTED="The provider cannot do this, at all or for this eSIM.",
    INVALID_STATE="Not possible in the current state.",
    NOT_REFUNDABLE="The order cannot be refunded.",
    RATE_LIMITED="A rate limit is used up; see `retryAfterSeconds`.",
    PROVIDER_UNAVAILABLE="The provider could not do it, or could not be asked.",
    SUBSCRIBER_BLOCKED="The operator has blocked this subscriber from ordering.",
    AMOUNT_NOT_CHARGEABLE="A card cannot be charged this amount: it is too small, or not exact.",
    PROMO_CODE_REFUSED="The promo code is unknown, spent or expired, or does not apply.",
)
enum(
    EsimStatus,
    "An eSIM's state, as of its last reading or change.",
    READY="Issued, and not yet used.",
    ACTIVE="In use.",
    DEPLETED="Its data is used up.",
    EXPIRED="Its validity has run out.",
    SUSPENDED="Blocked until it is resumed.",
    TERMINATED="Ended for good, as by a refund.",
    UNKNOWN="The provider has not said.",
)
enum(OrderKind, "What an order buys.", PURCHASE="A new eSIM.", TOP_UP="More data for an eSIM.")
enum(
    OrderStatus,
    "How far an order has got.",
    PENDING="Accepted; the money is held.",
    UNCONFIRMED="The provider may have acted and its answer was lost; being recovered.",
    NEEDS_REVIEW="Cannot be settled safely without the operator; the money stays held.",
    COMPLETED="Delivered and paid.",
    FAILED="Certainly not delivered; the hold is released.",
)
enum(
    Allowance,
    "How data is counted.",
    LIMITED="A fixed amount.",
    UNLIMITED="No limit while it is valid.",
    PAY_AS_YOU_GO="What is used is charged to the wallet.",
)
enum(
    InstallState,
    "Whether an eSIM is on a device.",
    NOT_INSTALLED="Not downloaded.",
    INSTALLED="Downloaded to a device.",
    ENABLED="On a device, and switched on.",
    DISABLED="On a device, and switched off.",
    DELETED="Removed from its device.",
)
enum(
    Payment,
    "How an order is paid for.",
    WALLET="From the subscriber's wallet.",
    EXTERNAL="Paid elsewhere: neither the order nor its refund touches the wallet. API keys only.",
    CARD="By card, through `startCardPayment`. Its refund goes back to the card.",
)
enum(
    RefundStatus,
    "How far a refund has got.",
    PENDING="Asked for; the provider has not returned the money yet.",
    NEEDS_REVIEW="Cannot be settled safely without the operator.",
    COMPLETED="The money is back.",
    FAILED="Refused; the order stands.",
)
