"""Incoming webhooks. They tell of eSIMs and of the balance, never of orders or refunds."""

import base64
import hashlib
import hmac
from collections.abc import Mapping

from pydantic import SecretStr

from app.core.iccid import normalize_iccid
from app.providers.bodies import load_json
from app.providers.drift import unknown_word
from app.providers.errors import BadSignature
from app.providers.esimgo import wire
from app.providers.values import Hint
from app.providers.wire import parse

ABOUT_AN_ESIM = (
    "Utilisation",
    "FirstUse",
    "FirstAttachment",
    "CountryChange",
    "SMSFailed",
    "MSISDNEnabled",
    "MSISDNDisabled",
    "esim.deletion_scheduled",
    "esim.deleted",
)
# `Topup` too: it is money put into our account, not a bundle put on an eSIM.
_ABOUT_THE_BALANCE = ("Topup", "AutoTopup", "eSIMGoTopup", "LowBalance", "InsufficientBalance")


def read_hint(api_key: SecretStr | None, headers: Mapping[str, str], body: bytes) -> Hint:
    if api_key is None:
        raise BadSignature("no API key is set")
    if not (given := headers.get("x-signature-sha256", "").strip()):
        raise BadSignature("there is no signature: choose webhook version V3 in the portal")
    digest = hmac.digest(api_key.get_secret_value().encode(), body, "sha256")
    # The vendor's schema says base64, and its guide says hex.
    forms = ((given, base64.b64encode(digest).decode()), (given.lower(), digest.hex()))
    if not (given.isascii() and any(hmac.compare_digest(*pair) for pair in forms)):
        raise BadSignature("the signature does not match")

    notification = parse(wire.Notification, load_json(body))
    if notification.kind not in (*ABOUT_AN_ESIM, *_ABOUT_THE_BALANCE):
        unknown_word("webhook event", notification.kind)
    iccid = None if notification.kind in _ABOUT_THE_BALANCE else notification.iccid
    return Hint(
        event_id=hashlib.sha256(body).hexdigest(),
        event=notification.kind,
        iccid=normalize_iccid(iccid) if iccid else None,
        recurs=True,
    )
