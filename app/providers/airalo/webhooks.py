"""Airalo's webhooks, whose bodies have no name, id or time: their keys tell them apart."""

import hashlib
import hmac
from collections.abc import Mapping

from pydantic import SecretStr

from app.providers.airalo import wire
from app.providers.bodies import load_json
from app.providers.errors import BadSignature
from app.providers.values import Hint
from app.providers.wire import parse

# What to send with each type to opt in to it. We place no asynchronous orders.
WANTED: Mapping[str, Mapping[str, object]] = {
    "webhook_low_data": {},
    "webhook_credit_limit": {"levels": [50, 70, 80, 90]},
}


def read_hint(secret: SecretStr | None, headers: Mapping[str, str], body: bytes) -> Hint:
    if secret is None:
        raise BadSignature("no secret is set")
    expected = hmac.digest(secret.get_secret_value().encode(), body, "sha512").hex()
    given = headers.get("airalo-signature", "").strip().lower()
    if not (given.isascii() and hmac.compare_digest(given, expected)):
        raise BadSignature("the signature does not match")
    event = parse(wire.Event, load_json(body))
    return Hint(
        event_id=hashlib.sha256(body).hexdigest(),
        event=_name_of(event),
        iccid=event.iccid,
        recurs=True,  # "90% used" reads the same before and after a top-up
    )


def _name_of(event: wire.Event) -> str:
    if event.iccid and event.level:
        return "low_data"
    if event.request_id:
        return "async_order"
    return "unknown" if event.remaining is None else "credit_limit"
