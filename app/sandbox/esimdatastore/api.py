"""The routes that a customer's key can call."""

import re
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TypeVar

from app.core import clock
from app.sandbox.books import Books
from app.sandbox.esimdatastore import bodies
from app.sandbox.esimdatastore.account import Account, Esim
from app.sandbox.esimdatastore.catalog import Catalog, Plan
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt, Route

T = TypeVar("T")
Later = Callable[[Call, Callable[[], None]], None]

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_KEY_SECONDS = 24 * 3600
_REFUND_WINDOW = timedelta(days=60)
_DEFAULT_PAGE, _LARGEST_PAGE = 50, 100


@dataclass(slots=True)
class Replay:
    """The first reply to an idempotency key. Times are on `time.monotonic`."""

    answer: Answer
    busy_until: float
    expires: float


class Api:
    def __init__(self, books: Books, catalog: Catalog, account: Account, later: Later) -> None:
        self._books = books
        self._catalog = catalog
        self._account = account
        self._later = later
        self.replays: dict[str, Replay] = {}

    def routes(self) -> list[Route]:
        thirty, ten, five = (partial(Route, bucket=name) for name in ("thirty", "ten", "five"))
        return [
            thirty("GET /plans", self._plans, ("catalog",)),
            thirty("GET /wallets/balance", self._balance, ("balance",)),
            thirty("GET /orders", self._orders),
            thirty("GET /orders/{id}", self._order, ("poll",)),
            thirty("GET /esims", self._esims),
            ten("GET /esims/{id}", self._esim),
            ten("GET /esims/{id}/usage", self._usage, ("usage",)),
            ten("GET /esims/{id}/topups/available", self._top_up_plans),
            ten("POST /orders", self._purchase, ("purchase",), write=True),
            ten("POST /esims/{id}/topup", self._top_up, ("top_up",), write=True),
            five("POST /orders/{id}/refund", self._refund, ("refund",), write=True),
        ]

    def _plans(self, call: Call) -> Answer:
        return _listing(call, map(bodies.plan, self._catalog.plans.values()))

    def _balance(self, call: Call) -> Answer:
        return Answer({"balance": bodies.money(self._books.balance)})

    def _orders(self, call: Call) -> Answer:
        limit = call.query.get("limit", str(_DEFAULT_PAGE))
        if not re.fullmatch(r"[1-9][0-9]{0,8}", limit):
            raise Halt(bodies.violation("limit", "isPositive", "must be a positive number"))
        end = len(self._account.history)
        if cursor := call.query.get("cursor"):
            end = _find(self._account.orders, cursor, "Order").position
        page = self._account.history[max(end - min(int(limit), _LARGEST_PAGE), 0) : end]
        return _listing(call, map(bodies.order, reversed(page)))

    def _order(self, call: Call) -> Answer:
        return Answer(bodies.order(_find(self._account.orders, call.params["id"], "Order")))

    def _esims(self, call: Call) -> Answer:
        show = partial(bodies.listed_esim, lagging=call.fault is FaultKind.STAY_PENDING)
        return _listing(call, map(show, self._account.esims.values()))

    def _esim(self, call: Call) -> Answer:
        return Answer(bodies.esim(self._named_esim(call)))

    def _usage(self, call: Call) -> Answer:
        return Answer(bodies.usage(self._named_esim(call)))

    def _top_up_plans(self, call: Call) -> Answer:
        plans = self._top_ups_for(self._named_esim(call))
        return _listing(call, map(bodies.top_up_plan, plans.values()))

    def _purchase(self, call: Call) -> Answer:
        return self._replay(call) or self._sell(call, self._catalog.plans, None)

    def _top_up(self, call: Call) -> Answer:
        esim = self._named_esim(call)
        return self._replay(call) or self._sell(call, self._top_ups_for(esim), esim)

    def _refund(self, call: Call) -> Answer:
        order = _find(self._account.orders, call.params["id"], "Order")
        if order.status != "COMPLETED" or call.fault is FaultKind.REFUSE:
            return bodies.error(409, "Order is not refundable")
        self._account.request_refund(order)
        if call.fault is FaultKind.FAIL_LATE or clock.now() - order.created_at > _REFUND_WINDOW:
            self._later(call, partial(self._account.deny_refund, order))
        else:
            if call.fault is not FaultKind.STAY_PENDING:
                self._account.terminate(order)
            self._later(call, partial(self._account.refund, order))
        return Answer(bodies.refund(order), 202)

    def _replay(self, call: Call) -> Answer | None:
        replay = self.replays.get(call.headers.get("Idempotency-Key", ""))
        if replay is None or replay.expires <= time.monotonic():
            return None
        if time.monotonic() < replay.busy_until:
            return bodies.error(409, "Duplicate request in progress")
        return replay.answer

    def _sell(self, call: Call, shelf: Mapping[str, Plan], esim: Esim | None) -> Answer:
        plan = _chosen_plan(call, shelf)
        if call.fault is FaultKind.NO_FUNDS or self._books.balance < plan.price:
            return bodies.error(402, "Insufficient wallet balance")
        key = call.headers.get("Idempotency-Key")
        order = self._account.place(plan, esim, key)
        answer = Answer(bodies.new_order(order), 201)
        if key:
            self.replays[key] = Replay(answer, call.busy_until, time.monotonic() + _KEY_SECONDS)
        if call.fault is FaultKind.STAY_PENDING:
            self._account.await_confirmation(order)
        failing = call.fault is FaultKind.FAIL_LATE
        self._later(call, partial(self._account.fail if failing else self._account.complete, order))
        return answer

    def _named_esim(self, call: Call) -> Esim:
        return _find(self._account.esims, call.params["id"], "eSIM")

    def _top_ups_for(self, esim: Esim) -> Mapping[str, Plan]:
        return self._catalog.top_ups[esim.coverage] if esim.usable else {}


def _find(records: Mapping[str, T], id: str, noun: str) -> T:
    if not _UUID.fullmatch(id):
        raise Halt(bodies.error(400, "Path id is not a UUID"))
    if id.lower() not in records:
        raise Halt(bodies.error(404, f"{noun} not found"))
    return records[id.lower()]


def _chosen_plan(call: Call, shelf: Mapping[str, Plan]) -> Plan:
    if call.fault is FaultKind.REFUSE:
        raise Halt(bodies.violation("planId", "isOrderable", "cannot be ordered"))
    match call.json():
        case {"planId": str(plan_id)} if _UUID.fullmatch(plan_id):
            return _find({} if call.fault is FaultKind.NO_STOCK else shelf, plan_id, "Plan")
    raise Halt(bodies.violation("planId", "isUuid", "must be a UUID"))


def _listing(call: Call, entries: Iterable[bodies.Json]) -> Answer:
    listed = list(entries)
    if listed and call.fault is FaultKind.BAD_ENTRY:
        listed.insert(len(listed) // 2, dict.fromkeys(listed[0]))
    return Answer(listed)
