"""Whatever is done to a reply, only the documented errors leave the adapter."""

import asyncio
import hmac
import json
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.providers.errors import Garbled, ProviderError
from app.providers.operations import Failed
from tests.providers.esimfly.steps import CANCELLATION, ESIM, PURCHASE, SLUG, TOP_UP, trail
from tests.support.samples import sample

CASES = {
    "balance_usd": ("GET /balance", lambda it: it.balance()),
    "packages_page": ("GET /esims/packages", lambda it: it.offers()),
    "topup-packages_page": ("GET /topup/packages", lambda it: it.top_up_offers(ESIM)),
    "order_completed": ("POST /esims/order", lambda it: it.purchase.send(PURCHASE, {})),
    "order-lookup_ready": ("GET /esims/order", lambda it: it.purchase.poll(PURCHASE, trail("r"))),
    "topup_completed": ("POST /topup/order", lambda it: it.top_up.send(TOP_UP, {})),
    "topup-lookup_completed": ("GET /topup/order", lambda it: it.top_up.poll(TOP_UP, trail("r"))),
    "cancel_refunded": ("POST /esims/cancel", lambda it: it.refund.send(CANCELLATION, {})),
    "orders_page": ("GET /orders", lambda it: it.list_sales(None)),
    "esims_page": ("GET /esims", lambda it: it.describe(ESIM.handle)),
    "usage_active": ("GET /esims/usage/query", lambda it: it.read([ESIM])),
    "status_active": ("POST /esims/status", lambda it: it.live_status(ESIM)),
    "usage-report_week": ("POST /esims/usage-report", lambda it: it.usage_history(ESIM, 7)),
    "network-events_attach": ("POST /esims/network-events", lambda it: it.network_events(ESIM)),
    "suspend_suspended": ("POST /esims/suspend", lambda it: it.set_suspended(ESIM, True)),
    "webhooks-put_saved": ("PUT /webhooks", lambda it: it.register_webhook("https://example.com")),
}
# As JSON text, since some have no Python value that would be written this way.
ODDITIES = [
    *("null", "true", "false", "[]", "{}", "[null]", '""', '"\\u0000"', '"\\ud800"', '"NaN"'),
    *("-1", "0.5", "1e11", "1e999999999", "1e-999999999", "9" * 400, '"1e999999999"'),
    '"0001-01-01T00:00:00+23:00"',
]
MARK = "<here>"

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def marked(value):
    """Every copy of a JSON value with one of its parts replaced by the mark."""
    yield MARK
    if isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: each} for each in marked(item))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from ([*value[:index], each, *value[index + 1 :]] for each in marked(item))


def mutations_of(name):
    return st.builds(
        lambda text, oddity: text.replace(f'"{MARK}"', oddity).encode(),
        st.sampled_from([json.dumps(each) for each in marked(sample(SLUG, name))]),
        st.sampled_from(ODDITIES),
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
async def test_mutated_replies(server, sampled, name):
    route, call = CASES[name]
    loop = asyncio.get_running_loop()
    # A read goes on to the usage query when its search finds nothing.
    server.reply(
        "GET /esims", {"success": True, "data": {"esims": [], "pagination": {"totalPages": 0}}}
    )

    async def attempt(body, status):
        sampled.http.breaker.succeeded()
        server.reply(route, body, status=status)
        with suppress(ProviderError):
            assert not isinstance(await call(sampled), Failed)

    @seeded
    @given(
        st.tuples(mutations_of(f"{name}.200"), st.just(200))
        | st.tuples(mutations_of("order_invalid-package.400"), st.sampled_from([400, 403, 409]))
    )
    def survives(reply):
        asyncio.run_coroutine_threadsafe(attempt(*reply), loop).result()

    await asyncio.to_thread(survives)
    assert server.received


@seeded
@given(body=mutations_of("webhook-event_provisioned") | st.binary())
def test_mutated_webhooks(sampled, body):
    digest = hmac.digest(b"whsec_example", body, "sha256").hex()
    with suppress(Garbled):
        hint = sampled.read_webhook({"x-webhook-signature": f"sha256={digest}"}, body)
        assert hint.event.isprintable()
        assert hint.iccid in (None, "8900000000000000002")
