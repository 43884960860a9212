"""Ties the account to its routes, and plays the phone and the portal for the control API."""

import base64
import hmac
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any, ClassVar

from app.core import clock
from app.sandbox.esimgo import bodies
from app.sandbox.esimgo.account import SMDP_ADDRESS, Account, Esim
from app.sandbox.esimgo.catalog import MB, Catalog
from app.sandbox.esimgo.esims import EsimRoutes
from app.sandbox.esimgo.orders import ORDER, REVOKE, OrderRoutes
from app.sandbox.serving import encode
from app.sandbox.simulator import (
    Answer,
    Call,
    CannotDo,
    ControlHandler,
    Halt,
    NotHere,
    Options,
    Route,
    Simulator,
)
from app.sandbox.webhooks import Webhook
from app.sandbox.world import Country

API_KEY = "sandbox-esimgo-key"

_MESSAGES = {
    401: "Access denied",
    404: "Not found",
    429: "Rate limit exceeded",
    500: "Server error",
}
_ALERT_PERCENTS = (1, 50, 80, 100)


class EsimGoSimulator(Simulator):
    slug = "esimgo"
    limits: ClassVar = {"all": [(10, 1)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._catalog = Catalog()
        self._account = Account(self.random)
        self.books = self._account.books
        self.sell(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        return [
            Route("GET /organisation", self._organisation, ("balance",)),
            Route("GET /organisation/groups", self._groups),
            *OrderRoutes(self._account, self._catalog, self.later).routes(),
            *EsimRoutes(self._account).routes(),
        ]

    def match(self, call: Call) -> Route:
        route = super().match(call)
        asked = call.json() if route.name == ORDER else call.query
        if (
            route.name in (ORDER, REVOKE)
            and isinstance(asked, Mapping)
            and asked.get("type") == "validate"
        ):
            return next(each for each in self.table if each.name == f"{route.name} (validate)")
        return route

    def settings(self) -> Mapping[str, str]:
        # An order may leave 5 s after its attempt is recorded, and must still fall in this time.
        settle = "1" if self.options.settle_seconds < 0.1 else "10"
        return {"API_KEY": API_KEY, "REFUNDS": "true", "SETTLE_SECONDS": settle}

    def authenticate(self, call: Call) -> None:
        if call.headers.get("X-API-Key") != API_KEY:
            raise bodies.refusal(401 if call.path == "/orders" else 403, _MESSAGES[401])

    def error(self, status: int, retry_after: int = 0) -> Answer:
        waiting = {"Retry-After": str(retry_after)} if status == 429 else {}
        return Answer({"message": _MESSAGES[status]}, status, waiting)

    def answer(self, route: Route, call: Call) -> Answer:
        try:
            answer = super().answer(route, call)
        except Halt as halt:
            answer = halt.answer
        limit, remaining, reset = self.quota(route.bucket)
        answer.headers |= {
            "X-Ratelimit-Limit": str(limit),
            "X-Ratelimit-Remaining": str(remaining),
            "X-Ratelimit-Cost": "1",
            "X-Ratelimit-Reset": bodies.time(clock.in_seconds(reset)),
        }
        return answer

    def controls(self) -> Mapping[str, ControlHandler]:
        return {
            "PUT /refunds": partial(self._switch_refunds, True),
            "DELETE /refunds": partial(self._switch_refunds, False),
            "POST /esims/{iccid}/bar": self._bar,
            "POST /bundles/{name}/buy": self._buy_in_portal,
        }

    def install(self, iccid: str) -> None:
        esim = self._living(iccid)
        if esim.installed_at is None:
            esim.installed_at = clock.now()
            self._notify({"alertType": "FirstAttachment", "iccid": iccid})

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        esim = self._living(iccid)
        if esim.suspended or not any(a.state in ("queued", "active") for a in esim.assignments):
            raise CannotDo("the eSIM is suspended, or has no bundle with data left")
        self.install(iccid)
        before = {each.id: each.remaining for each in esim.assignments}
        country = country or esim.assignments[0].bundle.countries[0]
        for each in self._account.draw(esim, size, country, clock.now()):
            was, now = (
                100 - 100 * left / each.bundle.size for left in (before[each.id], each.remaining)
            )
            if any(was < percent <= now for percent in _ALERT_PERCENTS):
                about = {"name": each.bundle.name, "reference": each.reference}
                bundle = bodies.quantities(each) | about
                self._notify({"alertType": "Utilisation", "iccid": iccid, "bundle": bundle})

    def change(self, iccid: str, action: str) -> None:
        esim = self._living(iccid)
        match action:
            case "suspend" | "resume":
                esim.suspended, esim.barred = action == "suspend", False
            case "terminate":
                esim.deactivated = True
                self._notify(
                    {"event": "esim.deleted", "iccid": iccid, "date": bodies.time(clock.now())}
                )
            case "expire":
                for assignment in esim.assignments:
                    assignment.ends_at = clock.now()
            case "top_up":
                bundle = esim.assignments[0].bundle
                order = self._account.charge(bundle, 1, True, clock.now(), in_portal=True)
                self._account.complete(order, [esim])
            case _:
                raise CannotDo(f"{self.slug} cannot {action} an eSIM")

    def sell(self, count: int) -> Sequence[str]:
        """Bought three days ago, and in use since."""
        account, iccids = self._account, []
        bundles = [each for each in self._catalog.bundles.values() if each.gb]
        for bundle in self.random.choices(bundles, k=count):
            at = clock.now() - timedelta(days=3)
            account.complete(order := account.charge(bundle, 1, False, at, in_portal=True), [])
            [esim], size = order.esims, self.random.randint(50, 500) * MB
            account.draw(esim, size, bundle.countries[0], at + timedelta(days=1))
            iccids.append(esim.iccid)
        return iccids

    def add_packages(self, count: int) -> None:
        self._catalog.extend(count)

    def reprice(self, code: str, price: str | None) -> None:
        self._catalog.reprice(code, price)

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        esim = self._sold(iccid)
        return {
            "installed": esim.installed_at is not None,
            "suspended": esim.suspended,
            "terminated": esim.deactivated or iccid not in self._account.esims,
            "used_bytes": esim.used_bytes,
            "activation_code": f"LPA:1${SMDP_ADDRESS}${esim.matching_id}",
            "customer_ref": esim.customer_ref,
            "bundles": [each.state for each in esim.assignments],
            "messages": esim.inbox,
        }

    def _organisation(self, call: Call) -> Answer:
        ours = {"name": "Sandbox Reseller", "apiKey": API_KEY, "testCredit": 0, "users": []}
        funds = {"currency": self.books.currency, "balance": self.books.balance}
        return Answer({"organisations": [ours | funds]})

    def _groups(self, call: Call) -> Answer:
        names = sorted({each.group for each in self._catalog.bundles.values()})
        return Answer({"groups": [{"name": name} for name in names]})

    def _switch_refunds(self, on: bool, path: Mapping[str, str], body: bytes) -> None:
        self._account.refunds_on = on

    def _bar(self, path: Mapping[str, str], body: bytes) -> None:
        esim = self._living(path["iccid"])
        esim.suspended = esim.barred = True

    def _buy_in_portal(self, path: Mapping[str, str], body: bytes) -> Any:
        """Now, and unused: a sale that looks just like one of the gateway's."""
        if (bundle := self._catalog.bundles.get(path["name"])) is None:
            raise NotHere("there is no bundle with this name")
        order = self._account.charge(bundle, 1, False, clock.now(), in_portal=True)
        self._account.complete(order, [])
        return {"iccid": order.esims[0].iccid}

    def _notify(self, event: bodies.Json) -> None:
        body = encode(event)
        signature = base64.b64encode(hmac.digest(API_KEY.encode(), body, "sha256")).decode()
        name = event.get("alertType") or event["event"]
        self.courier.send(Webhook(name, body, lambda: {"X-Signature-SHA256": signature}))

    def _sold(self, iccid: str) -> Esim:
        if esim := self._account.ever_sold.get(iccid):
            return esim
        raise NotHere(f"{self.slug} has sold no eSIM with this ICCID")

    def _living(self, iccid: str) -> Esim:
        esim = self._sold(iccid)
        if esim.deactivated or iccid not in self._account.esims:
            raise CannotDo("the eSIM is terminated")
        return esim
