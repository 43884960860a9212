"""Opting in to webhooks, and sending them."""

import hmac
import json
from decimal import Decimal

from app.sandbox.airalo import bodies
from app.sandbox.airalo.account import Allotment, Sim
from app.sandbox.simulator import Answer, Call, Route
from app.sandbox.webhooks import Courier, Webhook

_TYPES = ("webhook_low_data", "webhook_credit_limit", "async_orders")
_CREDIT_LEVELS = (50, 70, 80, 90)
_DATA_LEVELS = (75, 90)


class Notifications:
    """All types go to one address, the last that was saved. Each is on until it is stopped."""

    def __init__(self, courier: Courier, secret: str) -> None:
        self._courier = courier
        self._secret = secret
        self._saved: dict[str, bodies.Json] = {}
        self._stopped: set[str] = set()

    def routes(self) -> list[Route]:
        return [
            Route("POST /notifications/opt-in", self._opt_in, write=True),
            Route("GET /notifications/opt-in", self._show),
            Route("POST /notifications/opt-out", self._opt_out, write=True),
        ]

    def data_used(self, sim: Sim, allotment: Allotment, before: int) -> None:
        for level in _DATA_LEVELS:
            if allotment.size and before < allotment.size * level / 100 <= allotment.used:
                event = {
                    "level": f"{level}%",
                    "package_name": allotment.package.id,
                    "remaining_percentage": 100 - level,
                    "iccid": sim.iccid,
                }
                self._send("webhook_low_data", event)

    def credit_used(self, limit: Decimal, before: Decimal, after: Decimal) -> None:
        for level in self._saved.get("webhook_credit_limit", {}).get("levels", ()):
            if after <= limit * (100 - level) / 100 < before:
                event = {"message": f"{level}% of the credit is used.", "remaining": float(after)}
                self._send("webhook_credit_limit", event)

    def _opt_in(self, call: Call) -> Answer:
        given = bodies.fields(call)
        kind, url = _type_in(given), str(given.get("webhook_url"))
        saved: bodies.Json = {"type": kind, "contact_point": url}
        if kind == "webhook_credit_limit":
            levels = given.get("levels", list(_CREDIT_LEVELS))
            if not isinstance(levels, list) or set(map(str, levels)) - set(
                map(str, _CREDIT_LEVELS)
            ):
                raise bodies.bad_field("levels", "The levels are 50, 70, 80 and 90.")
            saved["levels"] = [int(each) for each in levels]

        async def save_if_it_answers() -> Answer:
            if not await self._courier.probe(url):
                raise bodies.bad_field("webhook_url", "The address did not answer a HEAD with 200.")
            self._saved[kind], self._courier.url = saved, url
            self._stopped.discard(kind)
            return bodies.success({"notification": saved})

        return Answer(None, deferred=save_if_it_answers)

    def _show(self, call: Call) -> Answer:
        return bodies.success({"notifications": list(self._saved.values())})

    def _opt_out(self, call: Call) -> Answer:
        kind = _type_in(bodies.fields(call))
        self._saved.pop(kind, None)
        self._stopped.add(kind)
        return Answer(b"", 204)

    def _send(self, kind: str, event: bodies.Json) -> None:
        if kind not in self._stopped:
            body = json.dumps(event, separators=(",", ":")).replace("/", "\\/").encode()  # as PHP
            headers = {"airalo-signature": hmac.digest(self._secret.encode(), body, "sha512").hex()}
            self._courier.send(Webhook(kind, body, lambda: headers))


def _type_in(given: bodies.Json) -> str:
    if given.get("type") not in _TYPES:
        raise bodies.bad_field("type", "The type is invalid.")
    return str(given["type"])
