"""The webhook subscription, and the events sent to it."""

import hashlib
import hmac
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from random import Random
from typing import Any
from urllib.parse import urlsplit

from app.sandbox.esimfly import views
from app.sandbox.esimfly.dialect import Json, body_of, iso, success, text_in
from app.sandbox.esimfly.records import MB, Esim, now
from app.sandbox.serving import encode
from app.sandbox.simulator import Answer, Call
from app.sandbox.webhooks import Courier, Webhook

FIRST_SECRET = "whsec_sandbox_not_a_real_secret"

_EVENTS = {
    "order.completed": "Listed, but never sent",
    "esim.provisioned": "A pending order has its eSIM",
    "esim.status.changed": "The lifecycle status changed",
    "esim.installed": "A device downloaded the eSIM",
    "esim.profile.updated": "The profile changed state on the device",
    "esim.usage.threshold": "Little data is left",
}
_THRESHOLDS_MB = (500, 200, 100, 50)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Notifier:
    def __init__(self, courier: Courier, random: Random) -> None:
        self._courier = courier
        self._random = random
        self._secret = FIRST_SECRET
        self._events = list(_EVENTS)
        self._sent = 0
        self._deliveries: deque[Json] = deque(maxlen=20)

    def subscribe(self, call: Call) -> Answer:
        url, events = text_in(call, "webhook_url"), body_of(call).get("events")
        if url is None or not _may_deliver_to(url):
            return Answer({"success": False, "error": "webhook_url must use HTTPS"}, 400)
        if not isinstance(events, list) or any(str(each) not in _EVENTS for each in events):
            return Answer({"success": False, "error": "events must list known events"}, 400)
        self._courier.url, self._events = url, events
        self._secret = f"whsec_sandbox_{self._random.getrandbits(96):024x}"
        return success(
            message="Webhook saved",
            webhook={"url": url, "secret": self._secret, "events": events},
            note="The secret is not shown again",
        )

    def subscription(self, call: Call) -> Answer:
        return success(
            webhook={"url": self._courier.url, "events": self._events, "api_key_name": "sandbox"},
            available_events=[{"event": key, "description": text} for key, text in _EVENTS.items()],
            recent_deliveries=list(self._deliveries),
        )

    def provisioned(self, esim: Esim) -> None:
        links = views.links(esim)
        self._send(
            "esim.provisioned",
            esim,
            lpa_string=esim.lpa,
            qr_code_url=links["qrCodeUrl"],
            direct_apple_install_url=links["directAppleInstallUrl"],
            direct_android_install_url=links["directAndroidInstallUrl"],
            package_name=esim.package.name,
        )

    @contextmanager
    def watching(self, esim: Esim) -> Iterator[None]:
        """Announce whatever the block does to the eSIM."""
        status, installed, remaining = esim.status, esim.installed_at, esim.remaining_bytes
        yield
        if esim.package.own_network and esim.installed_at and not installed:
            self._installed(esim)
        if esim.status != status:
            self._send(
                "esim.status.changed",
                esim,
                old_status=status,
                new_status=esim.status,
                changed_at=iso(now()),
                expiry_date=iso(esim.expires_at),
            )
        if esim.package.own_network and remaining is not None and esim.total_bytes:
            for threshold in _THRESHOLDS_MB:
                if esim.total_bytes - esim.used_bytes <= threshold * MB < remaining:
                    self._running_low(esim, threshold, esim.used_bytes / esim.total_bytes)

    def _installed(self, esim: Esim) -> None:
        device, at = {"eid": f"89{esim.id:030d}", "imsi": views.net(esim)["imsi"]}, iso(now())
        self._send("esim.installed", esim, **device, installed_at=at)
        self._send(
            "esim.profile.updated",
            esim,
            profile_status="Enable",
            previous_profile_status="BPP installation",
            profile="Enabled",
            **device,
            changed_at=at,
        )

    def _running_low(self, esim: Esim, threshold: int, share_used: float) -> None:
        self._send(
            "esim.usage.threshold",
            esim,
            source="usage_threshold",
            threshold_remaining_mb=threshold,
            used_percent=round(100 * share_used),
            used_gb=views.gigabytes(esim.used_bytes),
            total_gb=views.gigabytes(esim.total_bytes),
            remaining_gb=views.gigabytes(esim.remaining_bytes),
            package_id=esim.order.id,
            reported_at=iso(now()),
        )

    def _send(self, event: str, esim: Esim, **details: Any) -> None:
        if event not in self._events:
            return
        self._sent += 1
        number, at = self._sent, iso(now())
        data = {
            "iccid": esim.iccid,
            "esim_id": esim.id,
            "package_code": esim.package.code,
            "order_reference": esim.order.reference,
            "source": "sandbox",
            **details,
        }
        body = encode({"event": event, "timestamp": at, "data": data})

        def headers() -> dict[str, str]:
            digest = hmac.new(self._secret.encode(), body, hashlib.sha256).hexdigest()
            return {
                "X-Webhook-Event": event,
                "X-Webhook-Id": str(number),
                "X-Webhook-Timestamp": str(iso(now())),
                "X-Webhook-Signature": f"sha256={digest}",
            }

        self._courier.send(Webhook(event, body, headers))
        if self._courier.url:
            # The courier does not report back, so whatever it takes counts as delivered.
            muted = self._courier.muted
            self._deliveries.appendleft(
                {
                    "id": number,
                    "event": event,
                    "order_reference": esim.order.reference,
                    "status": "failed" if muted else "delivered",
                    "attempts": 1,
                    "last_attempt": at,
                    "delivered_at": None if muted else at,
                }
            )


def _may_deliver_to(url: str) -> bool:
    """HTTPS, as the real API asks, or plain HTTP to a gateway on this machine."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    if parts.scheme == "http":
        return parts.hostname in _LOOPBACK
    return parts.scheme == "https" and bool(parts.hostname)
