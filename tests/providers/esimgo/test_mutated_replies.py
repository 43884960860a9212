"""Whatever comes back, a call returns or raises a ProviderError, and no order is failed."""

import json
from contextlib import suppress
from datetime import timedelta
from random import Random

from app.core import clock
from app.providers.errors import ProviderError
from app.providers.operations import Failed
from tests.providers.esimgo import examples as ex

# As JSON text, since Python cannot hold some of them.
ODD_VALUES = [
    *("null", "true", "-1", "1.5", "1e999999999", "9" * 400, '""', '"\\u0000"', '"\\ud800"', "[]"),
    *("[null]", "{}", '"0001-01-01T00:00:00+23:00"', '"9999-12-31T23:59:59.999999Z"'),
]
ROUNDS = 30
NOTES = {"assignments_before": "4001", "bundle": ex.TOP_UP.offer.code, "assignment": "4002"}
LOST = ex.trail(NOTES | {"earlier_refunds": "0"})
USUAL = {
    "GET /organisation": "organisation_wrapped.200",
    "GET /catalogue": "catalogue_page.200",
    "GET /orders": "orders_page.200",
    "GET /esims": "esims_page.200",
    "POST /orders": "order_completed.200",
    ex.DETAILS: "esim_released.200",
    ex.BUNDLES: "bundles_active-and-queued.200",
    ex.HISTORY: "history_refunded-assumed.200",
    ex.REVOKE: "revoke_to-balance-assumed.200",
}
CALLS = [
    ("GET /organisation", lambda a: a.balance()),
    ("GET /catalogue", lambda a: a.offers()),
    ("GET /orders", lambda a: a.list_sales(None)),
    ("GET /orders", lambda a: a.refund.prepare(ex.CANCELLATION)),
    ("GET /esims", lambda a: a.list_profiles(None)),
    ("POST /orders", lambda a: a.purchase.send(ex.PURCHASE, {})),
    (ex.DETAILS, lambda a: a.describe(ex.ICCID)),
    (ex.BUNDLES, lambda a: a.read([ex.ESIM])),
    (ex.HISTORY, lambda a: a.refund.prepare(ex.CANCELLATION)),
    ("GET /esims", lambda a: a.purchase.recover(ex.PURCHASE, LOST)),
]


def mutated(name, random):
    """The sample with one value, at any depth, made odd."""
    holder = body = [ex.sample(name)]
    key = 0
    while isinstance(inner := holder[key], dict | list) and inner and random.random() < 0.9:
        holder, key = (
            inner,
            random.choice(list(inner if isinstance(inner, dict) else range(len(inner)))),
        )
    holder[key] = "@"
    return json.dumps(body[0]).replace('"@"', random.choice(ODD_VALUES)).encode()


async def test_only_provider_errors_escape(server, adapter, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: ex.TOPPED_UP_AT + timedelta(hours=1))
    random = Random(1)
    for route, call in CALLS * ROUNDS:
        for other, name in USUAL.items():
            body = mutated(name, random) if other == route else name
            server.reply(other, body, *([[]] if other in ("GET /catalogue", "GET /orders") else []))
        adapter.http.breaker.succeeded()
        with suppress(ProviderError):
            assert not isinstance(await call(adapter), Failed), server.received[-1].path
