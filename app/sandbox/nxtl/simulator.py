"""Puts the routes together, and lets the control API stand in for phones and the dashboard."""

import math
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, ClassVar

from app.sandbox.nxtl import dialect
from app.sandbox.nxtl.account import Account
from app.sandbox.nxtl.esims import EsimRoutes
from app.sandbox.nxtl.money import MoneyRoutes
from app.sandbox.nxtl.partner import API_KEY, Partner
from app.sandbox.nxtl.records import TIERS, Esim, Status
from app.sandbox.nxtl.thresholds import Thresholds
from app.sandbox.nxtl.webhooks import SECRET, Webhooks
from app.sandbox.simulator import Answer, Call, CannotDo, Halt, NotHere, Options, Route, Simulator
from app.sandbox.world import COUNTRIES, Country

_USUAL_COUNTRY = COUNTRIES["PT"]
_SEEDED_WALLET = Decimal("5.00")
_STATUS_AFTER: dict[str, Status] = {
    "suspend": "suspended",
    "resume": "ready",
    "terminate": "terminated",
}


class NxtlSimulator(Simulator):
    slug = "nxtl"
    limits: ClassVar[Mapping[str, Sequence[tuple[int, int]]]] = {"all": [(60, 60)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._webhooks = Webhooks(self.courier)
        self._account = Account(self.random, self._webhooks.announce)
        self._partner = Partner(self._account)
        self._thresholds = Thresholds(self._account)
        self.books = self._account.books
        for iccid in self.sell(options.existing_esims)[:3]:
            self._sold(iccid).wallet = _SEEDED_WALLET

    def routes(self) -> Sequence[Route]:
        return [
            *EsimRoutes(self._account, self.later).routes(),
            *MoneyRoutes(self._account).routes(),
            *self._partner.routes(),
            *self._thresholds.routes(),
            *self._webhooks.routes(),
        ]

    def settings(self) -> Mapping[str, str]:
        # A little over the time a job takes, so that the first poll finds it done.
        poll_seconds = min(self.options.settle_seconds + 0.02, 600)
        return {"API_KEY": API_KEY, "WEBHOOK_SECRET": SECRET, "POLL_SECONDS": f"{poll_seconds:g}"}

    def authenticate(self, call: Call) -> None:
        if not self._partner.accepts(call.headers.get("X-NXTL-Key")):
            raise Halt(self.error(401))

    def error(self, status: int, retry_after: int = 0) -> Answer:
        answer = dialect.error(502 if status == 500 else status)
        if status == 429:
            answer.headers["Retry-After"] = str(retry_after)
        return answer

    def answer(self, route: Route, call: Call) -> Answer:
        answer = super().answer(route, call)
        if route.public:
            return answer
        limit, remaining, reset = self.quota(route.bucket)
        headers = {
            "X-Request-Id": str(uuid.UUID(int=self.calls.total(), version=4)),
            "X-RateLimit-Limit": str(limit),
            "X-RateLimit-Remaining": str(remaining),
            "X-RateLimit-Reset": str(math.ceil(reset)),
        }
        return replace(answer, headers=answer.headers | headers)

    def handle(self, route: Route, call: Call) -> Answer:
        if not (route.public or self._partner.allows(call.headers.get("X-NXTL-Key"), route)):
            raise Halt(dialect.error(403))
        return route.handle(call)

    def install(self, iccid: str) -> None:
        self._living(iccid).installed = True

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        esim = self._living(iccid)
        if esim.status == "suspended":
            raise CannotDo("the eSIM is suspended")
        esim.installed = True
        if size:
            balance = self.books.balance
            entry = self._account.use(esim, size, country or _USUAL_COUNTRY)
            self._thresholds.after_usage(esim, entry, balance)

    def change(self, iccid: str, action: str) -> None:
        esim = self._living(iccid)
        if action not in _STATUS_AFTER:
            raise CannotDo(f"a pay-as-you-go eSIM has no plan to {action.replace('_', ' ')}")
        self._account.set_status(esim, _STATUS_AFTER[action])

    def sell(self, count: int) -> Sequence[str]:
        return [self._account.sell_in_the_past().iccid for _ in range(count)]

    def add_packages(self, count: int) -> None:
        raise CannotDo("nxtl sells two tiers and no packages")

    def reprice(self, code: str, price: str | None) -> None:
        """The tiers share one issue fee, so repricing either reprices both."""
        if code not in TIERS:
            raise CannotDo(f"code must be one of {', '.join(TIERS)}")
        if price is None:
            raise CannotDo("a tier cannot be withdrawn")
        self._account.issue_fee = Decimal(price)

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        esim = self._sold(iccid)
        return {
            "installed": esim.installed,
            "suspended": esim.status == "suspended",
            "terminated": esim.status == "terminated",
            "used_bytes": sum(entry.size for entry in esim.usage),
            "activation_code": esim.activation_code,
            "tier": esim.tier,
            "charged_eur": -sum(entry.eur for entry in esim.usage),
        }

    def _sold(self, iccid: str) -> Esim:
        esim = self._account.esims.get(iccid)
        if esim is None or esim.status == "pre_service":
            raise NotHere("nxtl has not sold an eSIM with this ICCID")
        return esim

    def _living(self, iccid: str) -> Esim:
        esim = self._sold(iccid)
        if esim.status == "terminated":
            raise CannotDo("the eSIM is terminated")
        return esim
