from contextlib import suppress
from enum import auto

from app.access.caller import Scope
from app.core.errors import Refusal
from app.core.words import Word
from app.esims.suspension import liftable_by
from app.esims.tables import Esim, SuspensionCause
from app.graphql.context import Info
from app.graphql.declare import enum
from app.graphql.orders.eligibility import standing_of
from app.orders.rules import check_can_top_up
from app.providers.protocol import Suspends, TopsUp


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
    if root.subscriber_id and caller.may(Scope.SALES) and inventory.supports(root, TopsUp):
        with suppress(Refusal):
            check_can_top_up(root, standing.history)
            allowed.append(EsimAction.TOP_UP)
    if caller.may(Scope.SUPPORT) and inventory.supports(root, Suspends):
        if not root.causes:
            allowed.append(EsimAction.SUSPEND)
        elif root.causes <= liftable_by(caller):
            allowed.append(EsimAction.RESUME)
    purchase = standing.history.purchase
    if purchase and standing.refundable(context, purchase) is not None:
        allowed.append(EsimAction.REFUND)
    return allowed


def suspension_causes(root: Esim) -> list[SuspensionCause]:
    return [cause for cause in SuspensionCause if cause in root.causes]
