"""Stripe's front door: credentials, limits, idempotency and signed events."""

import hashlib
import hmac
import time
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from app.sandbox.serving import encode
from app.sandbox.simulator import (
    Answer,
    Call,
    ControlHandler,
    Halt,
    NotHere,
    Options,
    Route,
    SimulatedApi,
)
from app.sandbox.stripe.account import Account
from app.sandbox.stripe.api import CONFIRM, Api
from app.sandbox.stripe.controls import Controls, in_the_books, play_payer
from app.sandbox.stripe.dialect import error_answer, parameters
from app.sandbox.stripe.idempotency import IdempotencyKeys
from app.sandbox.stripe.records import Event, Record
from app.sandbox.webhooks import Webhook

SECRET_KEY = "sk_test_sandbox"
PUBLISHABLE_KEY = "pk_test_sandbox"
WEBHOOK_SECRET = "whsec_sandbox"

_EVENTS_KEPT = 10_000


class StripeSimulator(SimulatedApi):
    slug = "stripe"
    limits: ClassVar[Mapping[str, Sequence[tuple[int, int]]]] = {"all": [(25, 1)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.account = Account(self._announce, options.settle_seconds)
        self._events: dict[str, Event] = {}
        self._keys = IdempotencyKeys()

    def routes(self) -> Sequence[Route]:
        return Api(self.account, self._events, self.later).routes()

    def controls(self) -> Mapping[str, ControlHandler]:
        own = Controls(self.account).table()
        return own | {"DELETE /idempotency-keys": lambda path, body: self._keys.forget()}

    def settings(self) -> Mapping[str, str]:
        return {
            "SECRET_KEY": SECRET_KEY,
            "PUBLISHABLE_KEY": PUBLISHABLE_KEY,
            "WEBHOOK_SECRET": WEBHOOK_SECRET,
        }

    def statement(self) -> Mapping[str, Any]:
        payments = [in_the_books(each) for each in self.account.intents.values()]
        return {"balances": dict(self.account.balances), "payments": payments}

    def pay(self, client_secret: str, method: str) -> str | None:
        """What a payer does in Stripe's form. Returns the error's code if the card is declined."""
        intent = self.account.intents.get(client_secret.partition("_secret_")[0])
        if intent is None or intent.client_secret != client_secret:
            raise NotHere("there is no payment with this client secret")
        play_payer(self.account, intent, method)
        return intent.last_payment_error["code"] if intent.last_payment_error else None

    def authenticate(self, call: Call) -> None:
        if call.headers.get("Authorization") != f"Bearer {SECRET_KEY}":
            raise Halt(self.error(401))

    def answer(self, route: Route, call: Call) -> Answer:
        if route.name == CONFIRM and not self._is_the_payer(call):
            self.authenticate(call)
        return super().answer(route, call)

    def handle(self, route: Route, call: Call) -> Answer:
        return self._keys.once(call, route.handle) if call.method == "POST" else route.handle(call)

    def error(self, status: int, retry_after: int = 0) -> Answer:
        if status == 429:
            answer = error_answer(429, "Too many requests.", code="rate_limit")
            answer.headers["Stripe-Rate-Limited-Reason"] = "global-rate"
            return answer
        if status == 500:
            return error_answer(500, "Something went wrong on Stripe's side.", "api_error")
        return error_answer(status, "Invalid API key." if status == 401 else "Unknown address.")

    def _is_the_payer(self, call: Call) -> bool:
        intent = self.account.intents.get(call.params["id"])
        return (
            intent is not None
            and call.headers.get("Authorization") == f"Bearer {PUBLISHABLE_KEY}"
            and ("client_secret", intent.client_secret) in parameters(call)
        )

    def _announce(self, kind: str, record: Record) -> None:
        event = Event(type=kind, data={"object": record.show()})
        self._events[event.id] = event
        if len(self._events) > _EVENTS_KEPT:
            del self._events[next(iter(self._events))]
        body = encode(event.show())
        self.courier.send(Webhook(kind, body, lambda: {"Stripe-Signature": signature(body)}))


def signature(body: bytes, secret: str = WEBHOOK_SECRET, at: int | None = None) -> str:
    at = int(time.time()) if at is None else at
    digest = hmac.new(secret.encode(), f"{at}.".encode() + body, hashlib.sha256).hexdigest()
    return f"t={at},v1={digest}"
