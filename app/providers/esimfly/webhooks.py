"""Incoming webhooks."""

import hashlib
import hmac
from collections.abc import Mapping

from pydantic import SecretStr

from app.providers.bodies import load_json
from app.providers.drift import unknown_word
from app.providers.errors import BadSignature
from app.providers.esimfly import translate, wire
from app.providers.values import Hint
from app.providers.wire import parse

# `order.completed` can be subscribed to as well, but is never sent.
EVENTS = (
    "esim.provisioned",
    "esim.status.changed",
    "esim.installed",
    "esim.profile.updated",
    "esim.usage.threshold",
)


def read_hint(secret: SecretStr | None, headers: Mapping[str, str], body: bytes) -> Hint:
    if secret is None:
        raise BadSignature("no webhook secret is set")
    expected = "sha256=" + hmac.digest(secret.get_secret_value().encode(), body, "sha256").hex()
    given = headers.get("x-webhook-signature", "")
    if not (given.isascii() and hmac.compare_digest(given, expected)):
        raise BadSignature("the signature does not match")
    notification = parse(wire.Notification, load_json(body))
    if notification.event not in EVENTS:
        unknown_word("webhook event", notification.event)
    esim = translate.esim_ref(notification.iccid)
    return Hint(
        # `X-Webhook-Id` is unsigned, so a captured body could be replayed under any id.
        event_id=hashlib.sha256(body).hexdigest(),
        event=notification.event,
        reference=notification.reference,
        iccid=esim.handle if esim else None,
    )
