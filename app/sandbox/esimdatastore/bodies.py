"""The JSON that the API writes."""

from datetime import datetime
from decimal import Decimal
from http import HTTPStatus
from typing import Any

from app.core.sizes import MB
from app.sandbox.esimdatastore.account import Esim, Order
from app.sandbox.esimdatastore.catalog import Plan
from app.sandbox.simulator import Answer

Json = dict[str, Any]


def error(status: int, message: str | list[Json]) -> Answer:
    body: Json = {"statusCode": status, "message": message}
    if status != 401:
        spelled = {409: "CONFLICT", 422: "Unprocessable Entity"}
        body["error"] = spelled.get(status, HTTPStatus(status).phrase)
    return Answer(body, status)


def violation(field: str, rule: str, problem: str) -> Answer:
    return error(422, [{"property": field, "constraints": {rule: f"{field} {problem}"}}])


def money(amount: Decimal) -> str:
    return f"{amount:.2f}"


def plan(plan: Plan) -> Json:
    return {
        "id": plan.id,
        "description": f"Prepaid data for {plan.coverage}" if plan.unit == "GB" else None,
        "dataAmount": plan.amount,
        "dataAmountUnit": plan.unit,
        "coverage": plan.coverage,
        **_terms(plan),
    }


def top_up_plan(plan: Plan) -> Json:
    return {
        "planId": plan.id,
        "amount": plan.amount,
        "amountUnit": plan.unit,
        "coverage": [plan.coverage],
        **_terms(plan),
    }


def new_order(order: Order) -> Json:
    """The reply to a write, which leaves out the refund fields."""
    return {
        "id": order.id,
        "planId": order.plan.id,
        "iccid": order.esim.iccid if order.esim else None,
        "operationType": "TOPUP" if order.is_top_up else "NEW",
        "status": order.status,
        "subscriptionStatus": order.subscription_status,
        "planPrice": money(order.plan_price),
        "provisioningFee": money(order.plan.fee),
        "salePrice": money(order.plan.price),
        "createdAt": _time(order.created_at),
    }


def order(order: Order) -> Json:
    return new_order(order) | _refund_fields(order)


def refund(order: Order) -> Json:
    return {"orderId": order.id, "status": order.status, **_refund_fields(order)}


def listed_esim(esim: Esim, lagging: bool = False) -> Json:
    return {
        "id": esim.id,
        "iccid": esim.iccid,
        "status": esim.stored_status if lagging else esim.status,
        "createdAt": _time(esim.created_at),
    }


def esim(esim: Esim) -> Json:
    live = {"iccid": esim.iccid, "esimQr": esim.qr, "status": esim.status}
    return {**listed_esim(esim, lagging=True), "esimQr": esim.qr, "liveStatus": live}


def usage(esim: Esim) -> Json:
    return {
        "iccid": esim.iccid,
        "usedAmount": Decimal(esim.used) / MB if esim.activated_at else None,
        "totalAmount": Decimal(esim.total) / MB,
        "amountUnit": "MB",
        "status": "TERMINATED" if esim.top_up_ended else esim.subscription_status,
        "activationTime": _time(esim.activated_at),
        "expiry": _time(esim.expires_at),
    }


def _terms(plan: Plan) -> Json:
    return {
        "name": plan.name,
        "duration": plan.days,
        "durationUnit": "DAY",
        "price": money(plan.price),
        "provisioningFee": money(plan.fee),
    }


def _refund_fields(order: Order) -> Json:
    return {
        "refundRequestedAt": _time(order.refund_requested_at),
        "refundedAt": _time(order.refunded_at),
        "refundedAmount": money(order.sale.returned) if order.refunded_at else None,
    }


def _time(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z") if moment else None
