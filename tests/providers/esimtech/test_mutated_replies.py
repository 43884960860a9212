"""Whatever a reply holds, only a ProviderError leaves the adapter."""

import asyncio
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from app.providers.errors import ProviderError
from app.providers.esimtech import Adapter, Settings
from app.providers.operations import TopUp
from tests.providers.esimtech.shop import cancellation, trail
from tests.providers.esimtech.test_samples import NOTHING_BEFORE, OFFER, ORDER, SERIES, SOLD, USUAL
from tests.support.samples import sample, sample_server

REFUND = cancellation(SOLD, "9002")
CALLS = {
    "affectPackageToSubscriber": [lambda a: a.purchase.send(ORDER, {})],
    "affectRecurringPackageToSubscriber": [lambda a: a.purchase.send(SERIES, {})],
    "esimStatusPerAccount": [lambda a: a.stock_count()],
    "getResellerInfo": [lambda a: a.balance(), lambda a: a.stock_count()],
    "getSimProviderStatus": [lambda a: a.live_status(SOLD)],
    "getSingleSubscriber": [
        lambda a: a.describe(SOLD.iccid),
        lambda a: a.read([SOLD]),
        lambda a: a.live_status(SOLD),
        lambda a: a.traffic(SOLD),
        lambda a: a.top_up.prepare(TopUp(key="k", offer=OFFER, esim=SOLD)),
        lambda a: a.purchase.recover(ORDER, trail(NOTHING_BEFORE)),
    ],
    "getSubscriberLocation": [lambda a: a.locate(SOLD)],
    "hlrGetBitrate": [lambda a: a.speed_limit(SOLD)],
    "listDetailedLocationZone": [lambda a: a.offers()],
    "listNetworkProfile": [lambda a: a.offers()],
    "listPrepaidPackageTemplate": [lambda a: a.offers()],
    "listSponsor": [lambda a: a.offers()],
    "listSubscriber": [lambda a: a.list_profiles(None), lambda a: a.free_profiles(OFFER)],
    "listSubscriberPrepaidPackages": [
        lambda a: a.read([SOLD]),
        lambda a: a.list_sales(None),
        lambda a: a.refund.prepare(REFUND),
        lambda a: a.purchase.recover(ORDER, trail(NOTHING_BEFORE)),
    ],
    "subscriberNetworkEventsOverPeriod": [lambda a: a.network_events(SOLD)],
    "subscriberUsageOverPeriod": [lambda a: a.usage_history(SOLD, 1)],
}
JUNK = [
    *(None, True, -1, 0, 10**40, 1e308, 0.5, [], [None], [[]], {}, {"id": {}}),
    *("", "N/A", "<html>", "\0\ud800", "NaN", "1e999999", "0001-01-01T00:00:00+14:00"),
]


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


async def survive(operation, body):
    async with sample_server("esimtech") as server:
        for name, usual in USUAL.items():
            server.reply(name, body if name == operation else usual)
        adapter = Adapter(Settings(base_url=server.url, token="t", rate_limits=False), None)
        try:
            for call in CALLS[operation]:
                with suppress(ProviderError):
                    await call(adapter)
        finally:
            await adapter.http.close()
        return server.received


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(st.sampled_from(sorted(CALLS)), st.data())
def test_only_provider_errors_escape(operation, data):
    body = sample("esimtech", USUAL[operation])
    targets = [(holder, key) for holder, key in places(body) if key not in ("code", "msg")][1:]
    for holder, key in data.draw(st.lists(st.sampled_from(targets), min_size=1, max_size=3)):
        holder[key] = data.draw(st.sampled_from(JUNK))
    assert any(operation in each.json for each in asyncio.run(survive(operation, body)))
