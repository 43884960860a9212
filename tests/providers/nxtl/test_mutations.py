"""Whatever a reply or a webhook holds, only the documented errors come out."""

import asyncio
import json
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.providers.errors import BadSignature, Garbled, ProviderError
from app.providers.operations import Failed
from app.providers.values import Reading
from tests.providers.nxtl.support import ESIM, ICCID, purchase, signed, trail
from tests.support.samples import sample

ORDER = purchase("ORDER-1001")
REPLIES = {
    "GET /balance": sample("nxtl", "get_balance.200.assumed"),
    "GET /ai/pricing.json": {"countries": [{"iso2": "PT"}]},
    "POST /esims": sample("nxtl", "post_esims.202"),
    "GET /jobs/4401": sample("nxtl", "get_job.200.complete.assumed"),
    "GET /esims": sample("nxtl", "get_esims.200.assumed"),
    f"GET /esims/{ICCID}": sample("nxtl", "get_esim.200.with_activation.assumed"),
    "POST /esims/bulk-status": sample("nxtl", "post_esims_bulk_status.200.assumed"),
    "GET /usage/cdrs": sample("nxtl", "get_usage_cdrs.200.accounting"),
    "GET /webhooks/events": {"events": [{"event": "usage.recorded"}]},
    "PUT /webhooks": {"ok": True},
}
# As JSON text, since Python cannot write all of them.
ODDITIES = st.sampled_from(
    [
        *("null", "true", "[]", "{}", '[{"a":[]}]', '""', '"\\u0000"', '"\\ud800"', '"LPA:"'),
        *("0", "-1", "0.5", "NaN", "1e999999999", "1e-999999999", '"1e999999999"', "9" * 400),
        *('"0001-01-01T00:00:00+14:00"', '"9999-12-31T23:59:59-14:00"', '"failed"'),
    ]
)

quick = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def replaced(value, path, new):
    if not path:
        return new
    copy = value.copy()
    copy[path[0]] = replaced(value[path[0]], path[1:], new)
    return copy


def mutations(body):
    def mutate(path, oddity):
        return json.dumps(replaced(body, path, "@")).replace('"@"', oddity).encode()

    return st.builds(mutate, st.sampled_from(list(places(body))), ODDITIES)


async def exercise(adapter):
    calls = [
        adapter.offers,
        adapter.balance,
        lambda: adapter.purchase.send(ORDER, {}),
        lambda: adapter.purchase.poll(ORDER, trail("4401")),
        lambda: adapter.purchase.recover(ORDER, trail()),
        lambda: adapter.describe(ICCID),
        lambda: adapter.list_profiles(None),
        lambda: adapter.list_sales(None),
        lambda: adapter.charges_after(None),
        lambda: adapter.usage_history(ESIM, 90),
        lambda: adapter.register_webhook("https://example.com/in"),
    ]
    for call in calls:
        adapter.http.breaker.succeeded()
        with suppress(ProviderError):
            assert not isinstance(await call(), Failed)
    assert isinstance((await adapter.read([ESIM]))[ICCID], Reading | ProviderError)


async def test_mutated_replies(server, sampled):
    loop = asyncio.get_running_loop()

    @quick
    @given(st.fixed_dictionaries({key: mutations(body) for key, body in REPLIES.items()}))
    def only_provider_errors_escape(replies):
        for key, body in replies.items():
            server.reply(key, body)
        asyncio.run_coroutine_threadsafe(exercise(sampled), loop).result()

    await asyncio.to_thread(only_provider_errors_escape)


@pytest.mark.parametrize("name", ["webhook.usage_recorded", "webhook.esim_provisioned"])
@settings(quick, max_examples=100)
@given(data=st.data())
def test_mutated_webhooks(sampled, name, data):
    headers, body = signed(data.draw(mutations(sample("nxtl", name))))
    with suppress(Garbled):
        hint = sampled.read_webhook(headers, body)
        assert hint.event_id
        assert hint.charge is None or hint.charge.amount > 0
    with pytest.raises(BadSignature):
        sampled.read_webhook({"x-nxtl-signature-v1": data.draw(ODDITIES)}, body)
