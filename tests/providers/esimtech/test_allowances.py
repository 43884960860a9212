"""What counts as new stock, as data left, and as unused; and what a buyer is told of them."""

from datetime import timedelta

import pytest

from app.core import clock
from app.core.sizes import GB, MB
from app.providers.errors import Reason, Rejected
from app.providers.values import EsimRef, EsimStatus, ValidityStart
from tests.providers.esimtech.shop import JAPAN, MONTHLY, cancellation, everything
from tests.support.samples import sample

SOLD = EsimRef("1001", "8999900000000010013")


async def test_a_refund_that_the_reading_rules_out_is_one_that_would_fail(shop):
    async def refused(esim, reference):
        obstacle = (await shop.read(esim)).refund_obstacle(reference)
        try:
            await shop.adapter.refund.prepare(cancellation(esim, reference))
        except Rejected as error:
            assert (error.reason, str(error)) == (Reason.NOT_REFUNDABLE, obstacle)  # noqa: PT017
        else:
            assert obstacle is None
        return obstacle

    called, renewed = await shop.buy(), await shop.buy(MONTHLY)
    assert [await refused(*called), await refused(*renewed)] == [None, None]
    await shop.sandbox.request("POST", f"/esimtech/esims/{called[0].iccid}/call")
    await shop.sandbox.change(renewed[0].iccid, "renew")

    assert "used" in await refused(*called)
    assert "renewed" in await refused(*renewed)
    assert "no longer" in await refused(called[0], "1")
    sales = await everything(shop.adapter.list_sales)
    series = [sale.series for sale in sales if sale.iccid == renewed[0].iccid]
    assert series == ["301", "301"]


async def test_a_freed_profile_that_was_used_is_not_sold_again(shop):
    order = await shop.order()
    esim, _ = await shop.buy()
    await shop.sandbox.use(esim.iccid, MB)
    await shop.sandbox.request("POST", f"/esimtech/esims/{esim.iccid}/free")

    assert order.profile == esim
    with pytest.raises(Rejected) as caught:
        await shop.adapter.purchase.prepare(order)
    assert caught.value.reason is Reason.PROFILE_TAKEN


async def test_stock_leaves_out_a_free_profile_with_a_last_usage_date(server, served):
    body = sample("esimtech", "listSubscriber.ok")
    used, new = body["listSubscriber"]["subscriberList"]
    used["sim"]["status"] = "FREE"
    server.reply("listSubscriber", body)
    offer = type("AnyOffer", (), {"traits": {}})

    assert [each.handle for each in await served(account_id=40).free_profiles(offer)] == ["1002"]
    assert "lastUsageDate" not in new


async def test_a_package_that_starts_later_is_not_data_left(server, served):
    def package(number, starts_in, used=0):
        start = clock.now() + starts_in
        return {
            "subscriberprepaidpackageid": number,
            "pckdatabyte": GB,
            "useddatabyte": used,
            "tsactivationutc": f"{start:%Y-%m-%dT%H:%M:%S}",
            "tsexpirationutc": f"{start + timedelta(days=30):%Y-%m-%dT%H:%M:%S}",
        }

    later, yesterday = package(2, timedelta(days=10)), timedelta(days=-1)
    server.reply("getSingleSubscriber", "getSingleSubscriber.platform_shape")
    adapter = served()
    for packages, left, status in (
        ([package(1, yesterday, GB - MB), later], MB, EsimStatus.ACTIVE),
        ([package(1, yesterday, GB), later], 0, EsimStatus.DEPLETED),
        ([later], 0, EsimStatus.DEPLETED),
        ([package(1, timedelta(seconds=30))], GB, EsimStatus.ACTIVE),  # only the clocks differ
    ):
        name = "listSubscriberPrepaidPackages"
        server.reply(name, {"status": {"code": 0}, name: {"packages": packages}})
        reading = (await adapter.read([SOLD]))[SOLD.handle]
        assert (reading.remaining_bytes, reading.status) == (left, status)
        assert len(reading.packages) == len(packages)


async def test_a_buyer_is_told_when_it_starts_and_gets_the_pin(shop, dialect):
    plain = ValidityStart.FIRST_USE if dialect == "ocs" else ValidityStart.PURCHASE
    assert (await shop.offer(JAPAN)).starts is plain
    assert (await shop.offer(MONTHLY)).starts is ValidityStart.PURCHASE

    esim, _ = await shop.buy()

    assert ((await shop.read(esim)).activated_at is None) == (plain is ValidityStart.FIRST_USE)
    profile = await shop.adapter.describe(esim.iccid, esim.handle)
    assert (profile.phone_number, profile.sim_pin) == ("+999000001001", "0000")


async def test_the_catalogue_survives_foreign_profiles_and_tells_of_throttling(server, served):
    profiles = sample("esimtech", "listNetworkProfile.ok")
    [ours] = profiles["listNetworkProfile"]
    profiles["listNetworkProfile"] = [ours | {"id": 80, "resellerId": 8}, {"id": 81}, "?", ours]
    templates = sample("esimtech", "listPrepaidPackageTemplate.ok")
    slowed, switched_off, _ = templates["listPrepaidPackageTemplate"]["template"]
    for number, (percent, kbps) in enumerate([(100, 128), (80, 1024)], 1):
        pair = {
            f"throttlingThreshold{number}Perc": percent,
            f"throttlingThreshold{number}Limit": kbps,
        }
        slowed |= pair | {"throttlingActive": True}
        switched_off |= pair
    server.reply("listSponsor", "listSponsor.ok")
    server.reply("listNetworkProfile", profiles)
    server.reply(
        "listDetailedLocationZone", {"status": {"code": 11}}, "listDetailedLocationZone.ok"
    )
    server.reply("listPrepaidPackageTemplate", templates)

    benelux, italy, _ = await served().offers()

    asked = [each.json for each in server.received]
    assert {"listNetworkProfile": {"resellerId": 7}} in asked
    assert {"listDetailedLocationZone": {"networkProfileId": 80}} not in asked
    assert (italy.countries, italy.throttled_kbps, italy.notes) == (("IT",), None, ())
    assert benelux.throttled_kbps == 128
    assert benelux.notes[0] == "The speed drops to 1024 kbit/s once 80% of the data is used."


async def test_an_sms_arrives_as_it_was_typed(shop):
    esim, _ = await shop.buy()
    texts = ["Grüße 😊", r"C:\users\u0041", "😊" * 35]
    for text in texts:
        await shop.adapter.send_sms(esim, text, None)
    assert [each["message"] for each in (await shop.sandbox.inspect(esim.iccid))["sms"]] == texts


async def test_ocs_is_sent_an_emoji_as_two_escaped_units(server, served):
    server.reply("getSingleSubscriber", "getSingleSubscriber.platform_shape")
    server.reply("sendMtSms", "sendMtSms.ok")
    await served(dialect="ocs").send_sms(SOLD, "Hi 😊", None)
    assert rb"Hi \\ud83d\\ude0a" in server.received[-1].body
