from email.utils import format_datetime

import pytest
from sqlmodel import select
from standardwebhooks import WebhookVerificationError

from app.core import clock
from app.infra.jobs import Job
from app.outbox.courier import _BACK_OFF, DELIVER_WEBHOOK
from app.settings import Settings
from tests.outbox.receiver import add_endpoint, log_of, outcome, ping, receiving
from tests.support.client import codes
from tests.support.waiting import eventually


@pytest.fixture
async def gateway(world):
    return await world.gateway(
        webhook_allow_private=True, webhook_retry_seconds=0.000005, alert_seconds=0.2
    )


@pytest.fixture
async def receiver(gateway):
    async with receiving() as receiver:
        yield receiver


async def test_every_kind_of_event_arrives_once_signed_and_without_secrets(
    world, sandbox, operator, receiver
):
    await operator.subscriber(credit=7)  # before there is an endpoint
    await world.gateway(webhook_allow_private=True)  # a second courier
    _, secret = await add_endpoint(operator, f"{receiver.url}/all")
    await add_endpoint(operator, f"{receiver.url}/some", eventTypes=["order.completed"])

    subscriber = await operator.subscriber(name="Test User", email="user@example.com")
    order = await subscriber.buy(await operator.package("esimfly"))
    code = (await sandbox.inspect(order["esim"]["iccid"]))["activation_code"]
    await subscriber.refund(order)
    rule = {"name": "Low", "metric": "SUBSCRIBER_BALANCE", "threshold": "500"}
    await operator.must("createAlertRule", subscriberId=subscriber.id, **rule)

    expected = {
        *("order.created", "order.completed", "refund.pending", "refund.completed"),
        *("esim.created", "esim.status_changed", "wallet.credited", "wallet.debited"),
        "alert.fired",
    }
    await eventually(lambda: expected <= {each.type for each in receiver.at("/all")})
    await eventually(lambda: receiver.at("/some"))

    events = [each.verified(secret) for each in receiver.at("/all")]
    assert {event["data"]["subscriberId"] for event in events} == {subscriber.id}
    assert len({each.headers["webhook-id"] for each in receiver.at("/all")}) == len(events)
    [completed] = [event["data"] for event in events if event["type"] == "order.completed"]
    assert (completed["orderId"], completed["price"]) == (order["id"], order["price"])
    assert completed["esimId"] == order["esim"]["id"]
    assert [each.type for each in receiver.at("/some")] == ["order.completed"]
    for private in (code.split("$")[2], "Test User", "user@example.com"):
        assert private not in str(events)


async def test_a_delivery_is_retried_logged_given_up_and_replayed(operator, receiver):
    endpoint, secret = await add_endpoint(operator, receiver.url)

    receiver.statuses = [500, 404, 200]
    taken = await ping(operator, endpoint)
    assert (taken["status"], taken["attempts"], taken["error"]) == ("DELIVERED", 3, None)
    assert [each.verified(secret)["type"] for each in receiver.received] == ["ping"] * 3
    assert {each.headers["webhook-id"] for each in receiver.received} == {taken["eventId"]}

    receiver.statuses = [307]
    lost = await ping(operator, endpoint)
    assert (lost["status"], lost["attempts"], lost["responseStatus"]) == ("FAILED", 12, 307)
    assert receiver.at("/moved") == []

    receiver.statuses = [204]
    again = await outcome(operator, "replayWebhookDelivery", deliveryId=lost["id"])
    assert (again["status"], again["attempts"]) == ("DELIVERED", 1)
    assert receiver.received[-1].headers["webhook-id"] == lost["eventId"]
    assert receiver.received[-1].body.decode() == lost["body"]
    assert await log_of(operator) == [again, lost, taken]


async def test_retry_after_is_obeyed_by_all_of_an_endpoints_deliveries(gateway, operator, receiver):
    await add_endpoint(operator, receiver.url)
    receiver.statuses, receiver.headers = [429, 204], {"Retry-After": "2"}

    async def tried():
        return [each for each in await log_of(operator) if each["attempts"]]

    subscriber = await operator.subscriber()
    await eventually(tried)
    await operator.credit(subscriber, 1)
    await eventually(lambda: len(receiver.received) == 3)

    refused, *later = receiver.received
    assert all(each.at - refused.at >= 2 for each in later)

    tomorrow = format_datetime(clock.in_seconds(20 * 3600), usegmt=True)
    receiver.statuses, receiver.headers = [500], {"Retry-After": tomorrow}
    await operator.credit(subscriber, 1)

    async def put_off():
        waiting = select(Job).filter_by(kind=DELIVER_WEBHOOK, token=None)
        return await gateway.services.db.all(waiting.where(Job.run_at > clock.in_seconds(71_000)))

    await eventually(put_off)


def test_a_delivery_is_tried_for_three_days():
    assert 72 <= sum(_BACK_OFF) * Settings.model_fields["webhook_retry_seconds"].default / 3600 < 76


async def test_both_secrets_sign_during_a_rotation(operator, receiver):
    endpoint, first = await add_endpoint(operator, receiver.url)

    second = (await operator.must("rotateWebhookSecret", "secret", endpointId=endpoint))["secret"]
    await ping(operator, endpoint)
    assert receiver.received[-1].verified(first) == receiver.received[-1].verified(second)

    at_once = {"endpointId": endpoint, "overlapSeconds": 0}
    third = (await operator.must("rotateWebhookSecret", "secret", **at_once))["secret"]
    await ping(operator, endpoint)
    assert receiver.received[-1].verified(third)["data"] == {"endpointId": endpoint}
    for retired in (first, second):
        with pytest.raises(WebhookVerificationError):
            receiver.received[-1].verified(retired)


async def test_410_disables_an_endpoint_until_it_is_switched_on(operator, receiver):
    endpoint, _ = await add_endpoint(operator, receiver.url)
    receiver.statuses = [410, 204]

    assert (await ping(operator, endpoint))["attempts"] == 1
    listed = await operator.data("{ webhookEndpoints { enabled } }")
    assert listed["webhookEndpoints"] == [{"enabled": False}]
    assert (await ping(operator, endpoint))["error"] == "The endpoint is disabled."
    assert len(receiver.received) == 1

    updated = await operator.must(
        "updateWebhookEndpoint", "secret", endpointId=endpoint, enabled=True
    )
    assert updated["secret"] is None
    assert (await ping(operator, endpoint))["status"] == "DELIVERED"

    await operator.must("deleteWebhookEndpoint", endpointId=endpoint)
    assert await log_of(operator) == []
    assert codes(await operator.mutate("pingWebhookEndpoint", endpointId=endpoint)) == ["NOT_FOUND"]


async def test_an_endpoint_that_hangs_holds_up_no_other(operator, receiver):
    hanging, _ = await add_endpoint(operator, f"{receiver.url}/hang")
    healthy, _ = await add_endpoint(operator, receiver.url)
    for _ in range(13):
        await operator.must("pingWebhookEndpoint", endpointId=hanging)

    assert (await ping(operator, healthy))["status"] == "DELIVERED"
    assert sum(entry["attempts"] for entry in await log_of(operator)) == 1
    assert len(receiver.at("/hang")) <= 4


async def test_a_silent_or_absent_endpoint_is_logged_as_such(operator, monkeypatch):
    monkeypatch.setattr("app.outbox.courier._TIMEOUT_SECONDS", 0.5)
    monkeypatch.setattr("app.outbox.courier._BACK_OFF", ())
    async with receiving() as receiver:
        endpoint, _ = await add_endpoint(operator, f"{receiver.url}/hang")
        assert (await ping(operator, endpoint))["error"] == "No answer within 0.5 s."
    monkeypatch.setattr("app.outbox.courier._TIMEOUT_SECONDS", 30)
    assert (await ping(operator, endpoint))["error"] == "The connection failed (ConnectError)."


async def test_only_an_admin_key_manages_webhooks(operator, subscriber, receiver):
    for caller in (subscriber, await operator.api_key("SALES", "SUPPORT", "FINANCE")):
        refused = await caller.try_mutate("createWebhookEndpoint", url=receiver.url)
        assert codes(refused) == ["FORBIDDEN"]
        listed = await caller.raw("{ webhookEndpoints { id } webhookDeliveries { totalCount } }")
        assert codes(listed) == ["FORBIDDEN"] * 2
    unknown = await operator.mutate("createWebhookEndpoint", url=receiver.url, eventTypes=["x"])
    assert unknown["errors"][0]["field"] == "eventTypes"
