"""Providers' webhooks: verified, stored once, and only ever a reason to ask."""

import asyncio
import json

import pytest
from sqlmodel import select

from app.core.sizes import GB
from app.inbox.tables import IncomingEvent
from app.infra.logs import configure_logging
from tests.metering.steps import deliver, entries, events, nxtl_event, until_handled
from tests.support.client import amount
from tests.support.waiting import eventually
from tests.usage.steps import buy_esim, until_esim

PING = {"id": "evt_1", "event": "test.ping"}


async def test_an_event_that_cannot_be_verified_changes_nothing(
    world, gateway, sandbox, operator, subscriber
):
    esim = await buy_esim(operator, subscriber, "esimfly")
    await sandbox.install(esim["iccid"])
    [real], ping = await events(sandbox, "esimfly", "esim.installed"), nxtl_event(PING)
    untimed = {"X-NXTL-Signature": ping["headers"]["X-NXTL-Signature"]}
    unset = await world.gateway(
        providers__nxtl__webhook_secret=None, providers__esimfly__webhook_secret=None
    )

    for status, *delivery in (
        (401, gateway, "esimfly", real | {"headers": {}}),
        (401, gateway, "esimfly", real | {"body": real["body"] + " "}),
        (401, gateway, "nxtl", ping | {"headers": untimed}),
        (401, gateway, "nxtl", nxtl_event(PING, secret="another")),
        (401, gateway, "nxtl", nxtl_event(PING, age=400)),
        (401, unset, "nxtl", nxtl_event(PING, secret="")),
        (401, unset, "esimfly", real),
        (400, gateway, "nxtl", nxtl_event("[1, 2")),
        (404, gateway, "esimtech", ping),
    ):
        assert (await deliver(*delivery)).status_code == status

    assert await gateway.services.db.count(select(IncomingEvent)) == 0
    assert (await deliver(gateway, "esimfly", real)).status_code == 200


async def test_an_event_delivered_many_times_at_once_is_new_once(gateway):
    event = nxtl_event(PING | {"data": {"iccid": "8999030000000000999", "job_id": "unknown"}})

    answers = await asyncio.gather(*(deliver(gateway, "nxtl", event) for _ in range(8)))

    assert sorted(each.json()["duplicate"] for each in answers) == [False] + [True] * 7
    await until_handled(gateway)


async def test_success_and_failure_in_either_order_or_at_once_give_one_outcome(world):
    # Polls are so far apart that only an event can settle an order.
    gateway = await world.gateway(providers__nxtl__poll_seconds=600)
    sandbox, package = world.sandbox, await gateway.operator.package("nxtl")
    price, names = amount(package["price"]), ["esim.provisioned", "esim.provision_failed"]

    async def in_turn(told):
        for event in told:
            await deliver(gateway, "nxtl", event)

    async def at_once(told):
        await asyncio.gather(*(deliver(gateway, "nxtl", event) for event in told * 2))

    for truth in names:
        for send, order_of_events in ((in_turn, names), (in_turn, names[::-1]), (at_once, names)):
            subscriber, succeeds = await gateway.operator.subscriber(), truth == names[0]
            seen = len(await sandbox.webhooks("nxtl"))
            if not succeeds:
                await sandbox.fault("nxtl", "fail_late", "purchase")
            order = (await subscriber.purchase(package, waitSeconds=0))["order"]
            real = json.loads((await events(sandbox, "nxtl", truth, since=seen))[0]["body"])

            await send(
                [
                    nxtl_event(real | {"id": real["id"] + name, "event": name})
                    for name in order_of_events
                ]
            )

            settled = await subscriber.until_order(order, "COMPLETED", "FAILED")
            await until_handled(gateway)
            assert settled["status"] == ("COMPLETED" if succeeds else "FAILED")
            assert await entries(subscriber, "ORDER") == ([-price] if succeeds else [])
            assert await subscriber.wallet() == (100 - price * succeeds, 0)


async def test_a_late_event_cannot_bring_back_an_old_state(gateway, sandbox, operator, subscriber):
    esim = await buy_esim(operator, subscriber, "nxtl")
    await sandbox.change(esim["iccid"], "suspend")
    [suspended] = await events(sandbox, "nxtl", "esim.suspended")
    await deliver(gateway, "nxtl", suspended)
    await until_esim(subscriber, esim, "status", {"status": "SUSPENDED"})

    await sandbox.change(esim["iccid"], "resume")
    await deliver(gateway, "nxtl", nxtl_event(json.loads(suspended["body"]) | {"id": "late"}))

    await until_esim(subscriber, esim, "status", {"status": "READY"})


@pytest.mark.slow
async def test_registered_webhooks_arrive_and_settle_an_order(world, gateway, sandbox):
    await sandbox.fault("nxtl", "server_error", "PUT /webhooks")
    await gateway.stop()
    finished = await world.command("register-webhooks", gateway.url + "/")

    assert finished.status == 1
    assert "nxtl: not registered" in finished.err
    assert f"esimfly: 5 kinds of event go to {gateway.url}/webhooks/esimfly" in finished.out
    name, secret = finished.out.splitlines()[-1].split("=")
    assert name == "ESIM_PROVIDERS__ESIMFLY__WEBHOOK_SECRET"

    restarted = await world.gateway(
        providers__esimfly__webhook_secret=secret, providers__esimfly__poll_seconds=600
    )
    await sandbox.request("PUT", "/esimfly/webhooks", url=f"{restarted.url}/webhooks/esimfly")
    subscriber = await restarted.operator.subscriber()
    await sandbox.fault("esimfly", "stay_pending", "purchase")
    package = await restarted.operator.package("esimfly")
    order = (await subscriber.purchase(package, waitSeconds=0))["order"]

    async def accepted():
        shown = await restarted.operator.order(order, "attempts { outcome }")
        return shown["attempts"] == [{"outcome": "ACCEPTED"}]

    await eventually(accepted)
    await sandbox.release("esimfly")

    esim = (await subscriber.until_order(order, "COMPLETED"))["esim"]
    await sandbox.use(esim["iccid"], 5 * GB)
    await until_esim(subscriber, esim, "status", {"status": "DEPLETED"})


async def test_a_secret_in_the_address_is_checked_and_kept_out_of_the_log(world, capfd):
    await world.prepare(providers=["esimaccess", "nxtl"])
    gateway = await world.gateway()
    unset = await world.gateway(providers__esimaccess__webhook_secret=None)
    address = gateway.services.inbox.address("esimaccess", gateway.url)
    plain, _, secret = address.partition("?token=")
    event = {"notifyType": "CHECK_HEALTH", "notifyId": "1", "content": {}}

    async def statuses(url):
        answers = await gateway.http.head(url), await gateway.http.post(url, json=event)
        return [each.status_code for each in answers]

    configure_logging("debug", "json")
    try:
        assert await statuses(address) == [200, 200]
        for wrong in (plain, f"{plain}?token=", f"{address}x", address[:-1], f"{plain}?token=%FF"):
            assert await statuses(wrong) == [401, 401]
        assert await statuses(f"{unset.url}/webhooks/esimaccess?token=") == [401, 401]
        assert await statuses(f"{gateway.url}/webhooks/nxtl") == [200, 401]
        await gateway.services.providers["esimaccess"].register_webhook(address)
        logged = capfd.readouterr().err
    finally:
        with capfd.disabled():
            configure_logging("warning", "text")

    assert "/webhooks/esimaccess" in logged
    assert secret not in logged
    assert unset.services.inbox.address("esimaccess", unset.url) is None


@pytest.mark.slow
async def test_registering_says_what_must_be_done_by_hand(world):
    await world.prepare(providers=["airalo", "esimaccess", "esimgo"])
    gateway = await world.gateway()

    finished = await world.command("register-webhooks", gateway.url)

    assert (finished.status, finished.err) == (0, "")
    airalo, access, go = finished.out.splitlines()
    assert airalo == f"airalo: 2 kinds of event go to {gateway.url}/webhooks/airalo"
    assert access.endswith("/webhooks/esimaccess?token=[hidden]")
    assert go.startswith(f"esimgo: register {gateway.url}/webhooks/esimgo yourself. ")
