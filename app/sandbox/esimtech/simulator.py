"""Routes by operation name, and plays the phone and the dashboard for the control API."""

import hmac
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any, ClassVar

from app.sandbox.esimtech import accounts, catalog, network, packages, subscribers
from app.sandbox.esimtech.forms import Operation, Request, read_form
from app.sandbox.esimtech.platform import GB, Platform
from app.sandbox.esimtech.records import IMPOSSIBLE, INVALID_REQUEST, Refuse, Subscriber, now
from app.sandbox.esimtech.seed import add_plan, seed_catalog
from app.sandbox.faults import FaultKind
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
from app.sandbox.world import COUNTRIES, Country

TOKEN = "sandbox-esimtech-token"

_FREE_AT_START = 600
_OCS_PATH = "/ocs"
_STATUS_AFTER = {"suspend": "Suspended", "resume": "Active", "terminate": "EndOfLife"}


class EsimTechSimulator(Simulator):
    slug = "esimtech"
    limits: ClassVar = {"all": [(5, 1)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._platform = Platform(self.random)
        self.books = self._platform.books
        seed_catalog(self._platform)
        self._popular = [each for each in self._platform.templates.values() if each.size == 5 * GB]
        self.restock(_FREE_AT_START)
        self.sell(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        return [
            Route(each.name, partial(self._run, each), each.purposes, each.write)
            for module in (accounts, catalog, network, packages, subscribers)
            for each in module.operations
        ]

    def match(self, call: Call) -> Route:
        if call.method != "POST" or call.path.rstrip("/") not in ("", _OCS_PATH):
            raise Halt(self.error(404))
        body = call.json()
        if not isinstance(body, dict) or len(body) != 1:
            raise Halt(_status(INVALID_REQUEST, "Invalid request"))
        for route in self.table:
            if route.name in body:
                return route
        raise Halt(_status(1, "Unknown request"))

    def settings(self) -> Mapping[str, str]:
        return {"TOKEN": TOKEN, "SETTLE_SECONDS": "1" if self.options.settle_seconds < 0.5 else "5"}

    def authenticate(self, call: Call) -> None:
        scheme, _, in_header = call.headers.get("Authorization", "").partition(" ")
        token = call.query.get("token") or (in_header if scheme == "Token" else "")
        if not (token.isascii() and hmac.compare_digest(token, TOKEN)):
            raise Halt(self.error(401))

    def error(self, status: int, retry_after: int = 0) -> Answer:
        match status:
            case 401:
                return _status(8, "No API account for reseller")
            case 429:
                answer = _status(100, "Too many requests")
                answer.headers["Retry-After"] = str(retry_after)
                return answer
            case 404:
                return Answer(_status(1, "Unknown request").body, status)
        return Answer(_status(3, "Unexpected error").body, status)

    def controls(self) -> Mapping[str, ControlHandler]:
        return {"POST /esims/{iccid}/call": self._call, "POST /esims/{iccid}/free": self._free}

    def install(self, iccid: str) -> None:
        subscriber = self._living(iccid)
        zones = (each.template.zone for each in subscriber.packages)
        country = next((zone.countries[0] for zone in zones), COUNTRIES["NL"])
        subscriber.installed_at = subscriber.installed_at or now()
        subscriber.last_seen = subscriber.last_seen or (now(), country)

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        subscriber = self._living(iccid)
        if subscriber.status != "Active" or "Data" in subscriber.barred:
            raise CannotDo("the eSIM is suspended, or barred from data")
        usable = [
            p for p in subscriber.packages if p.is_live and (p.activated_at or now()) <= now()
        ]
        if not usable:
            raise CannotDo("the eSIM has no package that is running")
        self.install(iccid)
        for package in usable:
            size -= self._platform.draw(package, size, country, now())

    def change(self, iccid: str, action: str) -> None:
        subscriber = self._living(iccid)
        if action in _STATUS_AFTER:
            subscriber.become(_STATUS_AFTER[action])
        elif action == "expire":
            for package in subscriber.packages:
                package.expires_at = min(package.expires_at or now(), now())
        elif action == "top_up":
            held = (each.template for each in subscriber.packages if not each.template.recurring)
            self._platform.assign(subscriber, next(held, self._popular[0]), now(), seeded=True)
        else:
            self._renew(subscriber)

    def sell(self, count: int) -> Sequence[str]:
        """From a batch of their own, so that the free stock stays as it is."""
        platform, today, balance = self._platform, now(), self.books.balance
        iccids = []
        for _ in range(count):
            sold_at = today - timedelta(days=self.random.randint(2, 6))
            subscriber = platform.add_subscriber(sold_at)
            package = platform.assign(
                subscriber, self.random.choice(self._popular), sold_at, seeded=True
            )
            for day in (0, 1):
                size = self.random.randint(20, 900) * 2**20
                platform.draw(package, size, None, sold_at + timedelta(days=day))
            iccids.append(subscriber.iccid)
        self.books.balance = balance  # that usage was paid for before the books opened
        return iccids

    def restock(self, count: int) -> None:
        at = now()
        for _ in range(count):
            self._platform.add_subscriber(at)

    def add_packages(self, count: int) -> None:
        zones = list(self._platform.zones.values())
        for _ in range(count):
            gigabytes, days = self.random.randint(2, 50), self.random.choice((7, 15, 30, 90))
            add_plan(self._platform, self.random.choice(zones), gigabytes, days)

    def reprice(self, code: str, price: str | None) -> None:
        template = next((t for t in self._platform.templates.values() if str(t.id) == code), None)
        if template is None:
            raise CannotDo("there is no template with this id")
        template.deleted = price is None
        if price is not None:
            template.cost = Decimal(price)

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        subscriber = self._sold(iccid)
        return {
            "installed": subscriber.installed_at is not None,
            "suspended": subscriber.status not in ("Active", "EndOfLife"),
            "terminated": subscriber.is_terminated,
            "used_bytes": sum(each.size for each in subscriber.sessions),
            "activation_code": subscriber.activation_code,
            "packages": [
                {"reference": str(each.id), "blocked": not each.active, "used_bytes": each.used}
                for each in subscriber.packages
            ],
            "renewing": any(each.active for each in subscriber.series),
            "speed_limit_kbps": subscriber.kbps or None,
            "barred": sorted(subscriber.barred),
            "sms": subscriber.inbox,
            "details": subscriber.details,
        }

    def _run(self, operation: Operation, call: Call) -> Answer:
        ocs = call.path.startswith(_OCS_PATH)
        try:
            form = operation.ocs if ocs else operation.vendor
            fields = read_form(form, call.json()[operation.name])
            if call.fault is FaultKind.REFUSE:
                raise Refuse(IMPOSSIBLE, "Operation impossible")
            hold = partial(self.later, call)
            payload = operation.run(Request(self._platform, ocs, call.fault, hold, fields))
            answer = _status(0, "OK")
        except Refuse as refusal:
            answer, payload = _status(refusal.code, str(refusal)), refusal.payload
        if payload is not None:
            answer.body[operation.reply_key] = payload
        return answer

    def _call(self, path: Mapping[str, str], body: bytes) -> None:
        """A minute's VoIP call, which uses no data."""
        running = [each for each in self._living(path["iccid"]).packages if each.is_live]
        if not running:
            raise CannotDo("the eSIM has no package that is running")
        running[0].voip_seconds += 60

    def _free(self, path: Mapping[str, str], body: bytes) -> None:
        """The dashboard puts a sold eSIM back in stock, with its past."""
        subscriber = self._living(path["iccid"])
        subscriber.sold_at = None
        subscriber.packages.clear()

    def _renew(self, subscriber: Subscriber) -> None:
        """A period passes. A series that is stopped or complete adds nothing."""
        if not subscriber.series:
            raise CannotDo("the eSIM has no recurring package")
        history = list(subscriber.history)
        for series in subscriber.series:
            if series.active and series.instalments != series.template.occurrences:
                self._platform.assign(
                    subscriber, series.template, now(), series=series, seeded=True
                )
        subscriber.history = history  # unlike an assignment, a renewal lifts no suspension

    def _sold(self, iccid: str) -> Subscriber:
        subscriber = self._platform.by_iccid.get(iccid)
        if subscriber is None or subscriber.sold_at is None:
            raise NotHere("no such eSIM has been sold")
        return subscriber

    def _living(self, iccid: str) -> Subscriber:
        subscriber = self._sold(iccid)
        if subscriber.is_terminated:
            raise CannotDo("the eSIM is terminated")
        return subscriber


def _status(code: int, message: str) -> Answer:
    return Answer({"status": {"code": code, "msg": message}})
