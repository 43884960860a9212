"""The control API under /control: what a phone, a dashboard or bad luck would do."""

from collections.abc import Awaitable, Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, Literal, TypeVar

from aiohttp import web
from pydantic import BaseModel, ConfigDict, Field, HttpUrl, ValidationError

from app.sandbox.faults import Fault
from app.sandbox.serving import encode
from app.sandbox.simulator import CannotDo, ControlHandler, NotHere, SimulatedApi, Simulator
from app.sandbox.world import COUNTRIES


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Use(Body):
    bytes: int = Field(ge=0, le=2**50)
    country: str | None = None


class Change(Body):
    action: Literal["suspend", "resume", "terminate", "expire", "top_up", "renew"]


class Count(Body):
    count: int = Field(ge=1, le=100_000)


class Price(Body):
    price: Decimal | None = Field(ge=0, le=10**6)


class Balance(Body):
    amount: Decimal = Field(ge=0, le=10**9)


class Delivery(Body):
    url: HttpUrl | None = None
    muted: bool = False


B = TypeVar("B", bound=BaseModel)
S = TypeVar("S", bound=SimulatedApi)
Handler = Callable[[web.Request], Awaitable[Any]]


class Control:
    def __init__(self, simulators: Mapping[str, SimulatedApi]) -> None:
        self._apis = simulators
        self._simulators = {slug: s for slug, s in simulators.items() if isinstance(s, Simulator)}

    def routes(self) -> list[web.RouteDef]:
        table: list[tuple[str, str, Handler]] = [
            ("GET", "/esims/{iccid}", self.inspect),
            ("POST", "/esims/{iccid}/install", self.install),
            ("POST", "/esims/{iccid}/use", self.use),
            ("POST", "/esims/{iccid}/change", self.change),
            ("GET", "/{provider}/books", self.books),
            ("PUT", "/{provider}/balance", self.set_balance),
            ("POST", "/{provider}/esims", self.sell),
            ("POST", "/{provider}/stock", self.restock),
            ("POST", "/{provider}/packages", self.add_packages),
            ("PUT", "/{provider}/packages/{code}", self.reprice),
            ("POST", "/{provider}/faults", self.arm),
            ("DELETE", "/{provider}/faults", self.disarm),
            ("POST", "/{provider}/release", self.release),
            ("GET", "/{provider}/webhooks", self.webhooks),
            ("PUT", "/{provider}/webhooks", self.direct_webhooks),
        ]
        for slug, api in self._apis.items():
            for name, handler in api.controls().items():
                verb, path = name.split()
                table.insert(0, (verb, f"/{slug}{path}", partial(_run_own, handler)))
        return [web.route(verb, f"/control{path}", _as_json(run)) for verb, path, run in table]

    async def inspect(self, request: web.Request) -> Any:
        simulator, iccid = self._owner(request)
        return {"provider": simulator.slug, "iccid": iccid, **simulator.inspect(iccid)}

    async def install(self, request: web.Request) -> Any:
        simulator, iccid = self._owner(request)
        simulator.install(iccid)
        return await self.inspect(request)

    async def use(self, request: web.Request) -> Any:
        simulator, iccid = self._owner(request)
        body = await _read(request, Use)
        country = COUNTRIES.get(body.country.upper()) if body.country else None
        if body.country and country is None:
            raise CannotDo(f"country must be one of {', '.join(COUNTRIES)}")
        simulator.use(iccid, body.bytes, country)
        return await self.inspect(request)

    async def change(self, request: web.Request) -> Any:
        simulator, iccid = self._owner(request)
        simulator.change(iccid, (await _read(request, Change)).action)
        return await self.inspect(request)

    async def books(self, request: web.Request) -> Any:
        simulator = self._api(request)
        return {
            **simulator.statement(),
            "calls": dict(simulator.calls),
            "writes": sum(simulator.calls[route.name] for route in simulator.table if route.write),
            "faulted": {str(kind): count for kind, count in simulator.faulted.items()},
            "rate_limited": simulator.rate_limited,
        }

    async def set_balance(self, request: web.Request) -> None:
        self._named(request).books.balance = (await _read(request, Balance)).amount

    async def sell(self, request: web.Request) -> Any:
        return {"iccids": self._named(request).sell((await _read(request, Count)).count)}

    async def restock(self, request: web.Request) -> None:
        self._named(request).restock((await _read(request, Count)).count)

    async def add_packages(self, request: web.Request) -> None:
        self._named(request).add_packages((await _read(request, Count)).count)

    async def reprice(self, request: web.Request) -> None:
        price = (await _read(request, Price)).price
        code = request.match_info["code"]
        self._named(request).reprice(code, None if price is None else str(price))

    async def arm(self, request: web.Request) -> None:
        simulator, fault = self._api(request), await _read(request, Fault)
        known = {label for route in simulator.table for label in route.labels}
        if fault.route not in known:
            raise CannotDo(f"route must be one of {', '.join(sorted(known))}")
        simulator.faults.armed.append(fault)

    async def disarm(self, request: web.Request) -> None:
        self._api(request).faults.armed.clear()

    async def release(self, request: web.Request) -> Any:
        return {"released": self._api(request).release()}

    async def webhooks(self, request: web.Request) -> Any:
        return [
            {"event": each.event, "body": each.body.decode(), "headers": dict(each.sign())}
            for each in self._api(request).courier.log
        ]

    async def direct_webhooks(self, request: web.Request) -> None:
        courier, body = self._api(request).courier, await _read(request, Delivery)
        courier.url, courier.muted = str(body.url) if body.url else None, body.muted

    def _api(self, request: web.Request) -> SimulatedApi:
        return _among(self._apis, request)

    def _named(self, request: web.Request) -> Simulator:
        return _among(self._simulators, request)

    def _owner(self, request: web.Request) -> tuple[Simulator, str]:
        iccid = request.match_info["iccid"]
        for simulator in self._simulators.values():
            try:
                simulator.inspect(iccid)
            except NotHere:
                continue
            return simulator, iccid
        raise NotHere("no simulator has sold an eSIM with this ICCID")


def _among(simulators: Mapping[str, S], request: web.Request) -> S:
    if simulator := simulators.get(request.match_info["provider"]):
        return simulator
    raise NotHere(f"provider must be one of {', '.join(simulators)}")


async def _run_own(handler: ControlHandler, request: web.Request) -> Any:
    return handler(request.match_info, await request.read())


async def _read(request: web.Request, shape: type[B]) -> B:
    return shape.model_validate_json(await request.read())


def _as_json(handler: Handler) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def respond(request: web.Request) -> web.Response:
        try:
            result = await handler(request)
            status, body = 200, {"ok": True} if result is None else result
        except ValidationError as error:
            first = error.errors()[0]
            field = ".".join(map(str, first["loc"])) or "body"
            status, body = 422, {"error": f"{field}: {first['msg']}"}
        except NotHere as error:
            status, body = 404, {"error": str(error)}
        except CannotDo as error:
            status, body = 409, {"error": str(error)}
        return web.Response(status=status, body=encode(body), content_type="application/json")

    return respond
