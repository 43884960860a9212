"""eSIM TECH's particulars, through a whole gateway and the simulator."""

from tests.support.client import codes
from tests.support.waiting import eventually

SLUG = "esimtech"


async def test_hlr_errors_stop_no_sale_and_a_call_or_a_renewal_ends_the_refund(world):
    await world.prepare(providers=[SLUG], existing_esims=0)
    gateway, sandbox = await world.gateway(), world.sandbox
    operator, buyer = gateway.operator, await gateway.operator.subscriber()
    italian = await eventually(lambda: operator.packages(provider=SLUG, countries=["IT"]))
    called = await buyer.buy(await operator.package(SLUG))

    await sandbox.fault(SLUG, "fail_late", "hlrSetBitrate", times=None)
    for _ in range(6):
        failed = await operator.mutate("setSpeedLimit", esimId=called["esim"]["id"], kbps=256)
        assert codes(failed) == ["PROVIDER_UNAVAILABLE"]
    renewed = await buyer.buy(next(each for each in italian if each["recurrence"]))

    await sandbox.request("POST", f"/{SLUG}/esims/{called['esim']['iccid']}/call")
    await sandbox.change(renewed["esim"]["iccid"], "renew")
    assert codes(await buyer.refund(called)) == ["NOT_REFUNDABLE"]
    for order in (called, renewed):
        await operator.usage(order["esim"])
        assert (await operator.order(order))["refundable"] is None
    assert "refunded" not in [sale["state"] for sale in await sandbox.sales(SLUG)]

    zone = {"networkProfileId": 79, "locationZoneName": "Mine", "tadigList": ["NOWHER"]}
    command = {"provider": SLUG, "operation": "createLocationZone", "arguments": zone}
    [error] = (await operator.mutate("providerCommand", **command))["errors"]
    assert "invalidTadigs NOWHER" in error["message"]
