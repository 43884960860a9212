"""Holds our tables against the sandbox's books. It reads both directly, not through the gateway."""

from collections import Counter
from decimal import ROUND_CEILING, Decimal

from tests.chaos.aftermath import provider_code, sales_by_reference
from tests.chaos.card_judge import card_violations
from tests.support.gateway import run_command

_RECOVERY_SECONDS = 30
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
  SELECT concat_ws(' ', open.id, w.provider, w.phase, w.review_reason,
                   (SELECT detail FROM attempts WHERE write_id = open.id ORDER BY id DESC LIMIT 1))
  FROM (
    SELECT id FROM orders WHERE status NOT IN ('COMPLETED', 'FAILED')
    UNION ALL SELECT id FROM refunds WHERE status NOT IN ('COMPLETED', 'FAILED')
    UNION ALL SELECT id FROM esims WHERE switching OR busy_with IS NOT NULL
    UNION ALL SELECT id FROM card_payments WHERE settled_at IS NULL
  ) AS open LEFT JOIN provider_writes w ON w.id = open.id
"""


async def violations(rig, shoppers, saboteur, folder):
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
        **await card_violations(rig, shoppers.payers, sales),
        f"recoveries that took over {_RECOVERY_SECONDS} s": [
            mishap for mishap, took in saboteur.recovery_seconds.items() if took > _RECOVERY_SECONDS
        ],
        "suspensions that differ upstream": [each async for each in _wrongly_suspended(rig)],
        "things that never settled": [row[0] for row in await rig.db.fetch(_UNSETTLED)],
        "differences found by reconcile": await _reconcile(rig, folder),
        "errors that reached a client": shoppers.calls.surprises,
        "errors in the gateways' logs": [
            line for server in rig.servers for line in _errors_in(server.log)
        ],
    }


def _duplicates(orders, paid):
    """Counted by package, since a duplicate need not carry the key of its order."""
    sold = Counter((slug, sale["package"]) for (slug, _), sale in paid.items())
    wanted = Counter(
        (order["provider"], provider_code(order)) for order in orders if order["status"] != "FAILED"
    )
    yield from (" ".join(package) for package in (sold - wanted).elements())
    purchases = Counter(o["iccid"] for o in orders if o["kind"] == "PURCHASE" and o["iccid"])
    yield from (f"eSIM {iccid}" for iccid, count in purchases.items() if count > 1)


def _differs(order, sale):
    state = "refunded" if order["refund_status"] == "COMPLETED" else "delivered"
    if sale is None:
        return True
    # A cost that is finer than a cent is booked rounded up.
    cost = (Decimal(sale["charged"]) * 100).to_integral_value(ROUND_CEILING)
    ours = (state, order["kind"].lower(), order["iccid"], order["cost_minor"] or 0)
    return ours != (sale["state"], sale["kind"], sale["iccid"], cost)


def _due(subscriber_id, completed, shoppers):
    own = [
        o
        for o in completed.values()
        if (o["subscriber_id"], o["payment"]) == (subscriber_id, "WALLET")
    ]
    repaid = sum(order["refund_minor"] for order in own if order["refund_status"] == "COMPLETED")
    return 100 * shoppers.credits[subscriber_id] - sum(o["price_minor"] for o in own) + repaid


def _split_keys(orders, told):
    stored = {o["idempotency_key"]: {o["id"]} for o in orders if o["payment"] == "WALLET"}
    return [key for key in stored.keys() | told.keys() if stored.get(key) != told.get(key)]


async def _wrongly_suspended(rig):
    for esim in await rig.db.fetch("SELECT * FROM esims WHERE status <> 'TERMINATED'"):
        upstream = await rig.sandbox.inspect(esim["iccid"])
        if upstream["suspended"] != (esim["status"] == "SUSPENDED"):
            yield f"{esim['provider']} {esim['id']}"


async def _reconcile(rig, folder):
    ran = await run_command("reconcile", environment=rig.gateways[0].environment, cwd=folder)
    if not ran.out.endswith(("difference.\n", "differences.\n")):
        return [ran.err]
    # It also lists the payments that are flagged, which is what should happen to them.
    return [line for line in ran.out.splitlines()[:-1] if "needs attention" not in line]


def _errors_in(log):
    marks = ('"level":"error"', '"level": "error"', '"critical"', "Traceback")
    return [line[:300] for line in log.read_text().splitlines() if any(m in line for m in marks)]
