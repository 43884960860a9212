"""The routes that buy and refund. There is no idempotency key: every POST buys again."""

from collections.abc import Callable
from functools import partial
from itertools import count

from app.core import clock
from app.sandbox.airalo import bodies
from app.sandbox.airalo.account import Account, Sim
from app.sandbox.airalo.catalog import Catalog, Package
from app.sandbox.books import Books
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Route

Later = Callable[[Call, Callable[[], None]], None]

_REASONS = {
    11: "Not enough credit.",
    13: "The operator is under maintenance.",
    23: "The operator has turned top-ups off.",
    33: "Too few eSIMs are left.",
    34: "The package is unknown or sold out.",
    43: "The request is invalid.",
    53: "Something unexpected happened.",
    73: "The eSIM has been recycled.",
}
_CODE_OF_FAULT = {FaultKind.NO_FUNDS: 11, FaultKind.NO_STOCK: 33, FaultKind.REFUSE: 43}
_FORCED = {
    f"test-{case}-7days-1gb": code
    for case, code in (
        ("insufficient-balance", 11),
        ("maintenance-mode", 13),
        ("disabled-top-up", 23),
        ("not-enough", 33),
        ("out-of-stock", 34),
    )
}


class Ordering:
    def __init__(self, books: Books, catalog: Catalog, account: Account, later: Later) -> None:
        self._books = books
        self._catalog = catalog
        self._account = account
        self._later = later
        self._refund_numbers = count(3001)

    def routes(self) -> list[Route]:
        return [
            Route("POST /orders", self._purchase, ("purchase",), write=True),
            Route("POST /orders/topups", self._top_up, ("top_up",), write=True),
            Route("POST /refund", self._refund, ("refund",), write=True, bucket="refund"),
        ]

    def _purchase(self, call: Call) -> Answer:
        given = bodies.fields(call)
        package, quantity = self._chosen(given), str(given.get("quantity"))
        if package.top_up:
            raise _refused(34)
        if quantity not in map(str, range(1, 51)):
            raise bodies.bad_field("quantity", "The quantity must be between 1 and 50.")
        if given.get("type", "sim") != "sim":
            raise bodies.bad_field("type", "The type must be sim.")
        return self._sell(call, package, int(quantity), _description(given), None)

    def _top_up(self, call: Call) -> Answer:
        given = bodies.fields(call)
        if (sim := self._account.sims.get(str(given.get("iccid")))) is None:
            raise bodies.bad_field("iccid", "The ICCID is not one of yours.")
        if sim.recycled_at:
            raise _refused(73)
        if not (place := sim.order.package.place).rechargeable:
            raise _refused(23)
        package = self._chosen(given)
        if not package.top_up or package.place is not place:
            raise _refused(34)
        return self._sell(call, package, 1, _description(given) or f"Topup ({sim.iccid})", sim)

    def _chosen(self, given: bodies.Json) -> Package:
        code = given.get("package_id")
        if not isinstance(code, str) or not code:
            raise bodies.bad_field("package_id", "The package id is required.")
        if code not in self._catalog.packages:
            raise _refused(_FORCED.get(code, 34))
        return self._catalog.packages[code]

    def _sell(
        self, call: Call, package: Package, quantity: int, description: str | None, sim: Sim | None
    ) -> Answer:
        cost = self._catalog.cost(package)
        if call.fault in _CODE_OF_FAULT:
            raise _refused(_CODE_OF_FAULT[call.fault])
        if self._books.balance < cost * quantity:
            raise _refused(11)
        order = self._account.open_order(
            package, cost, self._catalog.discount, quantity, description
        )
        if call.fault is FaultKind.FAIL_LATE:
            self._account.fail(order)
        else:
            self._account.deliver(order, sim)
        if call.fault in (FaultKind.FAIL_LATE, FaultKind.STAY_PENDING):
            raise _refused(53)  # which says nothing of whether the order exists
        return bodies.success(bodies.order(order, [] if sim else ["sims"], in_list=False))

    def _refund(self, call: Call) -> Answer:
        given = bodies.fields(call)
        iccids, notes = given.get("iccids"), str(given.get("notes") or "")
        if not isinstance(iccids, list) or not 1 <= len(iccids) <= 5 or not given.get("reason"):
            raise bodies.empty(422, "Give one to five ICCIDs, and a reason.")
        if len(notes) > 255 or (given["reason"] == "OTHERS" and not notes):
            raise bodies.empty(422, "The reason OTHERS needs notes, of at most 255 characters.")
        sims = [sim for each in iccids if (sim := self._account.sims.get(str(each)))]
        if len(sims) < len(iccids) or call.fault is FaultKind.REFUSE:
            raise bodies.empty(422, "Not an eSIM of this company.")
        if call.fault is not FaultKind.FAIL_LATE:  # when staff refuse, nothing ever shows it
            for sim in sims:
                self._later(call, partial(self._account.refund, sim))
        opened = {
            "refund_id": str(next(self._refund_numbers)),
            "created_at": f"{clock.now():%Y-%m-%d %H:%M}",
        }
        return bodies.success(opened, 202)


def _refused(code: int) -> Exception:
    return bodies.coded(code, _REASONS[code])


def _description(given: bodies.Json) -> str | None:
    text = given.get("description")
    if text is not None and not (isinstance(text, str) and len(text) <= 255):
        raise bodies.bad_field("description", "The description may have 255 characters.")
    return text
