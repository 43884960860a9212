"""Packages on an eSIM, its install state, and its install data."""

import segno

from app.core.sizes import GB, MB
from tests.support.client import codes
from tests.usage.steps import buy_esim, calls_to, import_fleet

PACKAGES = "packages { name state allowance usedBytes totalBytes remainingBytes expiresAt }"


async def test_each_package_has_its_own_allowance_unless_they_are_merged(
    sandbox, operator, subscriber
):
    held = {}
    for provider in ("esimtech", "esimdatastore"):
        esim = await buy_esim(operator, subscriber, provider)
        await sandbox.use(esim["iccid"], 250 * MB)
        extra = next(e for e in await subscriber.top_up_packages(esim) if e["dataBytes"] == GB)
        await subscriber.top_up(esim, extra)
        held[provider] = (await subscriber.esim(esim, PACKAGES))["packages"]

    first, second = held["esimtech"]
    assert (first["totalBytes"], first["remainingBytes"]) == (5 * GB, 5 * GB - 250 * MB)
    assert (second["totalBytes"], second["remainingBytes"]) == (GB, GB)
    assert first["expiresAt"] != second["expiresAt"]
    [merged] = held["esimdatastore"]
    assert (merged["state"], merged["usedBytes"], merged["totalBytes"]) == (
        "ACTIVE",
        250 * MB,
        6 * GB,
    )


async def test_a_qr_code_is_drawn_once_however_often_a_request_names_it(
    operator, subscriber, monkeypatch
):
    esim = await buy_esim(operator, subscriber, "esimfly")
    drawn, make_qr = [], segno.make_qr
    monkeypatch.setattr(segno, "make_qr", lambda *a, **k: drawn.append(a) or make_qr(*a, **k))
    aliases = " ".join(f"png{n}: qrCode" for n in range(20))

    shown = await subscriber.esim(esim, f"installation {{ {aliases} svg: qrCode(format: SVG) }}")

    kinds = sorted(image.partition(";")[0] for image in set(shown["installation"].values()))
    assert kinds == ["data:image/png", "data:image/svg+xml"]
    assert len(drawn) == 2


async def test_install_state_where_the_provider_tells(sandbox, operator, subscriber):
    told = await buy_esim(operator, subscriber, "esimfly")
    untold = await buy_esim(operator, subscriber, "esimdatastore")
    assert await subscriber.esim(told, "installState") == {"installState": "NOT_INSTALLED"}

    for esim in (told, untold):
        await sandbox.install(esim["iccid"])
        await operator.usage(esim)

    assert await subscriber.esim(told, "installState") == {"installState": "ENABLED"}
    assert await subscriber.esim(untold, "installState") == {"installState": None}

    await sandbox.use(told["iccid"], MB)
    assert (await operator.usage(told))["usedBytes"] == MB
    assert await subscriber.esim(told, "installState") == {"installState": "ENABLED"}


async def test_the_pin_and_apn_are_read_once_and_kept(sandbox, operator, subscriber):
    offered = await operator.packages(provider="esimfly", countries=["JP"])
    resold = next(each for each in offered if each["dataBytes"] == 2 * GB)
    esim = (await subscriber.buy(resold))["esim"]

    shown = await subscriber.esim(esim, "installation { pin apn }")
    assert shown["installation"]["pin"].isdigit()
    assert shown["installation"]["apn"]

    await sandbox.fault("esimfly", "server_error", times=None)
    assert await subscriber.esim(esim, "installation { pin apn }") == shown


async def test_an_imported_esims_code_is_fetched_when_first_asked_for(gateway, sandbox, operator):
    await import_fleet(gateway, "esimdatastore")
    [esim] = (await operator.data("{ esims(first: 1) { nodes { id iccid } } }"))["esims"]["nodes"]
    query = "query($id: ID!) { esim(id: $id) { installation { activationCode } } }"

    await sandbox.fault("esimdatastore", "server_error", "GET /esims/{id}", times=2)
    assert codes(await operator.raw(query, id=esim["id"])) == ["PROVIDER_UNAVAILABLE"]

    code = (await sandbox.inspect(esim["iccid"]))["activation_code"]
    for _ in range(3):
        shown = (await operator.data(query, id=esim["id"]))["esim"]["installation"]
        assert shown["activationCode"].endswith(code)
    assert await calls_to(sandbox, "esimdatastore", "GET /esims/{id}") == 2 + 1
