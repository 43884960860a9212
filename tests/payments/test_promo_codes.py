import asyncio
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from app.core import clock
from app.core.money import Money
from app.promos.redemption import MAX_WRONG_GUESSES, discount_on, read_promo
from tests.orders.steps import price
from tests.payments.steps import at_stripe, card_gateway, cents, start, started, until_payment
from tests.support.client import amount, codes, key

QUOTE = """query($package: ID!, $code: String, $esim: ID) {
  quote(packageId: $package, promoCode: $code, esimId: $esim) {
    listPrice { amount } discount { amount } total { amount } promoCode errors { code message } }
}"""


async def create(operator, code, **input):
    return (await operator.must("createPromoCode", "promoCode { id }", code=code, **input))[
        "promoCode"
    ]


async def quote(client, package, code, esim=None):
    return (await client.data(QUOTE, package=package["id"], code=code, esim=esim))["quote"]


async def uses(operator):
    found = await operator.data("{ promoCodes { nodes { code uses } } }")
    return {each["code"]: each["uses"] for each in found["promoCodes"]["nodes"]}


def in_days(days):
    return (clock.now() + timedelta(days=days)).isoformat()


async def test_a_code_lowers_what_is_quoted_charged_and_refunded(gateway, sandbox, operator):
    subscriber, package = await operator.subscriber(), await operator.package("esimfly")
    listed = amount(package["price"])
    await create(operator, "third", percentOff="33.33")
    await create(operator, "GIFT", amountOff="500")
    off = (listed * Decimal("33.33")) // 1 / 100

    quoted = await quote(subscriber, package, " \uff34hird ")
    assert (quoted["promoCode"], quoted["errors"]) == ("THIRD", [])
    assert [amount(quoted[n]) for n in ("listPrice", "discount", "total")] == [
        listed,
        off,
        listed - off,
    ]
    given = {"promoCode": "Third", "maxPrice": quoted["total"]["amount"], "idempotencyKey": key()}
    order = await subscriber.buy(package, **given)
    assert (await subscriber.buy(package, **given))["id"] == order["id"]
    other = await subscriber.purchase(package, **given | {"promoCode": "GIFT"})
    assert codes(other) == ["IDEMPOTENCY_CONFLICT"]
    seen = await subscriber.order(order, "promoCode discount { amount }")
    assert (seen["promoCode"], amount(seen["discount"])) == ("THIRD", off)
    assert await subscriber.wallet() == (100 - listed + off, 0)
    assert amount((await subscriber.refund(order))["order"]["refund"]["amount"]) == listed - off

    await sandbox.fault("esimfly", "no_stock", "purchase")
    assert codes(await subscriber.purchase(package, promoCode="GIFT")) == ["PACKAGE_UNAVAILABLE"]
    assert await uses(operator) == {"THIRD": 1, "GIFT": 0}
    free = await subscriber.buy(package, promoCode="GIFT", maxPrice="0.00")
    top_up = (await subscriber.top_up(free["esim"], promoCode="GIFT"))["order"]
    assert (price(free, top_up), await subscriber.wallet()) == (0, (100, 0))

    # The next provider's package gets its own discount.
    for provider in ("esimfly", "esimdatastore"):
        await sandbox.fault(provider, "no_funds", "purchase", times=None)
    needs = {"countries": ["JP"], "maxPrice": "50", "idempotencyKey": key(), "waitSeconds": 30}
    selection = "order { price { amount } purchasedPackage { price { amount } } attempts { key } }"
    best = await operator.must(
        "purchaseBestEsim", selection, promoCode="THIRD", subscriberId=subscriber.id, **needs
    )
    full = amount(best["order"]["purchasedPackage"]["price"])
    assert len({each["key"] for each in best["order"]["attempts"]}) > 1
    assert price(best["order"]) == full - (full * Decimal("33.33")) // 1 / 100
    assert await subscriber.wallet() == (100 - price(best["order"]), 0)

    gift = await read_promo(gateway.services.db, "GIFT")
    bound = replace(
        gateway.services.catalog.shelf.by_id[package["id"]], least_price=Money(90, "USD")
    )
    assert bound.price - discount_on(gift, bound) == bound.least_price


async def test_a_providers_least_price_holds(world):
    await world.prepare(providers=["airalo"], existing_esims=0)
    operator = (await world.gateway(markup_percent=200)).operator
    subscriber = await operator.subscriber()
    found = await operator.data("{ packages(first: 1) { nodes { id leastPrice { amount } } } }")
    [package] = found["packages"]["nodes"]
    await create(operator, "FREE", percentOff="100")
    assert (
        price(await subscriber.buy(package, promoCode="FREE")) == amount(package["leastPrice"]) > 0
    )


async def test_a_code_is_refused_outside_its_terms_and_guessing_is_limited(operator, subscriber):
    package = await operator.package("esimfly")
    series = next(p for p in await operator.packages(provider="esimtech") if p["recurrence"])
    [europe, *_] = await operator.packages(region="europe")
    await create(operator, "PLACES", percentOff="10", places=["Japan", "Europe"])
    await create(operator, "FRANCE", percentOff="10", places=["fr"])
    await create(operator, "OVER", percentOff="10", endsAt=in_days(-1))
    await create(operator, "SOON", percentOff="10", startsAt=in_days(1))
    await create(operator, "FIRST", percentOff="10", firstOrderOnly=True)
    paused = await create(operator, "PAUSED", percentOff="10")
    await operator.must("updatePromoCode", promoCodeId=paused["id"], enabled=False)
    await subscriber.refund(await subscriber.buy(package, promoCode="FIRST"))

    for wanted in (package, europe):
        assert (await quote(subscriber, wanted, "PLACES"))["errors"] == []
    for code, wanted, why in (
        ("FRANCE", package, "does not apply"),
        ("FRANCE", europe, "does not apply"),
        ("PLACES", series, "does not apply"),
        ("OVER", package, "has expired"),
        ("PAUSED", package, "has expired"),
        ("SOON", package, "is not valid"),
        ("FIRST", package, "first order only"),
    ):
        quoted = await quote(subscriber, wanted, code)
        assert (why in quoted["errors"][0]["message"], quoted["total"]) == (
            True,
            quoted["listPrice"],
        )
        assert codes(await subscriber.purchase(wanted, promoCode=code)) == ["PROMO_CODE_REFUSED"]
    assert await subscriber.wallet() == (100, 0)

    guesser = await operator.subscriber()
    guesses = [quote(guesser, package, f"GUESS{n}") for n in range(MAX_WRONG_GUESSES + 2)]
    told = [code for each in await asyncio.gather(*guesses) for code in codes(each)]
    assert told.count("PROMO_CODE_REFUSED") == MAX_WRONG_GUESSES
    assert codes(await guesser.purchase(package, promoCode="PLACES")) == ["RATE_LIMITED"]

    good = {"code": "GOOD", "percentOff": "10"}
    for changes, field in (
        ({"code": "a b"}, "code"),
        ({"code": "places"}, "code"),
        ({"percentOff": None}, "percentOff"),
        ({"amountOff": "1"}, "percentOff"),
        ({"percentOff": "100.01"}, "percentOff"),
        ({"percentOff": "1e-999999"}, "percentOff"),
        ({"percentOff": None, "amountOff": "0.001"}, "amountOff"),
        ({"places": ["Atlantis"]}, "places"),
        ({"maxUses": 0}, "maxUses"),
        ({"startsAt": in_days(2), "endsAt": in_days(1)}, "endsAt"),
        ({"endsAt": "0202-01-01T00:00:00Z"}, "endsAt"),
    ):
        refused = await operator.mutate("createPromoCode", **good | changes)
        assert [each["field"] for each in refused["errors"]] == [field]
    assert "GOOD" not in await uses(operator)


async def test_limits_hold_in_a_race(operator):
    package = await operator.package("esimfly")
    await create(operator, "THREE", percentOff="50", maxUses=3)
    await create(operator, "ONCE", percentOff="50", maxUsesPerSubscriber=1)
    for code in ("FIRST1", "FIRST2"):
        await create(operator, code, percentOff="50", firstOrderOnly=True)
    newcomer, eager, *crowd = [await operator.subscriber() for _ in range(7)]
    tries = [(each, "THREE") for each in crowd] + [(eager, "ONCE")] * 3
    tries += [(newcomer, "FIRST1"), (newcomer, "FIRST2")]

    results = await asyncio.gather(*(who.purchase(package, promoCode=code) for who, code in tries))

    assert sorted(map(codes, results)) == [[]] * 5 + [["PROMO_CODE_REFUSED"]] * 5
    used = await uses(operator)
    assert (used["THREE"], used["ONCE"], used["FIRST1"] + used["FIRST2"]) == (3, 1, 1)


async def test_a_card_payment_sets_a_use_aside_and_cannot_use_it_twice(world):
    operator, sandbox = (await card_gateway(world)).operator, world.sandbox
    subscriber, rival = await operator.subscriber(credit=0), await operator.subscriber(credit=0)
    package = await operator.package("esimfly")
    promo = await create(operator, "LAST", amountOff="1", maxUses=1)
    abandoned = await started(rival, package, promoCode="LAST")
    assert codes(await start(subscriber, package, promoCode="LAST")) == ["PROMO_CODE_REFUSED"]
    await rival.must("cancelCardPayment", paymentId=abandoned["id"])

    earlier, later = [await started(subscriber, package, promoCode="LAST") for _ in "ab"]
    await operator.must("updatePromoCode", promoCodeId=promo["id"], enabled=False)
    await sandbox.pay(later["clientSecret"])
    order = (await until_payment(subscriber, later, status="PAID"))["order"]
    await sandbox.pay(earlier["clientSecret"])

    refused = await until_payment(subscriber, earlier, status="CANCELED")
    assert refused["failure"]["code"] == "PROMO_CODE_REFUSED"
    await subscriber.refund(order)
    booked = await at_stripe(sandbox, later)
    assert booked["captured"] == booked["refunded"] == cents(package["price"]) - 100
    assert await uses(operator) == {"LAST": 1}
