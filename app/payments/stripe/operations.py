"""Stripe's writes, in the steps that the driver takes with every write."""

import secrets
from datetime import timedelta

from app.core import clock
from app.payments.processor import (
    CardRefund,
    Intent,
    IntentChange,
    NewIntent,
    NewRefund,
    Refunded,
)
from app.payments.stripe import wire
from app.payments.stripe.amounts import to_units
from app.payments.stripe.client import CREATE, REFUND, Client, Fields, SavedError
from app.payments.tables import CardPaymentStatus
from app.providers.errors import Garbled, Reason
from app.providers.http import Endpoint
from app.providers.operations import Accepted, Done, Failed, NeverLanded, Notes, Outcome, Trail
from app.providers.wire import parse

_KEY_LIFE = timedelta(hours=23)  # Stripe keeps a key for 24
_SLOWEST_POLL_SECONDS = 6 * 3600  # a refund can wait 45 days, and reads are rationed


def _fresh_key(key: str) -> Notes:
    return {"key": f"{key}.{secrets.token_hex(4)}"}


class Creating:
    recovery_window = _KEY_LIFE

    def __init__(self, client: Client) -> None:
        self._client = client

    async def prepare(self, request: NewIntent) -> Notes:
        return _fresh_key(request.key)

    async def send(self, request: NewIntent, notes: Notes) -> Outcome[Intent]:
        form: Fields = {
            "amount": to_units(request.amount),
            "currency": request.amount.currency.lower(),
            "capture_method": "manual" if request.capture_later else "automatic",
            "allowed_payment_method_types[0]": "card",
            "metadata[payment_id]": request.payment_id,
        }
        intent = self._client.as_intent(
            await self._client.write(CREATE, key=notes["key"], form=form)
        )
        if intent.payment_id != request.payment_id:
            raise Garbled("the reply is about another payment")
        return Done(intent)

    async def recover(self, request: NewIntent, trail: Trail) -> Outcome[Intent]:
        try:
            return await self.send(request, trail.notes)
        except SavedError:  # if an intent was made, nobody has its secret, so nobody can pay it
            return NeverLanded()

    poll = recover


class Settling:
    """A capture or a cancellation. An intent settles once, so each try may have a new key."""

    recovery_window = timedelta(days=30)

    def __init__(self, client: Client, endpoint: Endpoint, form: Fields) -> None:
        self._client = client
        self._endpoint = endpoint
        self._form = form

    async def prepare(self, request: IntentChange) -> Notes:
        return _fresh_key(request.key)

    async def send(self, request: IntentChange, notes: Notes) -> Outcome[Intent]:
        write = self._client.write
        body = await write(self._endpoint, request.intent, key=notes["key"], form=self._form)
        return Done(self._client.as_intent(body, request.intent))

    async def recover(self, request: IntentChange, trail: Trail) -> Outcome[Intent]:
        intent = await self._client.intent(request.intent)
        settled = intent.status in (CardPaymentStatus.PAID, CardPaymentStatus.CANCELED)
        return Done(intent) if settled else NeverLanded()

    poll = recover


class Refunding:
    """A refund keeps its key whatever happens, because under a new one it could be paid twice."""

    recovery_window = _KEY_LIFE

    def __init__(self, client: Client) -> None:
        self._client = client

    async def prepare(self, request: NewRefund) -> Notes:
        refunds = await self._refunds(request)
        if any(_is_ours(each, request) for each in refunds):  # a try given up for lost has landed
            return {"units": "0"}
        received = (await self._client.intent(request.intent)).received
        left = to_units(received) - sum(to_units(e.amount) for e in refunds if not e.failed)
        return {"units": str(max(min(to_units(request.amount), left), 0))}

    async def send(self, request: NewRefund, notes: Notes) -> Outcome[Refunded]:
        if notes["units"] == "0":
            return await self._find(request) or Done(Refunded(None, request.amount * 0))
        form = {
            "payment_intent": request.intent,
            "amount": notes["units"],
            "metadata[refund_id]": request.refund_id,
            "metadata[key]": request.key,
        }
        body = await self._client.write(REFUND, key=request.key, form=form)
        refund = wire.refund(parse(wire.Refund, body))
        if refund.key != request.key:
            raise Garbled("the reply is about another refund")
        return _outcome(refund)

    async def recover(self, request: NewRefund, trail: Trail) -> Outcome[Refunded]:
        return await self._find(request) or await self.send(request, trail.notes)

    async def poll(self, request: NewRefund, trail: Trail) -> Outcome[Refunded]:
        for refund in await self._refunds(request):
            if refund.reference == trail.reference:
                return _outcome(refund, clock.seconds_since(trail.sent_at))
        raise Garbled("Stripe no longer lists the refund")

    async def _find(self, request: NewRefund) -> Outcome[Refunded] | None:
        ours = (each for each in await self._refunds(request) if _is_ours(each, request))
        return next((_outcome(each) for each in ours), None)

    async def _refunds(self, request: NewRefund) -> list[CardRefund]:
        return [each async for each in self._client.refunds(request.intent)]


def _is_ours(refund: CardRefund, request: NewRefund) -> bool:
    standing = refund.refund_id == request.refund_id and not refund.failed
    return standing or refund.key == request.key


def _outcome(refund: CardRefund, waited: float = 0) -> Outcome[Refunded]:
    if refund.failed:
        return Failed(Reason.FAILED, f"Stripe's refund {refund.reference} failed")
    if refund.pending:
        return Accepted(refund.reference, poll_after=min(max(waited / 4, 1), _SLOWEST_POLL_SECONDS))
    return Done(Refunded(refund.reference, refund.amount))
