"""Holds our tables against the sandbox's books. It reads both directly, not through the gateway."""

import json
from collections import Counter
from decimal import Decimal

from tests.chaos.aftermath import sales_by_reference
from tests.support.gateway import run_command

_ORDERS = """
    SELECT o.*, e.iccid, r.status AS refund_status, r.amount_minor AS refund_minor
    FROM orders o LEFT JOIN esims e ON e.id = o.esim_id LEFT JOIN refunds r ON r.order_id = o.id
"""
_WALLETS = """
    SELECT w.*,
      (SELECT coalesce(sum(amount_minor), 0) FROM ledger_entries l
        WHERE l.subscriber_id = w.subscriber_id) AS ledger,
      (SELECT coalesce(sum(amount_minor), 0) FROM holds h
        WHERE h.subscriber_id = w.subscriber_id) AS holds
    FROM wallets w
"""
_STRAY_HOLDS = """
    SELECT order_id FROM holds JOIN orders ON id = order_id WHERE status IN ('COMPLETED', 'FAILED')
"""
_UNSETTLED = """
    SELECT id FROM orders WHERE status NOT IN ('COMPLETED', 'FAILED')
    UNION ALL SELECT id FROM refunds WHERE status NOT IN ('COMPLETED', 'FAILED')
    UNION ALL SELECT id FROM esims WHERE switching OR busy_with IS NOT NULL
"""


async def violations(rig, shoppers, folder):
    """For each thing that must not happen, the cases in which it did."""
    orders, wallets = await rig.db.fetch(_ORDERS), await rig.db.fetch(_WALLETS)
    sales = await sales_by_reference(rig.sandbox)
    paid = {name: sale for name, sale in sales.items() if sale["state"] != "failed"}
    completed = {(o["provider"], o["reference"]): o for o in orders if o["status"] == "COMPLETED"}
    return {
        "duplicate purchases": list(_duplicates(orders, paid)),
        "sales paid for upstream with no order": [
            " ".join(name) for name in paid if name not in completed
        ],
        "orders that differ from their sale": [
            order["id"] for name, order in completed.items() if _differs(order, paid.get(name))
        ],
        "wallets that differ from their ledger": [
            w["id"]
            for w in wallets
            if (w["balance_minor"], w["held_minor"]) != (w["ledger"], w["holds"])
        ],
        "wallets that differ from their orders": [
            w["id"]
            for w in wallets
            if not 0 <= w["balance_minor"] == _due(w["subscriber_id"], completed, shoppers)
        ],
        "holds without an open order": [row[0] for row in await rig.db.fetch(_STRAY_HOLDS)],
        "keys without exactly one order": _split_keys(orders, shoppers.told),
        "suspensions that differ upstream": [each async for each in _wrongly_suspended(rig)],
        "things that never settled": [row[0] for row in await rig.db.fetch(_UNSETTLED)],
        "differences found by reconcile": await _reconcile(rig, folder),
        "errors that reached a client": shoppers.surprises,
        "errors in the gateways' logs": [
            line for server in rig.servers for line in _errors_in(server.log)
        ],
    }


def _duplicates(orders, paid):
    """Counted by package, since a duplicate need not carry the key of its order."""
    sold = Counter((slug, sale["package"]) for (slug, _), sale in paid.items())
    wanted = Counter(
        (order["provider"], json.loads(order["package"])["offer"]["code"])
        for order in orders
        if order["status"] != "FAILED"
    )
    yield from (" ".join(package) for package in (sold - wanted).elements())
    purchases = Counter(o["iccid"] for o in orders if o["kind"] == "PURCHASE" and o["iccid"])
    yield from (f"eSIM {iccid}" for iccid, count in purchases.items() if count > 1)


def _differs(order, sale):
    state = "refunded" if order["refund_status"] == "COMPLETED" else "delivered"
    ours = (state, order["kind"].lower(), order["iccid"], Decimal(order["cost_minor"] or 0) / 100)
    return sale is None or ours != (sale["state"], sale["kind"], sale["iccid"], sale["charged"])


def _due(subscriber_id, completed, shoppers):
    own = [order for order in completed.values() if order["subscriber_id"] == subscriber_id]
    repaid = sum(order["refund_minor"] for order in own if order["refund_status"] == "COMPLETED")
    return 100 * shoppers.credits[subscriber_id] - sum(o["price_minor"] for o in own) + repaid


def _split_keys(orders, told):
    stored = {order["idempotency_key"]: {order["id"]} for order in orders}
    return [key for key in stored.keys() | told.keys() if stored.get(key) != told.get(key)]


async def _wrongly_suspended(rig):
    for esim in await rig.db.fetch("SELECT * FROM esims WHERE status <> 'TERMINATED'"):
        upstream = await rig.sandbox.inspect(esim["iccid"])
        if upstream["suspended"] != (esim["status"] == "SUSPENDED"):
            yield f"{esim['provider']} {esim['id']}"


async def _reconcile(rig, folder):
    ran = await run_command("reconcile", environment=rig.gateways[0].environment, cwd=folder)
    return [] if ran.status == 0 else ran.out.splitlines()[:-1] or [ran.err]


def _errors_in(log):
    marks = ('"level":"error"', '"level": "error"', '"critical"', "Traceback")
    return [line[:300] for line in log.read_text().splitlines() if any(m in line for m in marks)]
