"""The official `stripe` package against the simulator."""

import asyncio

import pytest
import stripe

from app.sandbox.simulator import Options
from app.sandbox.stripe import StripeSimulator
from app.sandbox.stripe.simulator import signature
from tests.support.sandbox import controlled_sandbox
from tests.support.waiting import eventually

stripe.enable_telemetry = False


@pytest.fixture
async def sandbox():
    async with controlled_sandbox(StripeSimulator(Options(limits=False, settle_seconds=0))) as run:
        yield run


@pytest.fixture
async def api(sandbox):
    url, http = sandbox.environment["ESIM_STRIPE__BASE_URL"], stripe.AIOHTTPClient(timeout=30)
    yield stripe.StripeClient(
        sandbox.environment["ESIM_STRIPE__SECRET_KEY"],
        base_addresses=dict.fromkeys(("api", "connect", "files", "meter_events"), url),
        max_network_retries=0,
        http_client=http,
    ).v1
    await http.close_async()


async def start(api, key=None, **changes):
    asked = {"amount": 1000, "currency": "usd", "capture_method": "manual"} | changes
    return await api.payment_intents.create_async(asked, {"idempotency_key": key} if key else {})


async def paid(api, method="pm_card_visa"):
    intent = await start(api, capture_method="automatic")
    return await api.payment_intents.confirm_async(intent.id, {"payment_method": method})


async def refusal(call):
    with pytest.raises(stripe.StripeError) as caught:
        await call
    error = caught.value
    return error.http_status, error.json_body["error"].get("code") or error.error.type


async def test_decline_authorize_capture_and_refund(api, sandbox):
    intents = api.payment_intents
    intent = await start(api, metadata={"order": "a&b=ü"}, allowed_payment_method_types=["card"])
    declined = intents.confirm_async(intent.id, {"payment_method": "pm_card_visa_chargeDeclined"})
    assert await refusal(declined) == (402, "card_declined")
    assert (await intents.retrieve_async(intent.id)).status == "requires_payment_method"

    await intents.confirm_async(intent.id, {"payment_method": "pm_card_visa"})
    held = await intents.retrieve_async(intent.id, {"expand": ["latest_charge"]})
    charge = held.latest_charge
    assert (held.status, held.amount_capturable) == ("requires_capture", 1000)
    assert held.metadata.to_dict() == {"order": "a&b=ü"}
    assert charge.payment_method_details.card.capture_before == charge.created + 7 * 86_400

    expand = ["latest_charge.balance_transaction"]
    taken = await intents.capture_async(intent.id, {"amount_to_capture": 800, "expand": expand})
    assert (taken.amount_received, taken.latest_charge.balance_transaction.fee) == (800, 53)
    for again in (intents.capture_async(intent.id), intents.cancel_async(intent.id)):
        assert await refusal(again) == (400, "payment_intent_unexpected_state")

    for amount in (300, 500):
        await api.refunds.create_async({"payment_intent": intent.id, "amount": amount})
    nothing_left = api.refunds.create_async({"payment_intent": intent.id})
    assert await refusal(nothing_left) == (400, "charge_already_refunded")
    refunds = await api.refunds.list_async({"payment_intent": intent.id, "limit": 1})
    assert [each.amount async for each in refunds.auto_paging_iter()] == [500, 300]
    assert (await sandbox.books("stripe"))["balances"] == {"usd": -53}


async def test_events_carry_a_signature_that_the_package_accepts(api, sandbox):
    await paid(api)
    secret = sandbox.environment["ESIM_STRIPE__WEBHOOK_SECRET"]
    events = [
        stripe.Webhook.construct_event(each["body"], each["headers"]["Stripe-Signature"], secret)
        for each in await sandbox.webhooks("stripe")
    ]
    assert [(each.type, each.data.object.status) for each in events] == [
        ("payment_intent.created", "requires_payment_method"),
        ("payment_intent.succeeded", "succeeded"),
    ]
    assert signature(b'{"id":"evt_1","object":"event"}', "example-secret", 1_800_000_000) == (
        "t=1800000000,v1=b8ba3fbdbaa6e78756496c85c87cb44f3202e43f32a2fbfcc9ad162a47902152"
    )


async def test_a_key_keeps_its_first_answer_even_an_error(api, sandbox):
    first, again = await start(api, "one"), await start(api, "one")
    assert (again.id, again.last_response.headers["Idempotent-Replayed"]) == (first.id, "true")
    assert await refusal(start(api, "one", amount=999)) == (400, "idempotency_error")

    await sandbox.fault("stripe", "saved_error_done", "start")
    for _ in range(2):
        assert await refusal(start(api, "two")) == (500, "api_error")

    await sandbox.fault("stripe", "delay", "start", seconds=600)
    slow = asyncio.create_task(start(api, "three"))

    async def has_begun():
        return len(await sandbox.payments()) == 3

    await eventually(has_begun)
    assert await refusal(start(api, "three")) == (409, "idempotency_key_in_use")
    slow.cancel()
    assert [each["key"] for each in await sandbox.payments()] == ["one", "two", "three"]


async def test_bad_parameters_are_refused_and_not_saved(api, sandbox):
    for changes, code in [
        ({"amount": 49}, "amount_too_small"),
        ({"amount": 17_499, "currency": "huf"}, "amount_too_small"),
        ({"amount": 10**8}, "amount_too_large"),
        ({"amount": 1005, "currency": "kwd"}, "invalid_amount"),
        ({"amount": 50_050, "currency": "isk"}, "invalid_amount"),
        ({"payment_method_types": ["card"]}, "payment_method_types_no_longer_supported"),
        ({"colour": "red"}, "parameter_unknown"),
    ]:
        assert await refusal(start(api, "key", **changes)) == (400, code)
    assert await refusal(api.payment_intents.retrieve_async("pi_x")) == (404, "resource_missing")
    assert (await start(api, "key")).amount == 1000


async def test_the_test_cards_and_the_bank(api, sandbox):
    challenged = await paid(api, "pm_card_authenticationRequired")
    assert challenged.status == "requires_action"
    assert (await sandbox.change_payment(challenged.id, "authenticate"))["captured"] == 1000

    for method, first, last in [
        ("pm_card_pendingRefund", "pending", "succeeded"),
        ("pm_card_refundFail", "succeeded", "failed"),
    ]:
        refund = await api.refunds.create_async({"payment_intent": (await paid(api, method)).id})
        assert refund.status == first
        assert (await api.refunds.retrieve_async(refund.id)).status == last

    disputed = await paid(api, "pm_card_createDispute")
    barred = api.refunds.create_async({"payment_intent": disputed.id})
    assert await refusal(barred) == (400, "charge_disputed")
    await sandbox.change_payment(disputed.id, "win_dispute")
    [dispute] = (await api.disputes.list_async({"payment_intent": disputed.id})).data
    assert (dispute.status, [each.net for each in dispute.balance_transactions]) == (
        "won",
        [-2500, 1000],
    )

    lapsing = await start(api)
    await sandbox.pay(lapsing.client_secret)
    await sandbox.change_payment(lapsing.id, "expire")
    assert (await api.payment_intents.retrieve_async(lapsing.id)).cancellation_reason == "expired"
