"""The life of a payment at Stripe, whoever moves it: the gateway, the payer, staff or a bank."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable
from decimal import Decimal

from app.sandbox.simulator import Halt
from app.sandbox.stripe.dialect import bad_parameter, check_amount, minimum, refused
from app.sandbox.stripe.records import (
    OPEN_CHARGEBACK,
    BalanceTransaction,
    Charge,
    Dispute,
    Intent,
    Record,
    Refund,
)

_DECLINES = {
    "pm_card_visa_chargeDeclined": "generic_decline",
    "pm_card_chargeDeclined": "generic_decline",
    "pm_card_visa_chargeDeclinedInsufficientFunds": "insufficient_funds",
}
_NEEDS_AUTHENTICATION = ("pm_card_authenticationRequired", "pm_card_threeDSecure2Required")
_DISPUTED = {
    "pm_card_createDispute": "needs_response",
    "pm_card_createDisputeInquiry": "warning_needs_response",
}
_PENDING_REFUND, _FAILING_REFUND = "pm_card_pendingRefund", "pm_card_refundFail"
PAYMENT_METHODS = (
    *("pm_card_visa", _PENDING_REFUND, _FAILING_REFUND),
    *(*_DECLINES, *_NEEDS_AUTHENTICATION, *_DISPUTED),
)

_AUTHORIZATION_SECONDS = 7 * 86_400
_MAX_ATTEMPTS = 10
_FEE_SHARE = Decimal("0.029")
# Fixed fees, in multiples of the currency's least charge: 0.30 and 15.00 in dollars.
_FIXED_FEE, _DISPUTE_FEE = Decimal("0.6"), 30


class Account:
    def __init__(self, announce: Callable[[str, Record], None], settle_seconds: float) -> None:
        self.intents: dict[str, Intent] = {}
        self.charges: dict[str, Charge] = {}
        self.refunds: dict[str, Refund] = {}
        self.disputes: dict[str, Dispute] = {}
        self.transactions: dict[str, BalanceTransaction] = {}
        self.balances: Counter[str] = Counter()
        # The currency that it is paid in, and the rate. Without one, each currency stays itself.
        self.settlement: tuple[str, Decimal] | None = None
        self._announce = announce
        self._settle_seconds = settle_seconds

    def open(self, intent: Intent) -> None:
        self.intents[intent.id] = intent
        self._announce("payment_intent.created", intent)

    def confirm(self, intent: Intent, method: str, *, undecided: bool = False) -> None:
        if method not in PAYMENT_METHODS:
            raise bad_parameter("payment_method", "resource_missing", "No such payment method.")
        _expect(intent, "requires_payment_method", "requires_action")
        intent.payment_method, intent.last_payment_error = method, None
        if method in _NEEDS_AUTHENTICATION:
            self._move(intent, "requires_action", "requires_action")
        elif undecided:
            self._move(intent, "processing", "processing")
        else:
            self.ask_bank(intent)

    def authenticate(self, intent: Intent, *, passed: bool) -> None:
        _expect(intent, "requires_action")
        if passed:
            self.ask_bank(intent)
        else:
            self._fail_attempt(intent, code="payment_intent_authentication_failure")

    def ask_bank(self, intent: Intent) -> None:
        decline = _DECLINES.get(intent.payment_method or "")
        charge = Charge(payment_intent=intent, status="failed" if decline else "succeeded")
        intent.latest_charge = self.charges[charge.id] = charge
        if decline:
            self._fail_attempt(intent, code="card_declined", decline_code=decline)
        elif intent.capture_method == "manual":
            charge.capture_before = charge.created + _AUTHORIZATION_SECONDS
            self._move(intent, "requires_capture", "amount_capturable_updated")
        else:
            self._take(intent, charge, intent.amount)

    def capture(self, intent: Intent, amount: int | None) -> None:
        charge = _charge(intent, "requires_capture")
        amount = intent.amount if amount is None else amount
        check_amount("amount_to_capture", amount, intent.currency, minimum(intent.currency))
        if amount > intent.amount:
            raise refused("amount_too_large", "That is more than was authorized.")
        self._take(intent, charge, amount)

    def cancel(self, intent: Intent, reason: str | None) -> None:
        _expect(intent, "requires_payment_method", "requires_action", "requires_capture")
        intent.cancellation_reason = reason
        self._move(intent, "canceled", "canceled")

    def expire(self, intent: Intent, seconds: float) -> None:
        """Bring the end of its authorization forward."""

        def lapse() -> None:
            if intent.status == "requires_capture":
                self.cancel(intent, "expired")

        _charge(intent, "requires_capture").capture_before = int(time.time() + seconds)
        if seconds:
            asyncio.get_running_loop().call_later(seconds, lapse)
        else:
            lapse()

    def refund(
        self,
        intent: Intent,
        amount: int | None,
        reason: str | None = None,
        metadata: dict[str, str] | None = None,
        *,
        held: bool = False,
    ) -> Refund:
        charge = _charge(intent, "succeeded")
        if any(each.holds_money for each in intent.disputes):
            raise refused("charge_disputed", "The charge has been charged back.")
        if not (left := intent.amount_received - intent.refunded):
            raise refused("charge_already_refunded", "The charge has already been refunded.")
        amount = left if amount is None else amount
        check_amount("amount", amount, intent.currency, 1)
        if amount > left:
            raise refused("amount_too_large", "That is more than is left to refund.")
        status = "pending" if held or intent.payment_method == _PENDING_REFUND else "succeeded"
        refund = Refund(
            payment_intent=intent,
            amount=amount,
            status=status,
            reason=reason,
            metadata=metadata or {},
        )
        refund.balance_transaction = self._book("refund", refund, intent, -amount)
        intent.refunds.append(refund)
        self.refunds[refund.id] = refund
        self._announce("refund.created", refund)
        self._announce("charge.refunded", charge)
        if intent.payment_method == _PENDING_REFUND:
            self._soon(lambda: self.finish_refund(refund))
        elif intent.payment_method == _FAILING_REFUND:
            self._soon(lambda: self.undo_refund(refund, "failed"))
        return refund

    def finish_refund(self, refund: Refund) -> None:
        if refund.status == "pending":
            refund.status = "succeeded"
            self._announce("refund.updated", refund)

    def undo_refund(self, refund: Refund, status: str) -> None:
        """The money returns to the operator, who still owes it."""
        if refund.status not in ("pending", "succeeded"):
            return
        refund.status = status
        refund.failure_reason = "declined" if status == "failed" else "merchant_request"
        refund.failure_balance_transaction = self._book(
            "refund_failure", refund, refund.payment_intent, refund.amount
        )
        self._announce("refund.updated", refund)
        if status == "failed":
            self._announce("refund.failed", refund)

    def dispute(self, intent: Intent, status: str, amount: int | None = None) -> None:
        _expect(intent, "succeeded")
        amount = amount or intent.amount_received
        dispute = Dispute(payment_intent=intent, amount=amount, status=status)
        intent.disputes.append(dispute)
        self.disputes[dispute.id] = dispute
        if status in OPEN_CHARGEBACK:
            self._charge_back(dispute)
        self._announce("charge.dispute.created", dispute)

    def decide(self, dispute: Dispute, *, won: bool) -> None:
        inquiry = not dispute.balance_transactions
        dispute.status = "lost" if not won else "warning_closed" if inquiry else "won"
        if won and dispute.holds_money:
            returned = self._book("adjustment", dispute, dispute.payment_intent, dispute.amount)
            dispute.balance_transactions.append(returned)
            self._announce("charge.dispute.funds_reinstated", dispute)
        elif not won and not dispute.holds_money:
            self._charge_back(dispute)
        self._announce("charge.dispute.closed", dispute)

    def _charge_back(self, dispute: Dispute) -> None:
        intent = dispute.payment_intent
        fee = _DISPUTE_FEE * minimum(intent.currency)
        taken = self._book("adjustment", dispute, intent, -dispute.amount, fee)
        dispute.balance_transactions.append(taken)
        for refund in intent.refunds:
            if refund.status == "pending":
                self.undo_refund(refund, "failed")
        self._announce("charge.dispute.funds_withdrawn", dispute)

    def _take(self, intent: Intent, charge: Charge, amount: int) -> None:
        intent.amount_received = charge.amount_captured = amount
        fee = round(amount * _FEE_SHARE + minimum(intent.currency) * _FIXED_FEE)
        booked = self._book("charge", charge, intent, amount, fee)

        def show_fee() -> None:
            charge.balance_transaction = booked
            self._announce("charge.updated", charge)

        if intent.capture_method == "automatic_async":
            self._soon(show_fee)
        else:
            charge.balance_transaction = booked
        self._move(intent, "succeeded", "succeeded")
        if status := _DISPUTED.get(intent.payment_method or ""):
            self._soon(lambda: self.dispute(intent, status))

    def _fail_attempt(self, intent: Intent, **cause: str) -> None:
        intent.attempts += 1
        intent.last_payment_error = {"type": "card_error", "message": "It was declined.", **cause}
        self._move(intent, "requires_payment_method", "payment_failed")
        if intent.attempts == _MAX_ATTEMPTS:
            self.cancel(intent, None)

    def _move(self, intent: Intent, status: str, event: str) -> None:
        intent.status = status
        self._announce(f"payment_intent.{event}", intent)

    def _book(
        self, kind: str, source: Record, intent: Intent, amount: int, fee: int = 0
    ) -> BalanceTransaction:
        currency, rate = self.settlement or (intent.currency, Decimal(1))
        booked = BalanceTransaction(
            amount=round(amount * rate),
            fee=round(fee * rate),
            currency=currency,
            exchange_rate=rate if self.settlement else None,
            type=kind,
            source=source.id,
        )
        self.transactions[booked.id] = booked
        self.balances[currency] += booked.amount - booked.fee
        return booked

    def _soon(self, work: Callable[[], None]) -> None:
        asyncio.get_running_loop().call_later(self._settle_seconds, work)


def _charge(intent: Intent, status: str) -> Charge:
    if intent.status != status or intent.latest_charge is None:
        raise _unexpected_state(intent)
    return intent.latest_charge


def _expect(intent: Intent, *statuses: str) -> None:
    if intent.status not in statuses:
        raise _unexpected_state(intent)


def _unexpected_state(intent: Intent) -> Halt:
    return refused("payment_intent_unexpected_state", f"The payment's status is {intent.status}.")
