"""Ties the account to its API, and plays the phone and the dashboard for the control API."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from http import HTTPStatus
from typing import Any, ClassVar

from app.core import clock
from app.sandbox.books import Books
from app.sandbox.esimdatastore import bodies
from app.sandbox.esimdatastore.account import Account, Esim
from app.sandbox.esimdatastore.api import Api
from app.sandbox.esimdatastore.catalog import Catalog
from app.sandbox.simulator import Answer, Call, CannotDo, Halt, NotHere, Options, Route, Simulator
from app.sandbox.world import Country

API_KEY = "sandbox-esimdatastore-key"


class DataStoreSimulator(Simulator):
    slug = "esimdatastore"
    limits: ClassVar = {"thirty": [(30, 60)], "ten": [(10, 60)], "five": [(5, 60)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.books = Books("USD", Decimal("100000.00"))
        self.catalog = Catalog(self.random)
        self.account = Account(self.books, self.random)
        self.api = Api(self.books, self.catalog, self.account, self.later)
        self.sell(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        return self.api.routes()

    def settings(self) -> Mapping[str, str]:
        # Just after an order settles, so that the first poll is usually the only one.
        poll_seconds = min(self.options.settle_seconds + 0.02, 60)
        return {"API_KEY": API_KEY, "POLL_SECONDS": f"{poll_seconds:g}"}

    def authenticate(self, call: Call) -> None:
        if call.headers.get("X-API-Key") != API_KEY:
            raise Halt(self.error(401))

    def error(self, status: int, retry_after: int = 0) -> Answer:
        answer = bodies.error(status, HTTPStatus(status).phrase.capitalize())
        if status == 429:
            answer.headers["Retry-After"] = str(retry_after)
        return answer

    def install(self, iccid: str) -> None:
        esim = self._sold(iccid)
        if not esim.usable:
            raise CannotDo(f"the eSIM is {esim.status.lower()}")
        esim.activated_at = esim.activated_at or clock.now()

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        self.install(iccid)
        esim = self._sold(iccid)
        esim.used, esim.top_up_ended = min(esim.used + size, esim.total), False

    def change(self, iccid: str, action: str) -> None:
        esim = self._sold(iccid)
        if esim.terminated:
            raise CannotDo("the eSIM is terminated")
        match action:
            case "suspend" | "resume":
                esim.blocked = action == "suspend"
            case "terminate":
                esim.terminated = True
            case "expire":
                esim.cut_short_at = clock.now()
            case "top_up":
                plan = next(iter(self.catalog.top_ups[esim.coverage].values()), None)
                if plan is None or not esim.usable:
                    raise CannotDo("no top-up is on offer for this eSIM")
                self.account.seed(plan, esim, clock.now())
            case _:
                raise CannotDo(f"{self.slug} cannot {action} an eSIM")

    def sell(self, count: int) -> Sequence[str]:
        plans, now = list(self.catalog.plans.values()), clock.now()
        if not plans:
            raise CannotDo("every plan has been withdrawn")
        iccids = []
        for plan in self.random.choices(plans, k=count):
            # Part of the way through its data and its days, so that it is still running.
            progress = self.random.uniform(0.05, 0.5)
            esim = self.account.seed(plan, None, now - timedelta(days=plan.days * progress))
            esim.activated_at, esim.used = esim.created_at, int(plan.size * progress)
            iccids.append(esim.iccid)
        return iccids

    def add_packages(self, count: int) -> None:
        self.catalog.extend(count)

    def reprice(self, code: str, price: str | None) -> None:
        self.catalog.reprice(code, None if price is None else Decimal(price))

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        esim = self._sold(iccid)
        return {
            "id": esim.id,
            "status": esim.status,
            "installed": esim.activated_at is not None,
            "suspended": esim.blocked,
            "terminated": esim.terminated,
            "used_bytes": esim.used,
            "total_bytes": esim.total,
            "activation_code": esim.qr,
        }

    def _sold(self, iccid: str) -> Esim:
        if esim := self.account.by_iccid.get(iccid):
            return esim
        raise NotHere(f"{self.slug} has sold no eSIM with this ICCID")
