import hashlib
import hmac
import time
from collections.abc import AsyncIterator, Mapping
from datetime import datetime

from app.core.money import Money
from app.infra.redis import SharedRedis
from app.payments.processor import CardRefund, Dispute, Intent, Notice
from app.payments.stripe import amounts, client, wire
from app.payments.stripe.operations import Creating, Refunding, Settling
from app.payments.stripe.settings import StripeSettings
from app.providers.bodies import load_json
from app.providers.errors import BadSignature
from app.providers.wire import parse

_TOLERANCE_SECONDS = 300
_BEFORE_PAYMENT = (
    "payment_intent.amount_capturable_updated",
    "payment_intent.canceled",
    "payment_intent.payment_failed",
    "payment_intent.succeeded",
)
_AFTER_PAYMENT = (
    "charge.dispute.closed",
    "charge.dispute.created",
    "charge.dispute.funds_reinstated",
    "charge.dispute.funds_withdrawn",
    "charge.dispute.updated",
    "refund.created",
    "refund.failed",
    "refund.updated",
)


class Stripe:
    def __init__(self, settings: StripeSettings, redis: SharedRedis | None) -> None:
        self._settings = settings
        self._client = client.Client(settings, redis)
        self.publishable_key = str(settings.publishable_key)
        self.create = Creating(self._client)
        self.capture = Settling(self._client, client.CAPTURE, {})
        self.cancel = Settling(self._client, client.CANCEL, {"cancellation_reason": "abandoned"})
        self.refund = Refunding(self._client)

    def check_amount(self, amount: Money, field: str) -> None:
        amounts.check_amount(amount, field)

    async def intent(self, reference: str) -> Intent:
        return await self._client.intent(reference)

    async def intents(self, since: datetime) -> AsyncIterator[Intent]:
        recent = {"created[gte]": int(since.timestamp())}
        async for entry in self._client.each(client.INTENTS, recent):
            yield self._client.as_intent(entry)

    def refunds(self, intent: str | None = None) -> AsyncIterator[CardRefund]:
        return self._client.refunds(intent)

    async def disputes(self, intent: str | None = None) -> AsyncIterator[Dispute]:
        named = {"payment_intent": intent} if intent else {}
        async for entry in self._client.each(client.DISPUTES, named):
            yield wire.dispute(parse(wire.Dispute, entry))

    async def changed(self, cursor: str | None, since: datetime) -> tuple[set[str], str | None]:
        """The cursor is the time and id of the newest event seen."""
        seen_at, _, seen = (cursor or f"{int(since.timestamp())} ").partition(" ")
        wanted = {f"types[{n}]": name for n, name in enumerate(_AFTER_PAYMENT)}
        intents, newest = set(), None
        async for entry in self._client.each(client.EVENTS, wanted | {"created[gte]": seen_at}):
            event = parse(wire.Event, entry)
            if event.id == seen:
                break
            newest = newest or f"{event.created or seen_at} {event.id}"
            if event.intent:
                intents.add(event.intent)
        return intents, newest or cursor

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Notice | None:
        self._verify(headers.get("stripe-signature", ""), body)
        event = parse(wire.Event, load_json(body))
        known = event.type in (*_BEFORE_PAYMENT, *_AFTER_PAYMENT)
        if not (known and event.intent) or event.livemode != self._settings.live:
            return None
        return Notice(event.intent, after_payment=event.type in _AFTER_PAYMENT)

    async def ping(self) -> None:
        parse(wire.Listing, await self._client.read(client.INTENTS, params={"limit": 1}))

    async def close(self) -> None:
        await self._client.http.close()

    def _verify(self, header: str, body: bytes) -> None:
        """While a secret is being rolled there are several signatures, and any may match."""
        parts = [part.strip().partition("=")[::2] for part in header.split(",")]
        stamp, secret = dict(parts).get("t", ""), self._settings.webhook_secret
        if secret is None or not (stamp.isascii() and stamp.isdigit() and len(stamp) < 12):
            raise BadSignature
        signed = f"{stamp}.".encode() + body
        expected = hmac.new(secret.get_secret_value().encode(), signed, hashlib.sha256).hexdigest()
        given = (value for name, value in parts if name == "v1" and value.isascii())
        fresh = abs(time.time() - int(stamp)) <= _TOLERANCE_SECONDS
        if not (fresh and any(hmac.compare_digest(expected, each) for each in given)):
            raise BadSignature
