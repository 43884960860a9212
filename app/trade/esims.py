"""Who may suspend, resume, end or move an eSIM."""

from app.access.caller import Caller
from app.core.errors import ErrorCode, Refusal
from app.esims.tables import Causes, Esim, SuspensionCause
from app.trade.facts import History


class Terminated(Refusal):
    def __init__(self) -> None:
        super().__init__(ErrorCode.INVALID_STATE, "This eSIM has been terminated.", "esimId")


def check_not_terminated(esim: Esim) -> None:
    if esim.is_terminated:
        raise Terminated


def causes_after_suspend(caller: Caller, esim: Esim) -> Causes:
    check_not_terminated(esim)
    return esim.causes | {_own_cause(caller)}


def causes_after_resume(caller: Caller, esim: Esim) -> Causes:
    """Nobody lifts an empty wallet's suspension, and a subscriber lifts only their own."""
    check_not_terminated(esim)
    remaining = esim.causes - {SuspensionCause.SUBSCRIBER, _own_cause(caller)}
    if SuspensionCause.OPERATOR in remaining:
        message = "This eSIM was suspended by the operator, who alone can resume it."
        raise Refusal(ErrorCode.INVALID_STATE, message, "esimId")
    return remaining


def may_hide_a_suspension(esim: Esim) -> bool:
    """Whether the suspension about to be sent is one that the subscriber can lift.

    Sent on top of one made in the provider's dashboard, it would let them lift both.
    """
    liftable = bool(esim.causes) and SuspensionCause.OPERATOR not in esim.causes
    return liftable and not esim.suspended_for


def check_can_terminate(history: History) -> None:
    _check_settled(history)


def check_can_reassign(history: History) -> None:
    _check_settled(history)


def _check_settled(history: History) -> None:
    if history.is_unsettled:
        message = "An order or refund for this eSIM has yet to settle."
        raise Refusal(ErrorCode.INVALID_STATE, message, "esimId")


def _own_cause(caller: Caller) -> SuspensionCause:
    return SuspensionCause.OPERATOR if caller.is_operator else SuspensionCause.SUBSCRIBER
