"""The routes that read the account: balance, packages, orders, eSIMs and usage."""

from datetime import UTC, datetime
from functools import partial

from app.sandbox.esimfly import views
from app.sandbox.esimfly.account import Account
from app.sandbox.esimfly.dialect import matches, page_of, refusal, success
from app.sandbox.esimfly.records import OrderList
from app.sandbox.simulator import Answer, Call, Halt


def balance(account: Account, call: Call) -> Answer:
    return success(data={"balance": account.books.balance, "currency": account.books.currency})


def packages(account: Account, call: Call) -> Answer:
    search, kind = call.query.get("search", ""), call.query.get("type")
    found = [
        each
        for each in account.catalog.on_sale()
        if kind in (None, each.area.type) and matches(search, each.area.name)
    ]
    return success(data=page_of(call, "packages", found, views.listed_package, 50))


def top_up_packages(account: Account, call: Call) -> Answer:
    if not (iccid := call.query.get("iccid")):
        raise refusal("MISSING_ICCID", "Give an iccid")
    if (esim := account.esims.get(iccid)) is None:
        raise refusal("ESIM_ACCESS_DENIED", "This account has no such eSIM", 403)
    if not esim.toppable:
        raise refusal("ESIM_NOT_TOPPABLE", "The eSIM's status allows no top-up")
    found = list(account.catalog.top_ups_for(esim.package).values())
    return success(data=page_of(call, "packages", found, views.top_up_package, 50))


def order(account: Account, call: Call, *, top_up: bool) -> Answer:
    if not (reference := call.query.get("orderReference")):
        raise refusal("MISSING_ORDER_REFERENCE", "Give an orderReference")
    found = account.orders.get(reference)
    if found is None or found.top_up != top_up:
        raise refusal("ORDER_NOT_FOUND", "This account has no such order", 404)
    return success(order=views.looked_up_order(found))


def orders(account: Account, call: Call) -> Answer:
    paging = call.query.keys() <= {"page", "limit", "sort_order"}
    plain = paging and call.query.get("sort_order") == "asc"
    found = account.oldest_orders if plain else _chosen_orders(account, call)
    summary = {"total_orders": found.completed, "total_revenue": found.revenue}
    page = page_of(call, "orders", found.orders, views.listed_order, 20)
    return success(data={**page, "summary": summary})


def _chosen_orders(account: Account, call: Call) -> OrderList:
    status, search = call.query.get("status", "all"), call.query.get("search", "")
    since, until = _moment(call, "from_date"), _moment(call, "to_date")
    found = (
        each
        for each in account.orders.values()
        if status in ("all", each.status)
        and (since or each.created_at) <= each.created_at <= (until or each.created_at)
        and matches(search, each.reference, each.package_name, each.package.code)
    )
    field = call.query.get("sort_by")
    by = field if field in ("amount", "status") else "created_at"
    return OrderList.of(found, by, descending=call.query.get("sort_order") != "asc")


def esims(account: Account, call: Call) -> Answer:
    found = account.newest_esims
    if (status := call.query.get("status", "all").upper()) != "ALL":
        found = [each for each in found if each.status == status]
    if search := call.query.get("search"):
        found = [e for e in found if matches(search, e.iccid, e.package.name, e.package.code)]
    show = partial(views.listed_esim, with_qr_image=call.query.get("include_base64") == "true")
    return success(data=page_of(call, "esims", found, show, 20))


def usage(account: Account, call: Call) -> Answer:
    iccid, reference = call.query.get("iccid", ""), call.query.get("order_id", "")
    # This route's errors have neither `success` nor a code.
    if bool(iccid) == bool(reference):
        return Answer({"error": "Bad Request", "message": "Give either iccid or order_id"}, 400)
    bought = account.orders.get(reference)
    esim = bought.esims[0] if bought else account.esims.get(iccid)
    if esim is None or esim.pending:
        return Answer({"error": "Not Found", "message": "This account has no such eSIM"}, 404)
    summary = {
        "iccid": esim.iccid,
        "order_id": esim.order.reference,
        "package_name": esim.package.name,
        "status": esim.status,
    }
    return success(data={"esim": summary, **views.usage(esim)})


def _moment(call: Call, name: str) -> datetime | None:
    if not (text := call.query.get(name)):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise Halt(Answer({"success": False, "error": f"{name} must be ISO 8601"}, 400)) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
