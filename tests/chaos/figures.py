"""What the run did, and how long recovery took."""

from collections import Counter

from tests.chaos.rig import STRIPE
from tests.support.client import ALL_PROVIDERS

_OUTCOMES = """
    SELECT lower(kind), lower(status), count(*) FROM orders GROUP BY 1, 2
    UNION ALL SELECT 'refund', lower(status), count(*) FROM refunds GROUP BY 1, 2 ORDER BY 1, 2
"""
_PAYMENTS = "SELECT lower(status), count(*) FROM card_payments GROUP BY 1"
_FLAGGED = "SELECT lower(attention), count(*) FROM card_payments WHERE attention > '' GROUP BY 1"
_ORDERS_BY_PROVIDER = """
    SELECT provider, count(*) FROM orders GROUP BY 1
    UNION ALL SELECT 'stripe', count(*) FROM orders WHERE payment = 'CARD'
"""
# An attempt is stored as UNKNOWN with no detail before it leaves, and stays so if its process dies.
_RECOVERIES = """
    SELECT a.write_id, bool_or(a.detail IS NULL) AS killed,
           extract(epoch FROM coalesce(o.settled_at, r.settled_at) - min(a.created_at)) AS seconds
    FROM attempts a
      LEFT JOIN orders o ON o.id = a.write_id
      LEFT JOIN refunds r ON r.id = a.write_id AND a.created_at >= r.requested_at
    WHERE a.outcome = 'UNKNOWN' AND a.step = 'SEND'
      AND coalesce(o.settled_at, r.settled_at) IS NOT NULL
    GROUP BY a.write_id, o.settled_at, r.settled_at
"""


async def figures(rig, shoppers, saboteur, cases):
    outcomes = await rig.db.fetch(_OUTCOMES)
    for kind in ("purchase", "top_up", "refund"):
        yield f"{kind}s", _listed({row[1]: row[2] for row in outcomes if row[0] == kind})
    orders = sum(row[2] for row in outcomes if row[0] != "refund")
    by_provider = Counter(dict(await rig.db.fetch(_ORDERS_BY_PROVIDER)))
    yield "paid by card", f"{by_provider[STRIPE]} of {orders} orders"
    yield "card payments", _listed(dict(await rig.db.fetch(_PAYMENTS)))
    yield "client calls", _listed(shoppers.calls.counts)

    for name, slugs in (("provider", ALL_PROVIDERS), ("Stripe", [STRIPE])):
        books = [await rig.sandbox.books(slug) for slug in slugs]
        writes = sum(each["writes"] for each in books)
        faults = sum((Counter(each["faulted"]) for each in books), Counter())
        yield f"{name} writes", f"{writes}, of which {faults.total() / (writes or 1):.1%} faulted"
        yield "", _listed(faults)
    yield "mishaps", _listed(saboteur.done)
    yield "payments cut off", _listed({k: len(ids) for k, ids in saboteur.payments_cut_off.items()})
    took = saboteur.recovery_seconds.items()
    yield "well again", ", ".join(f"{seconds:.1f} s after the {name}" for name, seconds in took)

    recoveries = [row for row in await rig.db.fetch(_RECOVERIES) if row["write_id"] not in cases]
    for killed, name in ((False, "no usable reply"), (True, "killed in mid-write")):
        yield name, _spread([row["seconds"] for row in recoveries if row["killed"] == killed])

    reviewed = await rig.db.fetch("SELECT * FROM events WHERE type LIKE '%.needs_review'")
    yield "went to review", _listed(Counter(event["type"] for event in reviewed))
    yield "payments flagged", _listed(dict(await rig.db.fetch(_FLAGGED)))
    yield "needed a person", _review_rate(cases.values(), orders)
    for slug in (*ALL_PROVIDERS, STRIPE):
        own = [case for case in cases.values() if case.provider == slug]
        yield f"  {slug}", _review_rate(own, by_provider[slug])
        for reason, count in Counter(case.reason for case in own).most_common():
            yield "", f"  {count} {reason}"


def _review_rate(cases, orders):
    refunds = sum(case.is_refund for case in cases)
    counts = {"orders": len(cases) - refunds, "refunds": refunds}
    shares = (f"{count} {name} ({count / (orders or 1):.2%})" for name, count in counts.items())
    return f"{' and '.join(shares)}, of {orders} orders"


def _listed(counts):
    return ", ".join(f"{count} {name}" for name, count in sorted(counts.items())) or "none"


def _spread(seconds):
    if not seconds:
        return "none"
    ranked = sorted(seconds)
    median, p95 = (ranked[int(len(ranked) * share)] for share in (0.5, 0.95))
    late = sum(each > 30 for each in ranked)
    return (
        f"{len(ranked)}, settled in {median:.1f} s (median), {p95:.1f} s (95%), "
        f"{ranked[-1]:.1f} s (slowest); {late} took over 30 s"
    )
