"""The same journey over every adapter. A new provider passes when it is added to PROVIDERS."""

import base64
import io
from decimal import Decimal

import pytest
import zxingcpp
from PIL import Image

from app.core.sizes import GB, MB
from tests.support.client import PROVIDERS, amount, codes

pytestmark = [pytest.mark.both_stores, pytest.mark.parametrize("provider", PROVIDERS)]

CAN = {
    "esimdatastore": {"TOP_UP", "REFUND"},
    "esimfly": {"TOP_UP", "SUSPEND", "REFUND"},
    "nxtl": {"SUSPEND"},
    "esimtech": {"TOP_UP", "SUSPEND", "REFUND"},
}
KEPT_FEE = {"esimdatastore": Decimal("0.50")}


def scan(data_uri):
    image = Image.open(io.BytesIO(base64.b64decode(data_uri.partition("base64,")[2])))
    return zxingcpp.read_barcode(image.convert("L")).text


async def test_buy_install_use_top_up_suspend_and_resume(provider, sandbox, operator, subscriber):
    package = await operator.package(provider)
    metered = package["allowance"] == "PAY_AS_YOU_GO"
    order = await subscriber.buy(package)
    esim, price = order["esim"], amount(package["price"])

    [sale] = await sandbox.sales(provider)
    assert (sale["iccid"], sale["state"]) == (esim["iccid"], "delivered")
    assert await subscriber.wallet() == (100 - price, 0)
    assert esim["status"] == "READY"
    assert set(esim["actions"]) == CAN[provider]
    booked = await operator.order(order, "cost { amount } provider { slug } providerReference")
    assert booked["provider"]["slug"] == provider
    assert booked["providerReference"] == sale["reference"]
    assert (amount(booked["cost"]) if booked["cost"] else 0) == sale["charged"]

    shown = (await subscriber.esim(esim, "installation { activationCode qrCode }"))["installation"]
    code = (await sandbox.inspect(esim["iccid"]))["activation_code"]
    assert shown["activationCode"] == scan(shown["qrCode"])
    assert shown["activationCode"].endswith(code)
    assert not (await operator.usage(esim))["usedBytes"]

    await sandbox.use(esim["iccid"], 1250 * MB)
    usage = await operator.usage(esim)
    assert usage["usedBytes"] == 1250 * MB
    assert usage["totalBytes"] == (None if metered else 5_368_709_120)
    assert usage["remainingBytes"] == (None if metered else 5 * GB - 1250 * MB)
    assert (await subscriber.esim(esim))["status"] == "ACTIVE"

    if "TOP_UP" in CAN[provider]:
        extra = next(each for each in await subscriber.top_up_packages(esim) if each["dataBytes"])
        topped = (await subscriber.top_up(esim, extra))["order"]
        assert (topped["kind"], topped["status"]) == ("TOP_UP", "COMPLETED")
        assert await subscriber.wallet() == (100 - price - amount(extra["price"]), 0)
        assert (await subscriber.usage(esim, None))["totalBytes"] == 5 * GB + extra["dataBytes"]
    else:
        assert await subscriber.top_up_packages(esim) == []
        assert codes(await subscriber.top_up(esim, package)) == ["NOT_SUPPORTED"]

    suspended = await subscriber.suspend(esim)
    if "SUSPEND" in CAN[provider]:
        assert (codes(suspended), suspended["esim"]["status"]) == ([], "SUSPENDED")
        assert suspended["esim"]["actions"] == ["RESUME"]
        assert (await sandbox.inspect(esim["iccid"]))["suspended"]
        assert (await subscriber.resume(esim))["esim"]["status"] == "ACTIVE"
    else:
        assert codes(suspended) == ["NOT_SUPPORTED"]
    assert not (await sandbox.inspect(esim["iccid"]))["suspended"]


async def test_refund_an_unused_esim_once(provider, sandbox, operator, subscriber):
    order = await subscriber.buy(await operator.package(provider))
    refunded = await subscriber.refund(order)
    [sale] = await sandbox.sales(provider)

    if "REFUND" not in CAN[provider]:
        assert (codes(refunded), order["refundable"]) == (["NOT_SUPPORTED"], None)
        assert sale["state"] == "delivered"
        return
    fee = KEPT_FEE.get(provider, 0)
    after = refunded["order"]
    assert (after["refund"]["status"], sale["state"]) == ("COMPLETED", "refunded")
    assert amount(after["refund"]["amount"]) == amount(order["refundable"])
    assert amount(order["refundable"]) == amount(order["price"]) - fee
    assert (after["esim"]["status"], after["esim"]["actions"]) == ("TERMINATED", [])
    assert after["refundable"] is None
    assert await subscriber.refund(order) == refunded
    assert await subscriber.wallet() == (100 - fee, 0)


async def test_a_subscriber_cannot_refund_what_they_used(provider, sandbox, operator, subscriber):
    order = await subscriber.buy(await operator.package(provider))
    await subscriber.usage(order["esim"])  # the last reading says that it is unused
    await sandbox.use(order["esim"]["iccid"], 20 * MB)

    refused = await subscriber.refund(order)

    assert codes(refused) == ["NOT_REFUNDABLE" if "REFUND" in CAN[provider] else "NOT_SUPPORTED"]
    assert [sale["state"] for sale in await sandbox.sales(provider)] == ["delivered"]
    assert (await subscriber.wallet())[0] <= 100 - amount(order["price"])


async def test_capabilities_and_balance(provider, sandbox, operator):
    query = "{ providers { slug capabilities wallet { balance { amount currency } } } }"
    [shown] = [
        each for each in (await operator.data(query))["providers"] if each["slug"] == provider
    ]
    books = await sandbox.books(provider)

    core = {"PURCHASE", "USAGE", "TOP_UP", "SUSPEND", "REFUND"}
    assert core.intersection(shown["capabilities"]) == {"PURCHASE", "USAGE"} | CAN[provider]
    assert amount(shown["wallet"]["balance"]) == round(Decimal(books["balance"]), 2)
    assert shown["wallet"]["balance"]["currency"] == books["currency"]
