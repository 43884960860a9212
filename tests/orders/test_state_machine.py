"""Any sequence of wallet and order operations leaves the books as a simple model says."""

import asyncio
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from app.finance.books import imbalances
from tests.orders.steps import placed, price, steps_of
from tests.support.client import amount, codes, key
from tests.support.waiting import eventually

PROVIDERS = ["esimdatastore", "esimfly"]
AMOUNTS = st.integers(1, 2000).map(lambda cents: Decimal(cents) / 100)
LUCK = st.sampled_from([None, "drop_reply", "no_funds"])
PICK = st.integers(0, 9)
SETTINGS = settings(
    max_examples=8,
    stateful_step_count=12,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


class Shop(RuleBasedStateMachine):
    """Each run has a new subscriber. `run` waits for a coroutine in the gateway's loop."""

    def __init__(self, run, gateway, sandbox, packages):
        super().__init__()
        self.run, self.sandbox, self.packages = run, sandbox, packages
        self.operator, self.db = gateway.operator, gateway.services.db
        self.subscriber = run(self.operator.subscriber(credit=0))
        self.balance = Decimal(0)
        self.pending, self.refundable, self.requests = [], [], []
        self.sold = self.sold_upstream()

    @property
    def free(self):
        return self.balance - price(*self.pending)

    @initialize(money=AMOUNTS)
    def begin(self, money):
        self.credit(money + 5)

    @rule(money=AMOUNTS)
    def credit(self, money):
        self.run(self.operator.credit(self.subscriber, money))
        self.balance += money

    @rule(money=AMOUNTS)
    def debit(self, money):
        given = {"subscriberId": self.subscriber.id, "amount": str(money), "idempotencyKey": key()}
        payload = self.run(self.operator.mutate("debitWallet", reason="Payout.", **given))
        assert codes(payload) == ([] if money <= self.free else ["INSUFFICIENT_FUNDS"])
        self.balance -= 0 if payload["errors"] else money

    @rule(provider=st.sampled_from(PROVIDERS), luck=LUCK | st.just("fail_late"))
    def purchase(self, provider, luck):
        package, same = self.packages[provider], {"idempotencyKey": key()}
        order = self.order(provider, package, luck, self.subscriber.purchase(package, **same))
        if order:
            self.requests.append((package, same, order["id"]))
        if order and order["status"] == "COMPLETED":
            self.refundable.append((provider, order))

    @precondition(lambda self: self.free >= amount(self.packages["esimfly"]["price"]))
    @rule()
    def purchase_that_stays_pending(self):
        self.run(self.sandbox.fault("esimfly", "stay_pending", "purchase"))
        order = self.run(placed(self.subscriber, self.packages["esimfly"]))

        async def accepted():
            return ("SEND", "ACCEPTED") in await steps_of(self.operator, order)

        self.run(eventually(accepted))
        self.pending.append(order)
        self.sold += 1

    @precondition(lambda self: self.pending)
    @rule()
    def deliver_what_is_pending(self):
        self.run(self.sandbox.release("esimfly"))
        while self.pending:
            order = self.run(self.subscriber.until_order(self.pending.pop(), "COMPLETED"))
            self.balance -= price(order)
            self.refundable.append(("esimfly", order))

    @precondition(lambda self: self.requests)
    @rule(pick=PICK)
    def repeat_a_purchase(self, pick):
        package, same, order_id = self.requests[pick % len(self.requests)]
        assert self.run(self.subscriber.purchase(package, **same))["order"]["id"] == order_id

    @precondition(lambda self: self.refundable)
    @rule(pick=PICK, luck=LUCK)
    def top_up(self, pick, luck):
        provider, purchase = chosen = self.refundable[pick % len(self.refundable)]
        package = self.run(self.subscriber.top_up_packages(purchase["esim"]))[0]
        placing = self.subscriber.top_up(purchase["esim"], package)
        order = self.order(provider, package, luck, placing)
        if order and order["status"] == "COMPLETED":
            assert codes(self.run(self.subscriber.refund(purchase))) == ["NOT_REFUNDABLE"]
            self.refundable.remove(chosen)

    @precondition(lambda self: self.refundable)
    @rule(pick=PICK, lost=st.booleans())
    def refund_twice(self, pick, lost):
        provider, order = self.refundable.pop(pick % len(self.refundable))
        if lost:
            self.run(self.sandbox.fault(provider, "drop_reply", "refund"))
        for caller in (self.subscriber, self.operator):
            assert self.run(caller.refund(order))["order"]["refund"]["status"] == "COMPLETED"
        self.balance += amount(order["refundable"])
        self.sold -= 1

    @invariant()
    def the_books_agree(self):
        async def differences():
            return [line async for line in imbalances(self.db, ["USD"])]

        assert self.run(self.subscriber.wallet()) == (self.balance, price(*self.pending))
        assert self.free >= 0
        assert self.sold_upstream() == self.sold
        assert self.run(differences()) == []

    def teardown(self):
        self.deliver_what_is_pending()

    def order(self, provider, package, luck, placing):
        """The settled order, or None if the wallet was short."""
        if amount(package["price"]) > self.free:
            assert codes(self.run(placing)) == ["INSUFFICIENT_FUNDS"]
            return None
        if luck:
            self.run(self.sandbox.fault(provider, luck, "writes"))
        order = self.run(placing)["order"]
        assert order["status"] == ("FAILED" if luck in ("no_funds", "fail_late") else "COMPLETED")
        if order["status"] == "COMPLETED":
            self.balance -= price(order)
            self.sold += 1
        return order

    def sold_upstream(self):
        sales = [sale for slug in PROVIDERS for sale in self.run(self.sandbox.sales(slug))]
        return sum(sale["state"] in ("pending", "delivered") for sale in sales)


@pytest.mark.slow
async def test_the_books_follow_the_model(gateway, sandbox, operator):
    loop = asyncio.get_running_loop()
    packages = {slug: await operator.package(slug) for slug in PROVIDERS}

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result()

    def shop():
        return Shop(run, gateway, sandbox, packages)

    await asyncio.to_thread(run_state_machine_as_test, shop, settings=SETTINGS)

    seen = {sale["state"] for slug in PROVIDERS for sale in await sandbox.sales(slug)}
    assert seen == {"delivered", "refunded", "failed"}
