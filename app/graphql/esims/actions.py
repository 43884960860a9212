from contextlib import suppress
from enum import auto

from app.access.caller import Scope
from app.core.errors import Refusal
from app.core.words import Word
from app.esims.tables import Esim, SuspensionCause
from app.graphql.context import Info
from app.graphql.declare import enum
from app.graphql.orders.eligibility import refund_offer, standing_of
from app.providers.protocol import Suspends, TopsUp
from app.subscribers.tables import Subscriber
from app.trade.orders import check_can_order, check_can_top_up, is_worth_offering_top_up


class EsimAction(Word):
    TOP_UP = auto()
    SUSPEND = auto()
    RESUME = auto()
    REFUND = auto()


enum(
    EsimAction,
    "Something that the caller may do to an eSIM now.",
    TOP_UP="`topUpEsim`.",
    SUSPEND="`suspendEsim`.",
    RESUME="`resumeEsim`.",
    REFUND="`refundOrder`, for the order that bought it.",
)
enum(
    SuspensionCause,
    "Why an eSIM is suspended.",
    OPERATOR="The operator, an alert rule or the provider's dashboard suspended it.",
    SUBSCRIBER="Its subscriber suspended it.",
    EMPTY_WALLET="It is pay-as-you-go and the wallet is empty. A credit lifts this.",
)


async def actions(root: Esim, info: Info) -> list[EsimAction]:
    context, caller = info.context, info.context.caller
    inventory = context.services.inventory
    if root.is_terminated:
        return []
    standing = await standing_of(context, root)
    allowed = []
    owner = await context.find(Subscriber, root.subscriber_id) if root.subscriber_id else None
    if owner and caller.may(Scope.SALES) and inventory.supports(root, TopsUp):
        with suppress(Refusal):
            check_can_order(owner)
            check_can_top_up(root, standing.history)
            if is_worth_offering_top_up(root):
                allowed.append(EsimAction.TOP_UP)
    if caller.may(Scope.SUPPORT) and inventory.supports(root, Suspends):
        with suppress(Refusal):
            if not root.causes:
                allowed.append(EsimAction.SUSPEND)
            elif not context.services.suspensions.after_resume(caller, root):
                allowed.append(EsimAction.RESUME)
    purchase = standing.history.purchase
    if purchase and await refund_offer(context, purchase, standing) is not None:
        allowed.append(EsimAction.REFUND)
    return allowed


def suspension_causes(root: Esim) -> list[SuspensionCause]:
    return [cause for cause in SuspensionCause if cause in root.causes]
