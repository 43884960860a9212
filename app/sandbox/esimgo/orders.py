"""The routes that price, sell, list and revoke bundles."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from app.core import clock
from app.sandbox.esimgo import bodies
from app.sandbox.esimgo.account import Account, Assignment, Esim, Order
from app.sandbox.esimgo.bodies import refusal
from app.sandbox.esimgo.catalog import Bundle, Catalog
from app.sandbox.esimgo.dialect import body_of, number, own_esim, page_of, refuse_if_told
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt, Route

Later = Callable[[Call, Callable[[], None]], None]

ORDER = "POST /orders"
REVOKE = "DELETE /esims/{iccid}/bundles/{name}/assignments/{id}"
_MOST_AT_ONCE = 100


class OrderRoutes:
    def __init__(self, account: Account, catalog: Catalog, later: Later) -> None:
        self._account = account
        self._catalog = catalog
        self._later = later

    def routes(self) -> list[Route]:
        """A dry run has its own route, so that a fault meant for a write passes it by."""
        return [
            Route("GET /catalogue", self.catalogue, ("catalog",)),
            Route(ORDER, self.transact, ("purchase", "top_up"), write=True),
            Route(f"{ORDER} (validate)", self.validate),
            Route("GET /orders", self.orders),
            Route("GET /orders/{reference}", self.order, ("poll",)),
            Route("GET /esims/assignments", self.issued),
            Route("GET /esims/{iccid}/compatible/{bundle}", self.compatible),
            Route(REVOKE, self.revoke, ("refund",), write=True),
            Route(f"{REVOKE} (validate)", partial(self.revoke, dry_run=True)),
        ]

    def catalogue(self, call: Call) -> Answer:
        bundles, size = list(self._catalog.bundles.values()), number(call, "perPage", 50, 1000)
        return page_of(call, "bundles", bundles, bodies.bundle, size)

    def validate(self, call: Call) -> Answer:
        bundle, quantity, _ = self._wanted(call)
        quote = bodies.quote(bundle, quantity, clock.now(), bundle.price)
        return Answer(quote | {"valid": quote["total"] <= self._account.books.balance})

    def transact(self, call: Call) -> Answer:
        if body_of(call).get("type") != "transaction":
            raise refusal(400, "type must be validate or transaction")
        bundle, quantity, targets = self._wanted(call)
        refuse_if_told(call)
        if call.fault is FaultKind.NO_STOCK:
            raise refusal(400, "No eSIM is available")
        if (
            call.fault is FaultKind.NO_FUNDS
            or self._account.books.balance < bundle.price * quantity
        ):
            raise refusal(400, "Insufficient balance")
        if call.fault is FaultKind.FAIL_LATE:
            raise _processing()

        order = self._account.charge(bundle, quantity, bool(targets), clock.now())
        if call.fault is FaultKind.STAY_PENDING:
            self._later(call, partial(self._account.complete, order, targets))
        else:
            self._account.complete(order, targets)
        if call.fault is FaultKind.SAVED_ERROR_DONE:
            raise _processing()
        return Answer(bodies.order(order, with_esims=True))

    def orders(self, call: Call) -> Answer:
        found = list(self._account.orders.values())
        for bound in (value for name, value in call.query_pairs if name == "createdAt"):
            side, moment = _bound(bound)
            found = [
                o
                for o in found
                if (moment <= o.created_at if side == "gte" else o.created_at <= moment)
            ]
        found.sort(key=lambda order: order.created_at, reverse=True)
        show = partial(bodies.order, with_esims=call.query.get("includeIccids") == "true")
        return page_of(call, "orders", found, show, number(call, "limit", 50, 100))

    def order(self, call: Call) -> Answer:
        return Answer(bodies.order(self._order(call.params["reference"]), with_esims=False))

    def issued(self, call: Call) -> Answer:
        esims = self._order(call.query.get("reference", "")).esims
        if any(each.deactivated for each in esims):
            raise refusal(410, "This eSIM is deactivated")
        columns = ("iccid", "matchingId", "smdpAddress", "profileStatus", "pin", "puk")
        rows = [{name: shown[name] for name in columns} for shown in map(bodies.esim, esims)]
        if "application/json" in call.headers.get("Accept", ""):
            return Answer(rows)
        lines = [",".join(columns), *(",".join(row.values()) for row in rows)]
        return Answer("\n".join(lines).encode(), headers={"Content-Type": "text/csv"})

    def compatible(self, call: Call) -> Answer:
        esim = own_esim(self._account, call.params["iccid"])
        if esim.deactivated:
            raise refusal(400, "This eSIM is deactivated")
        bundle = self._catalog.bundles.get(call.params["bundle"])
        return Answer({"compatible": bundle is not None and bundle.profile == esim.profile})

    def revoke(self, call: Call, dry_run: bool = False) -> Answer:
        esim = own_esim(self._account, call.params["iccid"])
        assignment = _assignment(esim, call.params["name"], call.params["id"])
        refuse_if_told(call)
        target = "balance" if call.query.get("refundToBalance") == "true" else "inventory"
        owed = self._account.refunds_on and assignment.refundable
        refunded_to = target if owed and call.fault is not FaultKind.WITHHOLD_REFUND else None
        if not dry_run:
            self._account.revoke(esim, assignment, refunded_to)
            if owed and refunded_to is None:  # as when support pays it on being asked
                self._later(call, partial(self._account.repay, assignment))
        ending = f", bundle has been refunded to {refunded_to}" if refunded_to else ""
        return Answer({"status": f"Successfully Revoked Bundle{ending}"})

    def _wanted(self, call: Call) -> tuple[Bundle, int, list[Esim]]:
        """One line, assigned at once: the simulator keeps no inventory."""
        match body_of(call):
            case {
                "assign": True,
                "order": [{"type": "bundle", "item": str(name), "quantity": int(quantity)} as line],
            } if 0 < quantity <= _MOST_AT_ONCE:
                iccids = line.get("iccids") or []
            case _:
                raise refusal(400, "The order must have one line of bundles, to be assigned")
        if name not in self._catalog.bundles:
            raise refusal(400, "Bundle not found")
        if not isinstance(iccids, list) or len(iccids) not in (0, quantity):
            raise refusal(400, "There must be as many iccids as the quantity")
        bundle = self._catalog.bundles[name]
        targets = [own_esim(self._account, iccid) for iccid in iccids]
        if any(each.deactivated or each.profile != bundle.profile for each in targets):
            if not line.get("allowReassign"):
                raise refusal(400, "The bundle is not compatible with this eSIM")
            targets = []
        return bundle, quantity, targets

    def _order(self, reference: str) -> Order:
        if reference not in self._account.orders:
            raise refusal(404, "Order not found")
        return self._account.orders[reference]


def _processing() -> Halt:
    return Halt(Answer({"message": "Processing, try again later"}, 503, {"Retry-After": "1"}))


def _bound(text: str) -> tuple[str, datetime]:
    side, _, moment = text.partition(":")
    try:
        if side in ("gte", "lte"):
            return side, clock.as_utc(datetime.fromisoformat(moment))
    except (ValueError, OverflowError):
        pass
    raise refusal(400, "createdAt must be gte: or lte: and a time")


def _assignment(esim: Esim, name: str, assignment_id: str) -> Assignment:
    for each in esim.assignments:
        if (each.bundle.name, each.id) == (name, assignment_id) and not each.revoked:
            return each
    raise refusal(400, "There is no such assignment to revoke")
