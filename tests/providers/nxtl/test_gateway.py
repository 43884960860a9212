"""Through a whole gateway, with a key that may sell but may not read usage."""

from app.sandbox.nxtl.partner import SALES_KEY
from tests.support.client import codes
from tests.support.waiting import eventually


async def test_a_missing_scope_stops_neither_sales_nor_the_news_of_a_termination(world):
    await world.prepare(providers=["nxtl"], existing_esims=0)
    gateway, sandbox = await world.gateway(providers__nxtl__api_key=SALES_KEY), world.sandbox
    operator, buyer = gateway.operator, await gateway.operator.subscriber()
    [package, _] = await eventually(lambda: operator.packages(provider="nxtl"))
    await sandbox.request("PUT", "/nxtl/webhooks", url=f"{gateway.url}/webhooks/nxtl")

    for _ in range(6):
        refused = await operator.raw('{ providerQuery(provider: "nxtl", operation: "thresholds") }')
        assert codes(refused) == ["PROVIDER_UNAVAILABLE"]
    esim = (await buyer.buy(package))["esim"]
    await sandbox.change(esim["iccid"], "terminate")

    async def ended():
        return (await buyer.esim(esim))["status"] == "TERMINATED"

    await eventually(ended)
