"""Three replies speak of an eSIM's status, and they do not always agree."""

import pytest

from app.providers.errors import Garbled, OutcomeUnknown
from app.providers.values import EsimStatus
from tests.providers.esimdatastore.driving import connected
from tests.providers.esimdatastore.examples import ESIM, GET_ESIM, GET_USAGE, SLUG, edited
from tests.support.samples import sample_server

OTHER = "8999000000000000025"
NEXT_CENTURY = "2099-01-01T00:00:00.000Z"


@pytest.fixture
async def server():
    async with sample_server(SLUG) as server:
        yield server


@pytest.fixture
async def adapter(server):
    async with connected(base_url=server.url, api_key="key", rate_limits=False) as adapter:
        yield adapter


async def read(server, adapter, **usage):
    server.reply(GET_USAGE, edited("get_esim_usage.200.active", **usage))
    return (await adapter.read([ESIM]))[ESIM.handle]


async def test_a_block_is_reported_by_whichever_reply_shows_it(server, adapter):
    server.reply("GET /esims", "get_esims.200")
    server.reply(GET_ESIM, edited("get_esim.200.active", liveStatus={"status": "BLOCKED"}))

    [listed] = (await adapter.list_profiles(None)).items
    live = await adapter.describe(ESIM.iccid, ESIM.handle)

    assert (listed.suspended, listed.status_lags) == (False, True)
    assert (live.suspended, live.status_lags) == (True, False)
    assert (await read(server, adapter, status="BLOCKED")).suspended is True
    assert (await read(server, adapter)).suspended is None


async def test_what_is_said_of_another_iccid_is_not_believed(server, adapter):
    foreign = {"iccid": OTHER, "status": "BLOCKED", "esimQr": "LPA:1$smdp.example.com$OTHER"}
    server.reply(GET_ESIM, edited("get_esim.200.active", esimQr=None, liveStatus=foreign))

    profile = await adapter.describe(ESIM.iccid, ESIM.handle)

    assert (profile.suspended, profile.activation_code) == (False, None)
    assert isinstance(await read(server, adapter, iccid=OTHER), Garbled)


async def test_terminated_stands_only_if_the_esim_itself_was_cut_short(server, adapter):
    for live, expiry, status in (
        ("ACTIVE", NEXT_CENTURY, EsimStatus.ACTIVE),
        ("BLOCKED", NEXT_CENTURY, EsimStatus.UNKNOWN),
        ("EXPIRED", "2026-05-06T15:00:00.000Z", EsimStatus.EXPIRED),
        ("EXPIRED", NEXT_CENTURY, EsimStatus.TERMINATED),
        ("EXPIRED", None, EsimStatus.TERMINATED),
    ):
        server.reply(GET_ESIM, edited("get_esim.200.active", liveStatus={"status": live}))
        assert (await read(server, adapter, status="TERMINATED", expiry=expiry)).status is status

    server.reply(GET_ESIM, b"", status=502)
    assert isinstance(await read(server, adapter, status="TERMINATED"), OutcomeUnknown)
