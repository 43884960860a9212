"""Calls to Stripe, over the same guarded HTTP as calls to providers."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import SecretStr

from app.core.errors import ErrorCode, Refusal
from app.infra.redis import SharedRedis
from app.orders.tables import CARD_PROCESSOR
from app.payments.processor import CardRefund, Intent
from app.payments.stripe import wire
from app.payments.stripe.settings import StripeSettings
from app.providers.budget import Limit
from app.providers.calls import Exchange, current_terms
from app.providers.errors import (
    Garbled,
    InFlight,
    NotApplied,
    OutcomeUnknown,
    RateLimited,
    Reason,
    Rejected,
    Unauthorized,
)
from app.providers.http import Endpoint, ProviderHttp
from app.providers.transport import KeyInHeader, Reply
from app.providers.wire import parse

API_VERSION = "2026-12-16.endive"

CREATE = Endpoint("POST", "/v1/payment_intents", write=True)
CAPTURE = Endpoint("POST", "/v1/payment_intents/{id}/capture", write=True)
CANCEL = Endpoint("POST", "/v1/payment_intents/{id}/cancel", write=True)
REFUND = Endpoint("POST", "/v1/refunds", write=True)
INTENT = Endpoint("GET", "/v1/payment_intents/{id}")
INTENTS = Endpoint("GET", "/v1/payment_intents")
REFUNDS = Endpoint("GET", "/v1/refunds")
DISPUTES = Endpoint("GET", "/v1/disputes")
EVENTS = Endpoint("GET", "/v1/events")

Fields = Mapping[str, str | int]

_VERSION = {"Stripe-Version": API_VERSION}
_LIMITS = {"all": [Limit(25, 1)]}  # that of one endpoint, and of a whole test account
_WORTH_KEEPING = ("id", "status", "amount", "amount_received", "currency")


class SavedError(InFlight):
    """A 500 that is kept under the key. No replay clears it, and the write may still land."""


class AmountRefused(Rejected):
    def as_refusal(self) -> Refusal:
        message = "This amount is too small or too large for a card payment."
        return Refusal(ErrorCode.AMOUNT_NOT_CHARGEABLE, message)


class Client:
    def __init__(self, settings: StripeSettings, redis: SharedRedis | None) -> None:
        key = settings.secret_key and SecretStr(f"Bearer {settings.secret_key.get_secret_value()}")
        auth = KeyInHeader("Authorization", key)
        self._live = settings.live
        self.http = ProviderHttp(
            CARD_PROCESSOR, settings, redis, auth=auth, limits=_LIMITS, check=_check
        )

    async def write(self, endpoint: Endpoint, *ids: str, key: str, form: Fields) -> Any:
        headers = _VERSION | {"Idempotency-Key": key}
        try:
            return (await self.http.call(endpoint, *ids, form=form, headers=headers)).body
        finally:
            if transcript := current_terms().transcript:
                transcript[:] = map(_without_the_payer, transcript)

    async def read(self, endpoint: Endpoint, *ids: str, params: Fields) -> Any:
        return (await self.http.call(endpoint, *ids, params=params, headers=_VERSION)).body

    async def each(self, endpoint: Endpoint, params: Fields) -> AsyncIterator[Any]:
        """A whole list, newest first."""
        after: Fields = {}
        while True:
            body = await self.read(endpoint, params={**params, "limit": 100, **after})
            page = parse(wire.Listing, body)
            for entry in page.data:
                yield entry
            if not page.has_more:
                return
            following = {"starting_after": str(page.data[-1].get("id"))} if page.data else after
            if following == after:
                raise Garbled("the list does not advance")
            after = following

    async def intent(self, reference: str) -> Intent:
        expand = {"expand[0]": "latest_charge.balance_transaction"}
        return self.as_intent(await self.read(INTENT, reference, params=expand), reference)

    async def refunds(self, intent: str | None) -> AsyncIterator[CardRefund]:
        async for entry in self.each(REFUNDS, {"payment_intent": intent} if intent else {}):
            yield wire.refund(parse(wire.Refund, entry))

    def as_intent(self, body: Any, reference: str | None = None) -> Intent:
        found = parse(wire.Intent, body)
        if reference not in (None, found.id) or found.livemode != self._live:
            raise Garbled("the reply is about another payment, or of the other mode")
        return wire.intent(found)


def _check(endpoint: Endpoint, reply: Reply) -> None:
    status = reply.status
    if 200 <= status < 300:
        return
    if status in (401, 403):
        raise Unauthorized(f"Stripe does not accept the secret key (HTTP {status})")
    if status == 409:
        raise InFlight("Stripe is still working on an earlier call with this key")
    if status >= 500 and reply.headers.get("idempotent-replayed") == "true":
        raise SavedError(f"Stripe keeps answering HTTP {status} for this key")
    if status == 429:
        if isinstance(reply.body, dict) and _error(reply).code == "lock_timeout":
            raise NotApplied("the payment was busy at Stripe", retry_after=1)
        raise RateLimited("Stripe's rate limit is used up", reply.retry_after or 1)
    if status not in (400, 402, 404):
        raise OutcomeUnknown(f"HTTP {status}")
    error = _error(reply)
    said = f"Stripe refused: {error.code or error.type or 'no reason'} (HTTP {status})"
    if error.type == "idempotency_error":  # so an earlier call with this key did arrive
        raise OutcomeUnknown(said)
    if error.code in ("amount_too_small", "amount_too_large"):
        raise AmountRefused(Reason.INVALID_REQUEST, said)
    raise Rejected(Reason.NOT_FOUND if status == 404 else Reason.FAILED, said)


def _error(reply: Reply) -> wire.Error:
    """Raises Garbled for an error page that is not Stripe's."""
    return parse(wire.Failure, reply.body).error


def _without_the_payer(exchange: Exchange) -> Exchange:
    """Attempts are kept for good, and a reply can hold the payer's name and address."""
    if not isinstance(reply := exchange.reply, dict):
        return replace(exchange, reply=None)
    kept = {name: reply[name] for name in _WORTH_KEEPING if name in reply}
    if isinstance(error := reply.get("error"), dict):
        kept["error"] = {name: error.get(name) for name in ("type", "code", "param")}
    return replace(exchange, reply=kept)
