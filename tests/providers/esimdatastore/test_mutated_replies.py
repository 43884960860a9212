"""Whatever comes back, an adapter call returns or raises a ProviderError."""

import asyncio
import json
from contextlib import AsyncExitStack, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.providers.errors import ProviderError
from app.providers.operations import Accepted, Failed
from tests.providers.esimdatastore import examples as ex
from tests.providers.esimdatastore.driving import connected, trail
from tests.support.samples import sample, sample_server

# As JSON text, since Python cannot hold some of them.
ODD_VALUES = [
    *("null", "true", "0", "-1", "1.5", "1e999999999", "1e-999999999", "9" * 400, "NaN"),
    *('""', '"\\u0000"', '"\\ud800"', '"NaN"', '"1e999999999"', '"<html>"', "[]", "[null]", "{}"),
    *('"0001-01-01T00:00:00+23:00"', '"9999-12-31T23:59:59-23:00"', '{"status": []}', "<html>"),
]


async def buy(adapter):
    outcome = await adapter.purchase.send(ex.PURCHASE, {})
    for _ in range(2):
        if isinstance(outcome, Accepted):
            outcome = await adapter.purchase.poll(ex.PURCHASE, trail(outcome))
    return outcome


async def list_esims(adapter):
    return list((await adapter.list_profiles(None)).items)


CALLS = [
    ("GET /plans", "get_plans.200", lambda a: a.offers()),
    ("GET /wallets/balance", "get_wallets_balance.200", lambda a: a.balance()),
    ("GET /orders", "get_orders.200.page", lambda a: a.list_sales(None)),
    ("GET /esims", "get_esims.200", list_esims),
    (ex.GET_USAGE, "get_esim_usage.200.active", lambda a: a.read([ex.ESIM])),
    (ex.GET_TOP_UPS, "get_esim_topups_available.200", lambda a: a.top_up_offers(ex.ESIM)),
    (ex.POST_TOP_UP, "post_esim_topup.201.pending", lambda a: a.top_up.send(ex.TOP_UP, {})),
    (
        ex.POST_REFUND,
        "post_order_refund.202.refunded",
        lambda a: a.refund.send(ex.CANCELLATION, {}),
    ),
    (ex.GET_ORDER, "get_order.200.refunded", lambda a: a.refund.recover(ex.CANCELLATION, trail())),
    ("POST /orders", "error.422.validation", buy),
    ("POST /orders", "post_orders.201.pending", buy),
    (ex.GET_ORDER, "get_order.200.completed", buy),
    ("GET /esims", "get_esims.200", buy),
    (ex.GET_ESIM, "get_esim.200.active", buy),
]


@st.composite
def mutations(draw, name):
    """The sample with one field dropped, or with one field or the whole made odd."""
    body = sample(ex.SLUG, name)
    record = body[0] if isinstance(body, list) else body
    field = draw(st.sampled_from([*record, None]))
    odd = draw(st.sampled_from([*ODD_VALUES, None]))
    if field is None:
        return (odd or "").encode()
    if odd is None:
        del record[field]
    else:
        record[field] = "@"
    return json.dumps(body).replace('"@"', odd or "").encode()


@pytest.fixture(scope="module")
def rig():
    """One loop for all examples, since Hypothesis runs them synchronously."""
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        server = runner.run(stack.enter_async_context(sample_server(ex.SLUG)))
        connection = connected(base_url=server.url, api_key="test-key", rate_limits=False)
        yield runner, server, runner.run(stack.enter_async_context(connection))
        runner.run(stack.aclose())


@settings(derandomize=True, database=None, deadline=None, max_examples=250)
@given(data=st.data())
def test_only_provider_errors_escape_and_no_odd_reply_fails_an_order(rig, data):
    runner, server, adapter = rig
    route, name, call = data.draw(st.sampled_from(CALLS))
    for other_route, other_name, _ in CALLS:
        server.reply(other_route, other_name)
    server.reply(route, data.draw(mutations(name)), status=422 if "422" in name else 200)
    adapter.http.breaker.succeeded()
    with suppress(ProviderError):
        assert not isinstance(runner.run(call(adapter)), Failed)
