"""Holds Stripe's books against the providers'. Our tables only say which belongs to which."""

from collections import defaultdict

_PAYMENTS = """
    SELECT p.id, p.idempotency_key, p.amount_minor, p.attention, o.provider, o.reference,
           CASE WHEN r.status = 'COMPLETED' THEN r.amount_minor ELSE 0 END AS refund_minor
    FROM card_payments p LEFT JOIN orders o ON o.id = p.order_id AND o.status = 'COMPLETED'
      LEFT JOIN refunds r ON r.order_id = o.id
"""


async def card_violations(rig, payers, sales):
    payments, at_stripe = await rig.db.fetch(_PAYMENTS), await rig.sandbox.payments()
    intents = defaultdict(list)
    for intent in at_stripe:
        intents[intent["metadata"].get("payment_id")].append(intent)
    known = {payment["id"] for payment in payments}
    stored = {payment["idempotency_key"]: {payment["id"]} for payment in payments}
    found = {
        "cards charged twice, or too much": [],
        "cards charged without a delivery": [
            each["id"]
            for owner in intents.keys() - known
            for each in intents[owner]
            if each["captured"]
        ],
        "deliveries that are unpaid and not flagged": [],
        "authorizations left open": [
            i["id"] for i in at_stripe if i["status"] == "requires_capture"
        ],
        "card refunds that were doubled": [],
        "card refunds that differ and are not flagged": [],
        "keys without exactly one payment": [
            key
            for key in stored.keys() | payers.told.keys()
            if stored.get(key) != payers.told.get(key)
        ],
    }
    for payment in payments:
        sale = sales.get((payment["provider"], payment["reference"]))
        for name in _faults_of(payment, intents[payment["id"]], sale):
            found[name].append(payment["id"])
    return found


def _faults_of(payment, intents, sale):
    captured = sum(each["captured"] for each in intents)
    refunded = sum(each["refunded"] for each in intents)
    refunds = [
        r for each in intents for r in each["refunds"] if r["status"] not in ("failed", "canceled")
    ]
    delivered = sale is not None and sale["state"] in ("delivered", "refunded")
    if captured > payment["amount_minor"]:
        yield "cards charged twice, or too much"
    if not delivered and captured > refunded:
        yield "cards charged without a delivery"
    if delivered and captured < payment["amount_minor"] and not payment["attention"]:
        yield "deliveries that are unpaid and not flagged"
    if len(refunds) > 1 or (delivered and refunded > payment["refund_minor"]):
        yield "card refunds that were doubled"
    if delivered and refunded < payment["refund_minor"] and not payment["attention"]:
        yield "card refunds that differ and are not flagged"
