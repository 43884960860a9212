"""eSIMfly's particulars, through a whole gateway and the simulator."""

from app.core.sizes import GB, MB
from app.providers.esimfly import Adapter, Settings, endpoints
from tests.fleet.steps import fleet, sync
from tests.providers.esimfly.steps import SLUG
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually


async def open_shop(world):
    await world.prepare(providers=[SLUG], existing_esims=0)
    gateway = await world.gateway()
    await eventually(lambda: gateway.operator.packages(provider=SLUG))
    return gateway, gateway.operator, await gateway.operator.subscriber()


async def test_a_cut_in_cost_goes_through_and_an_installed_esim_offers_no_refund(world):
    _, operator, buyer = await open_shop(world)
    sandbox, package = world.sandbox, await operator.package(SLUG, "ES", GB)
    await buyer.buy(package)
    [sale] = await sandbox.sales(SLUG)
    assert str(sale["charged"]) == "1.30"
    await sandbox.request("PUT", f"/{SLUG}/packages/{sale['package']}", price="1.29")

    order = await buyer.buy(package)

    assert str(amount((await operator.order(order, "cost { amount }"))["cost"])) == "1.29"
    esim = order["esim"]
    await sandbox.install(esim["iccid"])
    await operator.usage(esim)
    assert (await operator.order(order))["refundable"] is None
    assert "REFUND" not in (await buyer.esim(esim))["actions"]
    assert codes(await operator.refund(order)) == ["NOT_REFUNDABLE"]

    await sandbox.use(esim["iccid"], MB)
    assert (await operator.usage(esim))["usedBytes"] == MB
    assert (await buyer.esim(esim, "installState"))["installState"] == "ENABLED"


async def test_a_phone_line_is_not_sold_for_more_than_it_has_abroad(world):
    _, _, buyer = await open_shop(world)

    def best(country):
        wanted = {"countries": [country], "minDataBytes": 30 * GB, "allowance": "LIMITED"}
        terms = {"maxPrice": "99", "idempotencyKey": key(), "waitSeconds": 30}
        return buyer.mutate("purchaseBestEsim", "order { esim { id } }", **wanted, **terms)

    assert (await best("FR"))["order"] is None
    esim = (await best("GB"))["order"]["esim"]

    async def described():
        return (shown := await buyer.esim(esim, "phoneNumber simPin"))["simPin"] and shown

    assert await eventually(described) == {"phoneNumber": "+12025550101", "simPin": "7001"}


async def test_every_esim_that_a_partial_cancel_ends_is_terminated(world):
    gateway, operator, _ = await open_shop(world)
    elsewhere = Adapter(Settings(**world.sandbox.settings_for(SLUG)), None)
    world.stack.push_async_callback(elsewhere.http.close)
    bought = await elsewhere.http.call(
        endpoints.ORDER, json={"packageCode": "9000001", "quantity": 3}
    )
    first, second, installed = (each["iccid"] for each in bought.body["esims"])
    await world.sandbox.install(installed)
    await sync(gateway, SLUG)
    [order] = (await fleet(operator))[first]["orders"]["nodes"]

    refund = (await operator.refund(order))["order"]["refund"]

    assert refund["status"] == "NEEDS_REVIEW"
    statuses = {iccid: esim["status"] for iccid, esim in (await fleet(operator)).items()}
    assert statuses == {first: "TERMINATED", second: "TERMINATED", installed: "READY"}
