"""The routes that only read."""

import re
import time
from collections.abc import Callable
from datetime import datetime
from functools import partial

from app.core import clock
from app.sandbox.airalo import bodies
from app.sandbox.airalo.account import Account, Order, Sim
from app.sandbox.airalo.catalog import Catalog, Place
from app.sandbox.simulator import Answer, Call, Route

_USAGE_CACHE_SECONDS = 20 * 60


class Lookups:
    def __init__(
        self,
        catalog: Catalog,
        account: Account,
        count_against: Callable[[str, str], None],
        search_lag_seconds: float,
    ) -> None:
        self._catalog = catalog
        self._account = account
        self._count_against = count_against
        self._search_lag_seconds = search_lag_seconds
        self._cached_usage: dict[str, tuple[float, bodies.Json]] = {}

    def routes(self) -> list[Route]:
        return [
            Route("GET /packages", self._packages, ("catalog",), bucket="packages"),
            Route("GET /packages/{id}/product-information", self._product_sheet),
            Route("GET /orders", self._orders, ("poll",)),
            Route("GET /orders/{id}", self._order, ("poll",)),
            Route("GET /sims", self._sims),
            Route("GET /sims/{iccid}", self._sim),
            Route("GET /sims/{iccid}/usage", self._usage, ("usage",), bucket="usage"),
            Route("GET /sims/{iccid}/packages", self._history),
            Route("GET /sims/{iccid}/topups", self._top_ups),
            Route("GET /compatible-devices-lite", self._devices),
            Route("GET /finance/exchange-rates", self._exchange_rates),
        ]

    def _packages(self, call: Call) -> Answer:
        kind, country = call.query.get("filter[type]"), call.query.get("filter[country]", "")

        def is_wanted(place: Place) -> bool:
            covered = not country or any(each.code == country.upper() for each in place.countries)
            return covered and kind in (None, "local" if place.country_code else "global")

        places = [each for each in self._catalog.places if each.packages and is_wanted(each)]
        show = partial(bodies.place, self._catalog, "topup" in _included(call))
        body = bodies.page(call, places, show, largest=1000)
        # Airalo's own client cannot read this form, so it is kept to calls that set a limit.
        if (first := body["meta"]["from"] or 1) > 1 and "limit" in call.query:
            body["data"] = {str(row): each for row, each in enumerate(body["data"], first - 1)}
        discount = self._catalog.discount
        model = "net_pricing" if discount is None else "discount_pricing"
        return Answer({"pricing": {"model": model, "discount_percentage": discount or 0}, **body})

    def _product_sheet(self, call: Call) -> Answer:
        if (package := self._catalog.packages.get(call.params["id"])) is None:
            raise bodies.empty(404, "messages.resource_not_found")
        return bodies.success(bodies.package(package) | {"provider": package.place.operator})

    def _orders(self, call: Call) -> Answer:
        orders = [
            each for each in reversed(self._account.orders.values()) if self._fits(call, each)
        ]
        return Answer(bodies.page(call, orders, partial(bodies.order, include=_included(call))))

    def _fits(self, call: Call, order: Order) -> bool:
        query = call.query
        # A search by description finds an order only a moment after it was made.
        if (text := query.get("filter[description]")) and (
            text not in (order.description or "")
            or clock.seconds_since(order.created_at) < self._search_lag_seconds
        ):
            return False
        iccid = query.get("filter[iccid]")
        return (
            query.get("filter[code]", "") in order.code
            and query.get("filter[order_status]", order.status) == order.status
            and (not iccid or any(iccid in sim.iccid for sim in order.sims))
            and _in_period(call, order.created_at)
        )

    def _order(self, call: Call) -> Answer:
        if (order := self._account.orders.get(call.params["id"])) is None:
            raise bodies.empty(401, "Not allowed.")
        return bodies.success(bodies.order(order, _included(call)))

    def _sims(self, call: Call) -> Answer:
        part = call.query.get("filter[iccid]", "")
        sims = [
            each
            for each in reversed(self._account.sims.values())
            if part in each.iccid and _in_period(call, each.order.created_at)
        ]
        return Answer(bodies.page(call, sims, partial(bodies.sim, include=_included(call))))

    def _sim(self, call: Call) -> Answer:
        return bodies.success(bodies.sim(self._named(call), _included(call)), message="succes")

    def _usage(self, call: Call) -> Answer:
        sim = self._named(call)
        self._count_against("usage of one eSIM", sim.iccid)
        if self._cached_usage.get(sim.iccid, (0, {}))[0] <= time.monotonic():
            until = time.monotonic() + _USAGE_CACHE_SECONDS
            self._cached_usage[sim.iccid] = until, bodies.usage(sim)
        return bodies.success(self._cached_usage[sim.iccid][1], message="api.succes")

    def _history(self, call: Call) -> Answer:
        sim = self._named(call)
        self._count_against("history of one eSIM", sim.iccid)
        return Answer(
            {"data": [bodies.history_row(sim, each) for each in reversed(sim.allotments)]}
        )

    def _top_ups(self, call: Call) -> Answer:
        sim = self._named(call)
        packages = () if sim.recycled_at else sim.order.package.place.packages.values()
        offered = [bodies.package(each) for each in packages if each.top_up]
        return Answer({"data": bodies.listed(call, offered)})

    def _devices(self, call: Call) -> Answer:
        return Answer({"data": bodies.listed(call, list(bodies.DEVICES))})

    def _exchange_rates(self, call: Call) -> Answer:
        rates = [{"from": "USD", "to": "EUR", "mid": "0.91"}]
        return bodies.success({"date": f"{clock.now():%Y-%m-%d}", "rates": rates})

    def _named(self, call: Call) -> Sim:
        if sim := self._account.sims.get(call.params["iccid"]):
            return sim
        raise bodies.empty(404, "messages.resource_not_found")


def _included(call: Call) -> list[str]:
    return call.query.get("include", "").split(",")


def _in_period(call: Call, at: datetime) -> bool:
    if (period := call.query.get("filter[created_at]")) is None:
        return True
    if not (days := re.fullmatch(r"(\d{4}-\d\d-\d\d) - (\d{4}-\d\d-\d\d)", period)):
        raise bodies.bad_field("filter.created_at", "The format is Y-m-d - Y-m-d.")
    return days[1] <= f"{at:%Y-%m-%d}" <= days[2]
