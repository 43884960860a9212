"""Stripe's dialect: its units, its signatures and its keys."""

import json
import time
from decimal import Decimal

import pytest
from sqlmodel import select

from app.core.errors import Refusal
from app.core.faults import BadSetting
from app.core.money import Money
from app.infra.jobs import Job
from app.payments.stripe.adapter import Stripe
from app.payments.stripe.amounts import check_amount, from_units, to_units
from app.payments.stripe.settings import StripeSettings
from app.payments.tables import CardPayment
from app.providers.errors import Garbled
from app.sandbox.stripe.simulator import signature
from app.settings import settings_from
from tests.payments.steps import at_stripe, card_gateway, paid, start, started
from tests.support.client import codes
from tests.support.waiting import eventually

KEYS = {"secret_key": "sk_test_x", "publishable_key": "pk_test_x"}


@pytest.mark.parametrize(
    ("currency", "amount", "sent", "inexact"),
    [
        ("USD", "12.34", 1234, "0.49"),
        ("JPY", "1234", 1234, "49"),
        ("HUF", "1234", 123_400, "174"),
        ("ISK", "1234", 123_400, "1000000"),
        ("KWD", "12.340", 12_340, "12.345"),
    ],
)
async def test_the_exact_amount_is_sent(world, currency, amount, sent, inexact):
    gateway = await card_gateway(
        world, providers=(), currency=currency, stripe__wallet_deposits=True
    )
    subscriber = await gateway.operator.subscriber(credit=0)
    assert codes(await start(subscriber, walletAmount=inexact)) == ["AMOUNT_NOT_CHARGEABLE"]

    payment = await paid(subscriber, world.sandbox, walletAmount=amount)

    [booked] = await world.sandbox.payments()
    assert (booked["id"], booked["currency"]) == (payment["intent"], currency.lower())
    assert (booked["amount"], booked["captured"]) == (sent, sent)
    assert await subscriber.wallet() == (Decimal(amount), 0)


def test_units_go_by_stripes_table_and_not_by_ours():
    for currency, amount, units in (
        ("UGX", 5000, 500_000),
        ("IDR", 9000, 900_000),
        ("KRW", 900, 900),
    ):
        money = Money.of(Decimal(amount), currency)
        assert (to_units(money), from_units(units, currency.lower())) == (units, money)
    assert to_units(Money.of(Decimal("1.231"), "KWD")) == 1240  # a refund favours the subscriber
    with pytest.raises(Refusal, match="cannot be charged in IQD"):
        check_amount(Money.of(Decimal(5000), "IQD"), "amount")


async def test_a_signature_matches_the_published_vector(monkeypatch):
    stripe = Stripe(StripeSettings(**KEYS, webhook_secret="example-secret"), None)
    digest = "b8ba3fbdbaa6e78756496c85c87cb44f3202e43f32a2fbfcc9ad162a47902152"
    monkeypatch.setattr(time, "time", lambda: 1_800_000_100)
    headers = {"stripe-signature": f"t=1800000000,v1={'0' * 64},v1={digest},v0=old"}
    with pytest.raises(Garbled):  # so it passed the signature, and is only no whole event
        stripe.read_webhook(headers, b'{"id":"evt_1","object":"event"}')
    await stripe.close()


async def test_an_unsigned_old_foreign_or_other_mode_event_changes_nothing(world):
    gateway = await card_gateway(world, webhooks=False, providers=(), stripe__wallet_deposits=True)
    subscriber, db = await gateway.operator.subscriber(credit=0), gateway.services.db
    payment = await started(subscriber, walletAmount="5")
    await subscriber.must("cancelCardPayment", paymentId=payment["id"])
    jobs = select(Job).filter_by(key=payment["id"])

    async def at_rest():
        return not await db.count(jobs)

    def event(intent=payment["intent"], **changes):
        subject = {"id": "re_1", "payment_intent": intent, "status": "succeeded", "amount": 500}
        told = {"id": "evt_1", "type": "refund.created", "livemode": False} | changes
        return json.dumps(told | {"data": {"object": subject}}).encode()

    async def deliver(body, header):
        headers = {} if header is None else {"Stripe-Signature": header}
        url = f"{gateway.url}/webhooks/stripe"
        return (await gateway.http.post(url, content=body, headers=headers)).status_code

    await eventually(at_rest)
    [before], body, now = await db.all(select(CardPayment)), event(), int(time.time())
    for header in (
        None,
        "t=,v1=",
        f"t={'9' * 5000},v1=0",
        signature(body, "whsec_other"),
        signature(body, at=now - 400),
        signature(body, at=now + 400),
        signature(body + b" "),
    ):
        assert await deliver(body, header) == 401
    for other in (event("pi_foreign"), event(livemode=True), event(type="customer.created")):
        assert await deliver(other, signature(other)) == 200
    for garbled in (b"\xff\xfe", b"[]", b"{}"):
        assert await deliver(garbled, signature(garbled)) == 400
    assert await at_rest()
    assert (await db.all(select(CardPayment)))[0].reads == before.reads

    # Even a good event only prompts a look.
    assert await deliver(body, signature(body)) == 200
    await eventually(at_rest)
    assert (await db.all(select(CardPayment)))[0].reads == before.reads + 1
    assert await subscriber.wallet() == (0, 0)
    assert (await at_stripe(world.sandbox, payment))["status"] == "canceled"


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"secret_key": "sk_test_x"}, "PUBLISHABLE_KEY"),
        ({"publishable_key": "pk_test_x"}, "SECRET_KEY"),
        (KEYS | {"publishable_key": "sk_test_x"}, "PUBLISHABLE_KEY"),
        (KEYS | {"secret_key": "pk_test_x"}, "SECRET_KEY"),
        (KEYS | {"secret_key": "sk_live_x"}, "PUBLISHABLE_KEY"),
    ],
)
def test_keys_that_are_no_pair_stop_the_start(given, named):
    with pytest.raises(BadSetting, match=f"^ESIM_STRIPE__{named}: "):
        settings_from({f"ESIM_STRIPE__{name.upper()}": value for name, value in given.items()})
