"""What a buyer is told of a package and of its eSIM, and when a refund would be refused."""

from datetime import timedelta

import pytest

from app.core import clock
from app.core.sizes import GB
from app.providers.errors import Garbled
from app.providers.values import EsimStatus, ValidityStart
from tests.providers.esimfly.steps import CANCELLATION, ESIM, SLUG, buy
from tests.support.samples import sample


def page(name, key, *changes):
    body = sample(SLUG, name)
    body["data"][key] = [body["data"][key][0] | each for each in changes]
    return body


LINE = {"data_amount_gb": 40, "countries": ["GB", "FR"], "region": "United Kingdom"}
ABROAD = {"roaming_data_bytes": 15 * GB, "home_countries": ("GB",)}
SILENT = {"starts": None, "daily_bytes": None, "roaming_data_bytes": None, "notes": ()}
FACTS = [
    ({}, SILENT),
    ({"activation_policy": 7, "daily_data_gb": "x", "notes": "x", "roaming": []}, SILENT),
    ({"activation_policy": "immediate"}, {"starts": ValidityStart.PURCHASE}),
    ({"activation_policy": "on_first_connection"}, {"starts": ValidityStart.FIRST_USE}),
    ({"daily_data_gb": 0.5, "is_unlimited": True}, {"daily_bytes": GB // 2}),
    (
        {"notes": ["No <b>hotspot</b>", None, " ", "Ask eSIMfly support"]},
        {"notes": ("No <b>hotspot</b>", "Ask support")},
    ),
    (LINE | {"roaming": {"data_gb": 15}, "phone_number": {"country": "UK"}}, ABROAD),
    (LINE | {"roaming": None, "data_breakdown": {"roaming_data_gb": 15}}, ABROAD),
    (LINE | {"roaming": {"data_gb": 15}, "is_unlimited": True, "data_amount_gb": 0}, ABROAD),
    (LINE | {"roaming": {"data_gb": 15}, "region": "Europe"}, ABROAD | {"home_countries": ()}),
    (LINE | {"roaming": {"data_gb": 0}}, ABROAD | {"roaming_data_bytes": 0}),
    (LINE | {"roaming": {"data_gb": 40}}, {"roaming_data_bytes": None, "home_countries": ()}),
]


async def test_the_facts_of_a_package(server, sampled):
    packages = [told | {"package_code": str(n)} for n, (told, _) in enumerate(FACTS)]
    server.reply("GET /esims/packages", page("packages_page.200", "packages", *packages))

    for offer, (told, facts) in zip(await sampled.offers(), FACTS, strict=True):
        assert {name: getattr(offer, name) for name in facts} == facts, told


async def test_a_phone_line_has_a_number_and_a_pin_and_a_data_esim_neither(adapter):
    line = await adapter.describe((await buy(adapter, "gb-line-40gb")).profile.ref.iccid)
    data = await adapter.describe((await buy(adapter)).profile.ref.iccid)

    assert (line.phone_number, line.sim_pin) == ("+12025550104", "7004")
    assert (data.phone_number, data.sim_pin) == (None, None)


async def test_a_reading_says_why_a_cancellation_would_be_refused(sandbox, adapter):
    async def obstacle(delivery):
        esim = delivery.profile.ref
        return (await adapter.read([esim]))[esim.handle].refund_obstacle(delivery.reference)

    installed, expired, line = [
        await buy(adapter),
        await buy(adapter),
        await buy(adapter, "gb-line-40gb"),
    ]
    assert await obstacle(installed) is None
    await sandbox.install(installed.profile.ref.iccid)
    await sandbox.install(line.profile.ref.iccid)
    await sandbox.change(expired.profile.ref.iccid, "expire")

    assert "installed" in await obstacle(installed)
    assert "expired" in await obstacle(expired)
    assert await obstacle(line) is None


async def test_a_phone_line_cannot_go_back_after_three_days(server, sampled):
    unused = {"status": "NEW", "phone_number": "+44 7700 900123", "validity": None}
    unused["data"] = {"total_mb": 1, "used_mb": 0, "is_unlimited": False}
    ages = [{"created_at": str(clock.now() - timedelta(hours=hours))} for hours in (71, 73)]
    server.reply("GET /esims", page("esims_page.200", "esims", *(unused | age for age in ages)))

    young, old = (await sampled.list_profiles(None)).items

    assert (young.phone_number, young.reading.unrefundable) == ("+447700900123", None)
    assert "3 days" in old.reading.unrefundable


async def test_the_list_never_decides_the_usage_of_one_esim(server, sampled):
    fresh = sample(SLUG, "usage_active.200")
    fresh["data"]["esim"]["status"] = "NEW"
    fresh["data"]["data"]["total_mb"] = 4096
    server.reply("GET /esims/usage/query", fresh)
    for listed, status in (("esims_page.200", 200), (b"", 500)):
        server.reply("GET /esims", listed, status=status)
        reading = (await sampled.read([ESIM]))[ESIM.handle]
        assert (reading.status, reading.total_bytes) == (EsimStatus.READY, 4 * GB)

    fresh["data"]["esim"]["iccid"] = "8900000000000000002"
    server.reply("GET /esims/usage/query", fresh)
    assert isinstance((await sampled.read([ESIM]))[ESIM.handle], Garbled)


@pytest.mark.parametrize("ours_ended", [True, False])
async def test_a_partial_cancel_names_every_esim_that_it_ended(server, sampled, ours_ended):
    body = sample(SLUG, "cancel_refunded.200")
    body["data"]["cancel_results"] = [
        {"iccid": CANCELLATION.esim.iccid, "success": ours_ended},
        {"iccid": "8900000000000000004", "success": True},
        {"iccid": "8900000000000000005", "success": False},
    ]
    server.reply("POST /esims/cancel", body)

    review = await sampled.refund.send(CANCELLATION, {})

    assert (review.esim_cancelled, review.others_cancelled) == (
        ours_ended,
        ("8900000000000000004",),
    )
