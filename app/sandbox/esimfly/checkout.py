"""The routes that move money: orders, top-ups and cancellations."""

import time
from collections.abc import Callable
from decimal import Decimal

from app.sandbox.esimfly import views
from app.sandbox.esimfly.account import Account
from app.sandbox.esimfly.catalog import CENT, SLOW_PACKAGE, Package
from app.sandbox.esimfly.dialect import Json, body_of, named_esim, refusal, success, text_in
from app.sandbox.esimfly.records import Esim, Order
from app.sandbox.esimfly.webhooks import Notifier
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call

_MAX_QUANTITY = 10
_PROFIT_SHARE = Decimal("0.08")


class Keys:
    """One namespace of idempotency keys. A call with no key is known only by what it orders."""

    def __init__(self) -> None:
        self._seen: dict[str | tuple[str, ...], tuple[Order, float]] = {}

    def earlier(self, key: str | None, *subject: str) -> Order | None:
        if (seen := self._seen.get(key or subject)) is None:
            return None
        order, busy_until = seen
        if time.monotonic() < busy_until:
            raise refusal("DUPLICATE_REQUEST", "The first request is still running", 409)
        return order if key and order.status != "failed" else None

    def remember(self, order: Order, busy_until: float, key: str | None, *subject: str) -> None:
        self._seen[key or subject] = order, busy_until


class Checkout:
    def __init__(
        self,
        account: Account,
        notifier: Notifier,
        later: Callable[[Call, Callable[[], None]], None],
    ) -> None:
        self._account = account
        self._notifier = notifier
        self._later = later
        self._order_keys = Keys()
        self._top_up_keys = Keys()

    def order(self, call: Call) -> Answer:
        code, key = text_in(call, "packageCode"), text_in(call, "idempotency_key")
        if code is None:
            raise refusal("MISSING_PACKAGE_CODE", "Give a packageCode")
        if earlier := self._order_keys.earlier(key, code):
            return _repeated_order(earlier)
        wanted = body_of(call).get("quantity", 1)
        if type(wanted) is not int or not 1 <= wanted <= _MAX_QUANTITY:
            raise refusal("INVALID_QUANTITY", "quantity must be a whole number from 1 to 10")
        package = self._account.catalog.packages.get(code)
        if package is None or call.fault is FaultKind.REFUSE:
            raise refusal("INVALID_PACKAGE", "There is no such package")
        quantity = wanted - 1 if call.fault is FaultKind.NO_STOCK else wanted
        if package.withdrawn or not quantity:
            raise refusal("PACKAGE_NOT_AVAILABLE", "This package cannot be ordered now")
        _check_price(call, package)
        funds, due = self._funds(call), package.cost * quantity
        if funds < due:
            figures: Json = {"currentBalance": funds, "requiredBalance": due}
            figures["needToLoad"] = due - funds
            raise refusal("INSUFFICIENT_BALANCE", "The wallet is too low", **figures)

        order = self._account.buy(package, quantity, key)
        self._order_keys.remember(order, call.busy_until, key, code)
        if call.fault is FaultKind.FAIL_LATE:
            self._later(call, lambda: self._account.fail(order))
        elif call.fault is FaultKind.STAY_PENDING or code == SLOW_PACKAGE:
            self._later(call, lambda: self._provision(order))
        else:
            self._account.deliver(order)
            return self._completed_order(order, wanted)
        order.was_pending = True
        return success(**_pending(order), amount=order.amount)

    def top_up(self, call: Call) -> Answer:
        iccid, code = text_in(call, "iccid"), text_in(call, "packageCode")
        key = text_in(call, "idempotency_key")
        if iccid is None or code is None:
            raise refusal("MISSING_FIELDS", "Give an iccid and a packageCode")
        if earlier := self._top_up_keys.earlier(key, iccid, code):
            return success(duplicate=True, **_topped_up(earlier))
        esim = self._account.esims.get(iccid)
        if esim is None:
            raise refusal("ESIM_NOT_FOUND", "This account has no such eSIM")
        if not esim.package.rechargeable:
            raise refusal("TOPUP_NOT_SUPPORTED", "This eSIM takes no top-ups")
        if not esim.toppable or call.fault is FaultKind.REFUSE:
            raise refusal("ESIM_NOT_TOPPABLE", "The eSIM's status allows no top-up")
        package = self._account.catalog.top_ups_for(esim.package).get(code)
        if package is None:
            raise refusal("INVALID_TOPUP_PACKAGE", "This eSIM has no such top-up")
        if call.fault is FaultKind.NO_STOCK:
            raise refusal("PACKAGE_NOT_AVAILABLE", "This top-up cannot be ordered now")
        _check_price(call, package)
        if self._funds(call) < package.cost:
            raise refusal("INSUFFICIENT_BALANCE", "The wallet is too low")

        with self._notifier.watching(esim):
            order = self._account.top_up(esim, package, key)
        self._top_up_keys.remember(order, call.busy_until, key, iccid, code)
        end = esim.deadline
        return success(
            message="Top-up applied",
            **_topped_up(order),
            **self._takings(order),
            esimData={
                "newTotalVolumeGB": views.gigabytes(esim.total_bytes),
                "newRemainingVolumeGB": views.gigabytes(esim.remaining_bytes),
                "expiredTime": f"{end:%B} {end.day}, {end:%Y at %I:%M %p}",
            },
        )

    def cancel(self, call: Call) -> Answer:
        named = named_esim(self._account, call)
        if named.ended == "CANCELLED":
            raise refusal("ALREADY_CANCELLED", "This eSIM is already cancelled")
        esims = named.order.esims
        eligible = [each for each in esims if each.cancellable]
        if not eligible or call.fault is FaultKind.REFUSE:
            reasons = [{"id": each.id, "iccid": each.iccid, "reason": "In use"} for each in esims]
            details = {"totalEsims": len(esims), "ineligibleEsims": reasons}
            raise refusal("NOT_ELIGIBLE", "Nothing in this order can be cancelled", details=details)

        for esim in eligible:
            with self._notifier.watching(esim):
                self._account.cancel(esim)
        credited = call.fault not in (FaultKind.WITHHOLD_REFUND, FaultKind.STAY_PENDING)
        if credited:
            self._refund(eligible)
        else:
            self._later(call, lambda: self._refund(eligible))
        refunds = {each.id: each.sale.returned for each in eligible}
        return success(
            message=f"{len(eligible)} of {len(esims)} cancelled",
            data={
                "order_reference": named.order.reference,
                "total_esims": len(esims),
                "cancelled_esims": len(eligible),
                "failed_esims": len(esims) - len(eligible),
                "refunded_amount": sum(refunds.values()),
                "currency": "USD",
                "refund_method": "balance" if credited else "refund_request",
                "balance_credited": credited,
                "partial_cancellation": len(eligible) < len(esims),
                "cancel_results": [
                    {
                        "esimId": each.id,
                        "iccid": each.iccid,
                        "success": each.id in refunds,
                        "refundAmount": refunds.get(each.id, 0),
                    }
                    for each in esims
                ],
            },
        )

    def _funds(self, call: Call) -> Decimal:
        return Decimal(0) if call.fault is FaultKind.NO_FUNDS else self._account.books.balance

    def _provision(self, order: Order) -> None:
        self._account.deliver(order)
        for esim in order.esims:
            self._notifier.provisioned(esim)

    def _refund(self, esims: list[Esim]) -> None:
        for esim in esims:
            self._account.refund(esim)

    def _completed_order(self, order: Order, wanted: int) -> Answer:
        return success(
            message="Order placed",
            **_delivered(order),
            **views.links(order.esims[0]),
            **self._takings(order),
            amount=order.amount,
            final_price=order.amount,
            currency="USD",
            paymentMethod="balance",
            quantity=len(order.esims),
            requestedQuantity=wanted,
            esims=[views.ordered_esim(each) for each in order.esims],
        )

    def _takings(self, order: Order) -> Json:
        return {
            "profit": (order.amount * _PROFIT_SHARE).quantize(CENT),
            "newBalance": self._account.books.balance,
            "processing_time_ms": 5,
        }


def _check_price(call: Call, package: Package) -> None:
    price = body_of(call).get("price")
    if price is not None and price != float(package.cost):
        raise refusal("PRICE_MISMATCH", "price is not the current price")


def _repeated_order(order: Order) -> Answer:
    if order.status == "pending":
        return success(duplicate=True, **_pending(order))
    esims = [views.brief_esim(each) for each in order.esims]
    return success(message="Key seen before", duplicate=True, **_delivered(order), esims=esims)


def _delivered(order: Order) -> Json:
    return {
        "orderReference": order.reference,
        "esimId": order.esims[0].id,
        "packageName": order.package.name,
        "status": order.status,
    }


def _pending(order: Order) -> Json:
    return {
        "message": "Order placed; the eSIM is not ready yet",
        "orderReference": order.reference,
        "packageName": order.package.name,
        "status": "pending_details",
        "isPending": True,
        "esims": [],
    }


def _topped_up(order: Order) -> Json:
    return {
        "orderReference": order.reference,
        "iccid": order.esims[0].iccid,
        "packageName": order.package.name,
        "status": order.status,
        "amount": order.amount,
        "currency": "USD",
    }
