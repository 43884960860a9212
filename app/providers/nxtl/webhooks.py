"""Verifying and reading NXTL's webhooks."""

import hashlib
import hmac
import re
from collections.abc import Mapping, Sequence

from pydantic import SecretStr

from app.providers.bodies import load_json
from app.providers.drift import unknown_word
from app.providers.errors import BadSignature
from app.providers.nxtl.translate import charge_in_event
from app.providers.nxtl.wire import Event, EventData
from app.providers.values import Hint
from app.providers.wire import parse

USAGE_RECORDED = "usage.recorded"
WANTED_EVENTS = (
    "esim.provisioned",
    "esim.provision_failed",
    "esim.tier_changed",
    "esim.suspended",
    "esim.reactivated",
    "esim.terminated",
    "esim.usage_threshold",
    "job.completed",
    "job.failed",
    "balance.topup",
    "balance.low",
    "balance.exhausted",
    USAGE_RECORDED,
)

_TOLERANCE_SECONDS = 300
_SIGNATURE = re.compile(r"t=([0-9]{1,12}), ?v1=([0-9a-f]{64})")


def verify(
    headers: Mapping[str, str], body: bytes, secrets: Sequence[SecretStr], now: float
) -> None:
    """`X-NXTL-Signature` is never a fallback: it covers no time, so it can be replayed."""
    if not secrets:
        raise BadSignature("no webhook secret is set")
    signature = _SIGNATURE.fullmatch(headers.get("x-nxtl-signature-v1", "").strip())
    if signature is None:
        raise BadSignature("the V1 signature is missing or malformed")
    signed_at, digest = signature.groups()
    if abs(now - int(signed_at)) > _TOLERANCE_SECONDS:
        raise BadSignature("the signature's time is too far from now")
    message = f"{signed_at}.".encode() + body
    expected = (
        hmac.digest(each.get_secret_value().encode(), message, "sha256") for each in secrets
    )
    if not any(hmac.compare_digest(each.hex(), digest) for each in expected):
        raise BadSignature("the signature does not match")


def to_hint(body: bytes) -> Hint:
    event = parse(Event, load_json(body))
    if event.event not in (*WANTED_EVENTS, "test.ping", "esim.exchanged"):
        unknown_word("webhook event", event.event)
    data = event.data or EventData()
    return Hint(
        event_id=event.id or hashlib.sha256(body).hexdigest(),
        event=event.event,
        reference=data.job_id,
        order_key=data.client_reference,
        iccid=data.iccid,
        charge=charge_in_event(data, event.timestamp) if event.event == USAGE_RECORDED else None,
    )
