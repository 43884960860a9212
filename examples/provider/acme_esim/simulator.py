"""Acme's API. It uses nothing of the adapter, so that one misreading cannot pass on both sides."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar

from app.plugin import (
    Answer,
    BookedSale,
    Books,
    Call,
    CannotDo,
    Country,
    FaultKind,
    Halt,
    NotHere,
    Options,
    Route,
    Simulator,
)

API_KEY = "sandbox-acme-key"
Json = dict[str, Any]


class AcmeSimulator(Simulator):
    slug = "acme"
    limits: ClassVar = {"all": [(120, 60)]}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.books = Books("USD", Decimal(1000))
        self._plans: dict[str, Json] = {}
        self._esims: dict[str, Json] = {}
        self._installed: set[str] = set()
        self._by_key: dict[str, Json] = {}
        self.add_packages(5)
        self.sell(options.existing_esims)

    # The provider's API.

    def routes(self) -> Sequence[Route]:
        return [
            Route("GET /plans", lambda _: Answer([*self._plans.values()]), ("catalog",)),
            Route("GET /balance", lambda _: Answer({"usd": self.books.balance}), ("balance",)),
            Route("POST /esims", self._buy, ("purchase",), write=True),
            Route("GET /esims", lambda _: Answer([*self._esims.values()])),
            Route("GET /esims/{iccid}", self._show, ("usage",)),
        ]

    def settings(self) -> Mapping[str, str]:
        return {"API_KEY": API_KEY}

    def authenticate(self, call: Call) -> None:
        if call.headers.get("X-Key") != API_KEY:
            raise Halt(self.error(401))

    def error(self, status: int, retry_after: int = 0) -> Answer:
        body = {"error": "not_found" if status == 404 else "failed"}
        return Answer(body, status, {"Retry-After": str(retry_after)})

    def _buy(self, call: Call) -> Answer:
        match call.json():
            case {"key": str(key)} if key in self._by_key:
                return Answer(self._by_key[key])
            case {"plan": str(code), "key": str(key)} if code in self._plans:
                plan = self._plans[code]
                if call.fault is FaultKind.NO_FUNDS or self.books.balance < plan["usd"]:
                    return Answer({"error": "no_funds"}, 400)
                self.books.balance -= plan["usd"]
                self._by_key[key] = self._issue(plan, key)
                return Answer(self._by_key[key])
        return Answer({"error": "no_plan"}, 400)

    def _show(self, call: Call) -> Answer:
        esim = self._esims.get(call.params["iccid"])
        return Answer(esim) if esim else self.error(404)

    def _issue(self, plan: Json, key: str | None) -> Json:
        iccid = f"899999{len(self._esims):013}"
        code = f"LPA:1$smdp.acme.example${self.random.getrandbits(48):012X}"
        self._esims[iccid] = {
            "iccid": iccid,
            "code": code,
            "status": "new",
            "used": 0,
            "plan": plan,
        }
        sale = BookedSale(
            reference=iccid,
            kind="purchase",
            state="delivered",
            package=plan["id"],
            iccid=iccid,
            charged=plan["usd"],
            key=key,
            seeded=key is None,
        )
        self.books.sales.append(sale)
        return self._esims[iccid]

    # What a phone or the provider's dashboard would do, for the sandbox's control API.

    def install(self, iccid: str) -> None:
        self._installed.add(iccid)

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        self.install(iccid)
        esim = self._esims[iccid]
        esim |= {"status": "used", "used": min(esim["used"] + size, esim["plan"]["gb"] * 2**30)}

    def change(self, iccid: str, action: str) -> None:
        raise CannotDo(f"acme cannot {action} an eSIM")

    def sell(self, count: int) -> Sequence[str]:
        plans = self.random.choices([*self._plans.values()], k=count)
        return [self._issue(plan, None)["iccid"] for plan in plans]

    def add_packages(self, count: int) -> None:
        largest = max((plan["gb"] for plan in self._plans.values()), default=0)
        for gb in range(largest + 1, largest + 1 + count):
            plan = {"id": f"jp-{gb}", "country": "JP", "gb": gb, "days": 30, "usd": Decimal(2 * gb)}
            self._plans[f"jp-{gb}"] = plan

    def reprice(self, code: str, price: str | None) -> None:
        if code not in self._plans:
            raise CannotDo("no plan has this id")
        plan = self._plans.pop(code)
        if price is not None:
            self._plans[code] = plan | {"usd": Decimal(price)}

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        if (esim := self._esims.get(iccid)) is None:
            raise NotHere("acme has sold no eSIM with this ICCID")
        return {
            "installed": iccid in self._installed,
            "suspended": False,
            "terminated": False,
            "used_bytes": esim["used"],
            "activation_code": esim["code"],
        }
