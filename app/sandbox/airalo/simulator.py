"""Ties the account to its API, and plays the phone and the portal for the control API."""

import time
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field

from app.core import clock
from app.sandbox.airalo import bodies
from app.sandbox.airalo.account import Account, Order, Sim
from app.sandbox.airalo.catalog import Catalog, Package
from app.sandbox.airalo.lookups import Lookups
from app.sandbox.airalo.notifications import Notifications
from app.sandbox.airalo.ordering import Ordering
from app.sandbox.books import Books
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
from app.sandbox.world import Country

CLIENT_ID, CLIENT_SECRET = "sandbox-airalo-client", "sandbox-airalo-secret"
_CREDIT = Decimal("100000.00")
_TOKEN_SECONDS = 24 * 3600


class Contract(BaseModel):
    """What Airalo has agreed with the partner."""

    model_config = ConfigDict(extra="forbid")

    discount_percentage: Decimal | None = Field(default=None, ge=0, lt=100)
    shows_balance: bool = True


class AiraloSimulator(Simulator):
    slug = "airalo"
    limits: ClassVar = {
        "all": [],
        "token": [(3, 60)],
        "packages": [(80, 60)],
        "usage": [(5, 1)],
        "usage of one eSIM": [(10, 60)],
        "history of one eSIM": [(10, 60)],
        "refund": [(5, 60)],
    }

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.books = Books("USD", _CREDIT)
        self.catalog = Catalog(self.random)
        self.account = Account(self.books, self.random)
        self._notifications = Notifications(self.courier, CLIENT_SECRET)
        self._tokens: dict[str, float] = {}  # when each ends, on `time.monotonic`
        self._shows_balance = True
        self.sell(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        lag = self.options.settle_seconds
        return [
            Route("POST /token", self._issue_token, public=True),
            Route("GET /balance", self._balance, ("balance",)),
            *Ordering(self.books, self.catalog, self.account, self.later).routes(),
            *Lookups(self.catalog, self.account, self.count_against, lag).routes(),
            *self._notifications.routes(),
        ]

    def controls(self) -> Mapping[str, ControlHandler]:
        return {"PUT /contract": self._agree, "DELETE /tokens": lambda *_: self._tokens.clear()}

    def settings(self) -> Mapping[str, str]:
        settle = self.options.settle_seconds
        return {
            "CLIENT_ID": CLIENT_ID,
            "CLIENT_SECRET": CLIENT_SECRET,
            "RECOVERY_SECONDS": f"{settle + 3:g}",
            "REFUND_POLL_SECONDS": f"{settle + 0.02:g}",
            "REFUND_DECISION_SECONDS": f"{settle + 30:g}",
        }

    def authenticate(self, call: Call) -> None:
        token = call.headers.get("Authorization", "").removeprefix("Bearer ")
        if self._tokens.get(token, 0) <= time.monotonic():
            raise Halt(self.error(401))

    def handle(self, route: Route, call: Call) -> Answer:
        before = self.books.balance
        try:
            return route.handle(call)
        finally:
            self._notifications.credit_used(_CREDIT, before, self.books.balance)

    def error(self, status: int, retry_after: int = 0) -> Answer:
        match status:
            case 401:
                return bodies.coded(401, "The token has expired.", 401).answer
            case 404:
                return bodies.empty(404, "messages.resource_not_found").answer
            case 429:
                headers = {"Retry-After": str(retry_after), "X-RateLimit-Remaining": "0"}
                return Answer({"message": "Too Many Attempts."}, 429, headers)
        return Answer({"message": "Server Error"}, status)

    def install(self, iccid: str) -> None:
        self._living(iccid).installed = True

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        self.install(iccid)
        sim = self._living(iccid)
        before = [each.used for each in sim.allotments]
        sim.use(size)
        for allotment, used in zip(sim.allotments, before, strict=True):
            self._notifications.data_used(sim, allotment, used)

    def change(self, iccid: str, action: str) -> None:
        sim, now = self._living(iccid), clock.now()
        match action:
            case "terminate":
                sim.recycled_at = now
            case "expire":
                for each in sim.allotments:
                    each.activated_at, each.expires_at = each.activated_at or now, now
            case "top_up":
                offered = (p for p in sim.order.package.place.packages.values() if p.top_up)
                if (package := next(offered, None)) is None:
                    raise CannotDo("no top-up is on offer for this eSIM")
                self.account.deliver(self._by_hand(package, f"Topup ({iccid})"), sim, seeded=True)
            case _:
                raise CannotDo(f"{self.slug} cannot {action} an eSIM")

    def sell(self, count: int) -> Sequence[str]:
        packages = [p for p in self.catalog.packages.values() if p.megabytes and not p.top_up]
        if not packages:
            raise CannotDo("every package has been withdrawn")
        iccids = []
        for package in self.random.choices(packages, k=count):
            # Part of the way through its data and its days, so that it is still running.
            progress, order = self.random.uniform(0.05, 0.5), self._by_hand(package)
            order.created_at -= timedelta(days=package.days * progress)
            self.account.deliver(order, seeded=True)
            [sim] = order.sims
            sim.installed = True
            sim.current.start(order.created_at)
            sim.use(int((sim.current.size or 0) * progress))
            iccids.append(sim.iccid)
        return iccids

    def add_packages(self, count: int) -> None:
        self.catalog.extend(count)

    def reprice(self, code: str, price: str | None) -> None:
        self.catalog.reprice(code, None if price is None else Decimal(price))

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        sim = self._sold(iccid)
        return {
            "id": sim.id,
            "status": "RECYCLED" if sim.recycled_at else sim.current.status,
            "installed": sim.installed,
            "suspended": False,
            "terminated": sim.recycled_at is not None,
            "used_bytes": sum(each.used for each in sim.allotments),
            "total_bytes": sum(each.size or 0 for each in sim.allotments),
            "activation_code": sim.qrcode,
        }

    def _issue_token(self, call: Call) -> Answer:
        self.count_against("token")
        given = bodies.fields(call)
        if given.get("grant_type") != "client_credentials":
            raise bodies.bad_field("grant_type", "The grant type is invalid.")
        if given.get("client_id") != CLIENT_ID:
            raise bodies.bad_field("client_id", "Unknown client id.")
        if given.get("client_secret") != CLIENT_SECRET:
            raise bodies.empty(401, "The client could not be authenticated.")
        token = f"{self.random.getrandbits(160):040x}"
        self._tokens[token] = time.monotonic() + _TOKEN_SECONDS
        # It claims a year, as the vendor's example does, and lasts a day.
        issued = {"token_type": "Bearer", "expires_in": 31_622_400, "access_token": token}
        return bodies.success(issued)

    def _balance(self, call: Call) -> Answer:
        credit = {"amount": self.books.balance, "currency": "USD"}
        shown = {"name": "balance", "availableBalance": credit} if self._shows_balance else []
        return bodies.success({"balances": shown})

    def _agree(self, _: Mapping[str, str], body: bytes) -> None:
        contract = Contract.model_validate_json(body)
        self.catalog.discount = contract.discount_percentage
        self._shows_balance = contract.shows_balance

    def _by_hand(self, package: Package, description: str | None = None) -> Order:
        cost, discount = self.catalog.cost(package), self.catalog.discount
        return self.account.open_order(package, cost, discount, description=description)

    def _sold(self, iccid: str) -> Sim:
        if sim := self.account.sims.get(iccid):
            return sim
        raise NotHere(f"{self.slug} has sold no eSIM with this ICCID")

    def _living(self, iccid: str) -> Sim:
        if (sim := self._sold(iccid)).recycled_at:
            raise CannotDo("the eSIM has been recycled")
        return sim
