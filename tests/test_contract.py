"""The same journey over every installed provider that has a simulator, ours or another package's.

What a provider should be able to do is read from its simulator, and not from its adapter.
"""

import base64
import io
from decimal import ROUND_CEILING, Decimal

import pytest
import zxingcpp
from PIL import Image

from app.core.sizes import GB, MB
from app.providers.plugins import installed_plugins
from app.sandbox.roster import all_simulators
from app.sandbox.simulator import Options
from tests.support.client import amount, codes
from tests.support.waiting import eventually

SIMULATED = [slug for slug, plugin in installed_plugins().items() if plugin.simulator]

pytestmark = pytest.mark.parametrize("provider", SIMULATED)


@pytest.fixture
async def gateway(world, provider):
    await world.prepare(providers=[provider])
    return await world.gateway()


@pytest.fixture
def can(provider):
    [simulator] = all_simulators(Options(existing_esims=0), [provider])
    purposes = {purpose.upper() for route in simulator.table for purpose in route.purposes}
    return purposes & {"TOP_UP", "SUSPEND", "REFUND"}


@pytest.fixture
async def package(operator, provider):
    """Its cheapest plain package of 4 GB or more, or its pay-as-you-go one."""

    async def listed():
        metered = await operator.packages(provider=provider, allowance="PAY_AS_YOU_GO")
        sized = await operator.packages(provider=provider, allowance="LIMITED", minDataBytes=4 * GB)
        return next((each for each in sized + metered if not each["recurrence"]), None)

    return await eventually(listed)


def in_cents(charged):
    return Decimal(charged).quantize(Decimal("0.01"), ROUND_CEILING)


def scan(data_uri):
    image = Image.open(io.BytesIO(base64.b64decode(data_uri.partition("base64,")[2])))
    return zxingcpp.read_barcode(image.convert("L")).text


async def test_buy_install_use_top_up_suspend_and_resume(
    provider, can, package, sandbox, operator, subscriber
):
    metered, size = package["allowance"] == "PAY_AS_YOU_GO", package["dataBytes"]
    order = await subscriber.buy(package)
    esim, price = order["esim"], amount(package["price"])

    [sale] = await sandbox.sales(provider)
    assert (sale["iccid"], sale["state"]) == (esim["iccid"], "delivered")
    assert await subscriber.wallet() == (100 - price, 0)
    assert esim["status"] == "READY"
    assert set(esim["actions"]) == can
    booked = await operator.order(order, "cost { amount } provider { slug } providerReference")
    assert booked["provider"]["slug"] == provider
    assert booked["providerReference"] == sale["reference"]
    assert (amount(booked["cost"]) if booked["cost"] else 0) == in_cents(sale["charged"])

    shown = (await subscriber.esim(esim, "installation { activationCode qrCode }"))["installation"]
    code = (await sandbox.inspect(esim["iccid"]))["activation_code"]
    assert shown["activationCode"] == scan(shown["qrCode"])
    assert shown["activationCode"].endswith(code)
    assert not (await operator.usage(esim))["usedBytes"]

    await sandbox.use(esim["iccid"], 1250 * MB)
    usage = await operator.usage(esim)
    assert usage["usedBytes"] == 1250 * MB
    assert usage["totalBytes"] == size
    assert usage["remainingBytes"] == (None if metered else size - 1250 * MB)
    assert (await subscriber.esim(esim))["status"] == "ACTIVE"

    if "TOP_UP" in can:
        extra = next(each for each in await subscriber.top_up_packages(esim) if each["dataBytes"])
        topped = (await subscriber.top_up(esim, extra))["order"]
        assert (topped["kind"], topped["status"]) == ("TOP_UP", "COMPLETED")
        assert await subscriber.wallet() == (100 - price - amount(extra["price"]), 0)
        assert (await subscriber.usage(esim, None))["totalBytes"] == size + extra["dataBytes"]
    else:
        assert await subscriber.top_up_packages(esim) == []
        assert codes(await subscriber.top_up(esim, package)) == ["NOT_SUPPORTED"]

    suspended = await subscriber.suspend(esim)
    if "SUSPEND" in can:
        assert (codes(suspended), suspended["esim"]["status"]) == ([], "SUSPENDED")
        assert suspended["esim"]["actions"] == ["RESUME"]
        assert (await sandbox.inspect(esim["iccid"]))["suspended"]
        assert (await subscriber.resume(esim))["esim"]["status"] == "ACTIVE"
    else:
        assert codes(suspended) == ["NOT_SUPPORTED"]
    assert not (await sandbox.inspect(esim["iccid"]))["suspended"]


async def test_refund_an_unused_esim_once(provider, can, package, sandbox, operator, subscriber):
    order = await subscriber.buy(package)
    refunded = await subscriber.refund(order)
    [sale] = await sandbox.sales(provider)

    if "REFUND" not in can:
        assert (codes(refunded), order["refundable"]) == (["NOT_SUPPORTED"], None)
        assert sale["state"] == "delivered"
        return
    fee = sale["charged"] - sale["returned"]  # what the provider keeps; there is no markup
    after = refunded["order"]
    assert (after["refund"]["status"], sale["state"]) == ("COMPLETED", "refunded")
    assert amount(after["refund"]["amount"]) == amount(order["refundable"])
    assert amount(order["refundable"]) == amount(order["price"]) - fee
    assert (after["esim"]["status"], after["esim"]["actions"]) == ("TERMINATED", [])
    assert after["refundable"] is None
    assert await subscriber.refund(order) == refunded
    assert await subscriber.wallet() == (100 - fee, 0)


async def test_a_subscriber_cannot_refund_what_they_used(
    provider, can, package, sandbox, operator, subscriber
):
    order = await subscriber.buy(package)
    await subscriber.usage(order["esim"])  # the last reading says that it is unused
    await sandbox.use(order["esim"]["iccid"], 20 * MB)

    refused = await subscriber.refund(order)

    assert codes(refused) == ["NOT_REFUNDABLE" if "REFUND" in can else "NOT_SUPPORTED"]
    assert [sale["state"] for sale in await sandbox.sales(provider)] == ["delivered"]
    assert (await subscriber.wallet())[0] <= 100 - amount(order["price"])


async def test_capabilities_and_balance(provider, can, sandbox, operator):
    query = "{ providers { slug capabilities wallet { balance { amount currency } } } }"
    [shown] = [
        each for each in (await operator.data(query))["providers"] if each["slug"] == provider
    ]
    books = await sandbox.books(provider)

    core = {"PURCHASE", "USAGE", "TOP_UP", "SUSPEND", "REFUND"}
    assert core.intersection(shown["capabilities"]) == {"PURCHASE", "USAGE"} | can
    assert amount(shown["wallet"]["balance"]) == round(Decimal(books["balance"]), 2)
    assert shown["wallet"]["balance"]["currency"] == books["currency"]
