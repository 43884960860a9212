"""What the run did, and how long recovery took."""

from collections import Counter

from tests.support.client import PROVIDERS

_OUTCOMES = """
    SELECT lower(kind), lower(status), count(*) FROM orders GROUP BY 1, 2
    UNION ALL SELECT 'refund', lower(status), count(*) FROM refunds GROUP BY 1, 2 ORDER BY 1, 2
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


async def figures(rig, shoppers, saboteur, handled):
    outcomes = await rig.db.fetch(_OUTCOMES)
    for kind in ("purchase", "top_up", "refund"):
        yield f"{kind}s", _listed({row[1]: row[2] for row in outcomes if row[0] == kind})
    yield "client calls", _listed(shoppers.counts)

    books = [await rig.sandbox.books(slug) for slug in PROVIDERS]
    writes = sum(each["writes"] for each in books)
    faults = sum((Counter(each["faulted"]) for each in books), Counter())
    yield "provider writes", f"{writes}, of which {faults.total() / writes:.1%} faulted"
    yield "faults", _listed(faults)
    yield "mishaps", _listed(saboteur.done)

    recoveries = [row for row in await rig.db.fetch(_RECOVERIES) if row["write_id"] not in handled]
    for killed, name in ((False, "no usable reply"), (True, "killed in mid-write")):
        yield name, _spread([row["seconds"] for row in recoveries if row["killed"] == killed])

    reviewed = await rig.db.fetch("SELECT * FROM events WHERE type LIKE '%.needs_review'")
    orders = sum(row[2] for row in outcomes if row[0] != "refund")
    refunds = sum(write_id.startswith("ref") for write_id in handled)
    yield "went to review", _listed(Counter(event["type"] for event in reviewed))
    share = f"{len(handled) / orders:.2%} of {orders} orders"
    yield "needed a person", f"{len(handled) - refunds} orders and {refunds} refunds: {share}"
    for reason, count in Counter(handled.values()).most_common():
        yield "", f"{count} {reason}"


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
