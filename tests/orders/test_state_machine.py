"""Any sequence of trade, faults and changes at the provider keeps the books and the rules."""

import asyncio
from collections import Counter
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

from app.core import clock
from app.esims.tables import Esim
from app.finance.books import imbalances
from tests.alerts.steps import OFTEN, alerts, checked, create_rule, has_acted
from tests.orders.steps import placed, price, reprice, steps_of
from tests.privacy.scan import tables_that_mention
from tests.support.client import ORDER, amount, codes, key
from tests.support.waiting import eventually

PROVIDERS = ["esimdatastore", "esimfly", "esimtech"]
OWN_REFUNDS = 2
AMOUNTS = st.integers(1, 2000).map(lambda cents: Decimal(cents) / 100)
LUCK = st.sampled_from([None, None, "drop_reply", "no_funds"])
PICK = st.integers(0, 9)
ORDERS = f"""query($id: ID!) {{ node(id: $id) {{ ... on Subscriber {{
  wallet {{ balance {{ amount }} held {{ amount }} }}
  orders(first: 50) {{ nodes {{ provider {{ slug }} {ORDER} }} }} }} }} }}"""
SETTINGS = settings(
    max_examples=10,
    stateful_step_count=14,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


class Shop(RuleBasedStateMachine):
    """Each run has a new subscriber. `run` waits for a coroutine in the gateway's loop."""

    def __init__(self, run, gateway, sandbox, packages, seen):
        super().__init__()
        self.run, self.gateway, self.sandbox = run, gateway, sandbox
        self.packages, self.seen = packages, seen
        self.operator, self.db = gateway.operator, gateway.services.db
        self.name, self.email = f"Name {key()}", f"{key()}@example.com"
        self.subscriber = run(self.operator.subscriber(0, name=self.name, email=self.email))
        self.named = {"subscriberId": self.subscriber.id}
        self.balance, self.sold = Decimal(0), self.sold_upstream()
        self.orders, self.pending, self.requests = [], [], []
        self.ended_outside, self.topped_up_outside = set(), set()
        self.erased, self.own_refunds = False, 0

    @property
    def free(self):
        return self.balance - price(*self.pending)

    @property
    def delivered(self):
        return [order for order in self.orders if order["status"] == "COMPLETED"]

    def one_of(self, pick, *providers):
        """A delivered order, as the last look at the books found it."""
        fit = [o for o in self.delivered if o["provider"]["slug"] in (providers or PROVIDERS)]
        return fit[pick % len(fit)] if fit else None

    def caller(self, by_operator):
        return self.operator if by_operator or self.erased else self.subscriber

    @initialize(provider=st.sampled_from(PROVIDERS))
    def begin(self, provider):
        self.credit(Decimal(30))
        self.purchase(provider, None)

    @rule(money=AMOUNTS)
    def credit(self, money):
        given = {"amount": str(money), "idempotencyKey": key(), **self.named}
        note = None if self.erased else f"From {self.name}"
        payload = self.run(self.operator.mutate("creditWallet", description=note, **given))
        assert codes(payload) == (["NOT_FOUND"] if self.erased else [])
        self.balance += 0 if self.erased else money

    @rule(money=AMOUNTS)
    def debit(self, money):
        given = {"amount": str(money), "idempotencyKey": key(), **self.named}
        payload = self.run(self.operator.mutate("debitWallet", reason="Payout.", **given))
        assert codes(payload) == ([] if money <= self.free else ["INSUFFICIENT_FUNDS"])
        self.balance -= 0 if payload["errors"] else money

    @rule(provider=st.sampled_from(PROVIDERS), luck=LUCK | st.just("fail_late"))
    def purchase(self, provider, luck):
        package, same = self.on_sale(provider), {"idempotencyKey": key(), **self.named}
        luck = None if provider == "esimtech" else luck  # whose recovery takes a long wait
        if order := self.order(provider, package, luck, self.operator.purchase(package, **same)):
            self.requests.append((package, same, order["id"]))

    @precondition(lambda self: not self.erased)
    @rule()
    def purchase_that_stays_pending(self):
        if amount((package := self.on_sale("esimfly"))["price"]) > self.free:
            return
        self.run(self.sandbox.fault("esimfly", "stay_pending", "purchase"))
        order = self.run(placed(self.subscriber, package))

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
            self.balance -= price(
                self.run(self.operator.until_order(self.pending.pop(), "COMPLETED"))
            )

    @precondition(lambda self: self.requests)
    @rule(pick=PICK)
    def repeat_a_purchase(self, pick):
        package, same, order_id = self.requests[pick % len(self.requests)]
        assert self.run(self.operator.purchase(package, **same))["order"]["id"] == order_id

    @precondition(lambda self: not self.erased and self.free > 20)
    @rule(cost=st.integers(200, 900).map(lambda cents: Decimal(cents) / 100))
    def change_a_price_and_buy_twice(self, cost):
        self.run(reprice(self.gateway, self.sandbox, self.packages["esimdatastore"], cost))
        for _ in "ab":
            package = self.on_sale("esimdatastore")
            order = self.order("esimdatastore", package, None, self.subscriber.purchase(package))
        assert price(order) >= cost
        self.seen["price change"] += 1

    @rule(pick=PICK, luck=LUCK, by_operator=st.booleans())
    def top_up_if_offered(self, pick, luck, by_operator):
        chosen, caller = self.one_of(pick), self.caller(by_operator)
        provider, esim = chosen["provider"]["slug"], chosen["esim"]
        packages = self.run(caller.top_up_packages(esim))
        if "TOP_UP" in self.run(caller.esim(esim))["actions"]:
            luck = None if provider == "esimtech" else luck
            self.order(provider, packages[0], luck, caller.top_up(esim, packages[0]))
            self.seen["top-up"] += 1

    @rule(pick=PICK, lost=st.booleans(), by_operator=st.booleans())
    def refund_any_order(self, pick, lost, by_operator):
        order, caller = self.one_of(pick), self.caller(by_operator)
        provider, before = order["provider"]["slug"], self.run(caller.order(order))
        if order["kind"] == "PURCHASE" and "REFUND" in before["esim"]["actions"]:
            assert before["refundable"]
        if before["refund"] or order["esim"]["id"] in self.ended_outside:
            return
        if lost and before["refundable"]:
            self.run(self.sandbox.fault(provider, "drop_reply", "refund"))
        payload = self.run(caller.refund(order))
        if before["refundable"]:
            assert payload["errors"] == []
            assert payload["order"]["refund"]["amount"] == before["refundable"]
        if not payload["errors"]:
            again = self.run(self.operator.refund(order))["order"]["refund"]
            assert again["status"] == "COMPLETED"
            self.balance += amount(again["amount"])
            self.sold -= 1
            self.own_refunds += caller is self.subscriber
        self.seen["refused refund" if payload["errors"] else "refund"] += 1

    @rule(pick=PICK, by_operator=st.booleans())
    def switch_if_offered(self, pick, by_operator):
        esim, caller = self.one_of(pick)["esim"], self.caller(by_operator)
        offered = self.run(caller.esim(esim))["actions"]
        for action in (each for each in ("SUSPEND", "RESUME") if each in offered):
            assert self.run(getattr(caller, action.lower())(esim))["errors"] == []
            assert self.upstream(esim)["suspended"] == (action == "SUSPEND")
            self.seen["switch"] += 1

    @rule(pick=PICK, change=st.sampled_from(["install", "use", "top_up", "terminate", "expire"]))
    def change_at_the_provider(self, pick, change):
        order = self.one_of(pick, *(["esimtech"] if change == "top_up" else []))
        if not (order and order["esim"]["status"] in ("READY", "ACTIVE")):
            return
        esim = order["esim"]
        if change == "install":
            self.run(self.sandbox.install(esim["iccid"]))
        elif change == "use":
            self.run(self.sandbox.use(esim["iccid"], 10**6))
        elif change != "terminate" or order["provider"]["slug"] != "esimdatastore":
            self.run(self.sandbox.change(esim["iccid"], change))
            outside = {"terminate": self.ended_outside, "top_up": self.topped_up_outside}
            outside.get(change, set()).add(esim["id"])
        self.run(self.operator.usage(esim))
        self.seen["dashboard"] += 1

    @precondition(lambda self: not self.erased)
    @rule(pick=PICK)
    def try_to_lift_the_dashboards_suspension(self, pick):
        order = self.one_of(pick, "esimtech")
        if not (order and order["esim"]["status"] in ("READY", "ACTIVE")):
            return
        self.run(self.forget_the_last_switch(esim := order["esim"]))
        self.run(self.sandbox.change(esim["iccid"], "suspend"))
        assert self.run(self.subscriber.suspend(esim))["errors"] == []
        assert codes(self.run(self.subscriber.resume(esim))) == ["INVALID_STATE"]
        assert self.upstream(esim)["suspended"]

    @precondition(lambda self: not self.erased)
    @rule(pick=PICK, in_use=st.booleans())
    def two_rules_meet_one_shortfall(self, pick, in_use):
        esim = self.one_of(pick)["esim"]
        if esim["status"] not in ("READY", "ACTIVE"):
            return
        if in_use:
            self.run(self.sandbox.use(esim["iccid"], 10**8))
        usage = self.run(self.operator.usage(esim))
        bought = self.run(self.top_ups_by_two_rules(esim, usage["remainingBytes"] + 1))
        assert len(bought) <= bool(usage["usedBytes"])
        self.balance -= price(*bought)
        self.sold += len(bought)
        self.seen["alert"] += 1

    @precondition(lambda self: not self.erased and len(self.orders) > 1)
    @rule()
    def erase(self):
        self.run(self.subscriber.mutate("renameEsim", **self.nickname()))
        assert self.run(tables_that_mention(self.gateway, self.name))
        self.run(self.operator.must("eraseSubscriber", **self.named))
        self.erased = True
        self.seen["erasure"] += 1

    @invariant()
    def the_books_agree(self):
        async def differences():
            return [line async for line in imbalances(self.db, ["USD"])]

        account = self.run(self.operator.data(ORDERS, id=self.subscriber.id))["node"]
        self.orders = account["orders"]["nodes"]
        assert [*map(amount, account["wallet"].values())] == [self.balance, price(*self.pending)]
        assert self.free >= 0
        assert self.own_refunds <= OWN_REFUNDS
        assert self.sold_upstream() == self.sold
        assert self.run(differences()) == []

        # Nothing that was paid for is ended without repayment or a review.
        for order in self.delivered:
            esim = order["esim"]
            ended = esim["status"] == "TERMINATED" or self.upstream(esim)["terminated"]
            if ended and esim["id"] not in self.ended_outside:
                assert order["refund"]["status"] in ("COMPLETED", "NEEDS_REVIEW")
                assert esim["id"] not in self.topped_up_outside

    @precondition(lambda self: self.erased)
    @invariant()
    def nothing_names_an_erased_subscriber(self):
        assert self.run(tables_that_mention(self.gateway, self.name, self.email)) == set()

    def teardown(self):
        self.deliver_what_is_pending()

    def take_each_step_once(self):
        """What Hypothesis draws changes with its version, and may leave a rule out."""
        self.begin("esimtech")
        for step, *arguments in (
            (self.credit, Decimal(20)),
            (self.top_up_if_offered, 0, None, False),
            (self.refund_any_order, 1, False, True),  # the purchase, from under its top-up
            (self.refund_any_order, 0, True, False),
            (self.switch_if_offered, 0, False),
            (self.switch_if_offered, 0, True),
            (self.change_at_the_provider, 1, "top_up"),
            (self.refund_any_order, 1, False, True),
            (self.two_rules_meet_one_shortfall, 0, True),
            (self.try_to_lift_the_dashboards_suspension, 0),
            (self.change_a_price_and_buy_twice, Decimal(8)),
            (self.erase,),
            (self.refund_any_order, 0, False, True),
            (self.nothing_names_an_erased_subscriber,),
        ):
            self.the_books_agree()
            step(*arguments)

    def order(self, provider, package, luck, placing):
        """The settled order, or None if it was refused."""
        if self.erased or amount(package["price"]) > self.free:
            assert codes(self.run(placing)) == [
                "NOT_FOUND" if self.erased else "INSUFFICIENT_FUNDS"
            ]
            return None
        if luck:
            self.run(self.sandbox.fault(provider, luck, "writes"))
        order = self.run(placing)["order"]
        assert order["status"] == ("FAILED" if luck in ("no_funds", "fail_late") else "COMPLETED")
        if order["status"] == "COMPLETED":
            self.balance -= price(order)
            self.sold += 1
        return order

    async def top_ups_by_two_rules(self, esim, threshold):
        given = {"action": "TOP_UP", "esimId": esim["id"], "monthlyCap": "100"}
        rules = [await create_rule(self.operator, "DATA_LEFT", threshold, **given) for _ in "ab"]
        await checked(self.operator)

        async def acted():
            fired = [alert for each in rules for alert in await alerts(self.operator, each)]
            return all(map(has_acted, fired)) and [fired]

        [fired] = await eventually(acted)
        for each in rules:
            await self.operator.must("deleteAlertRule", ruleId=each["id"])
        return [a["order"] for a in fired if a["order"] and a["order"]["status"] == "COMPLETED"]

    async def forget_the_last_switch(self, esim):
        async with self.db.transaction() as tx:
            await tx.update(Esim, Esim.id == esim["id"], switched_at=clock.in_seconds(-120))

    def nickname(self):
        return {"esimId": self.one_of(0)["esim"]["id"], "nickname": self.email}

    def on_sale(self, provider):
        self.run(self.gateway.services.catalog.refresh())
        return self.run(
            self.operator.node("Package", self.packages[provider]["id"], "id price { amount }")
        )

    def upstream(self, esim):
        return self.run(self.sandbox.inspect(esim["iccid"]))

    def sold_upstream(self):
        sales = [sale for slug in PROVIDERS for sale in self.run(self.sandbox.sales(slug))]
        return sum(sale["state"] in ("pending", "delivered") for sale in sales)


@pytest.mark.slow
@pytest.mark.timeout(600)
async def test_the_books_and_the_rules_follow_the_model(world):
    gateway = await world.gateway(self_refund_limit=OWN_REFUNDS, **OFTEN)
    loop, seen = asyncio.get_running_loop(), Counter()
    packages = {slug: await gateway.operator.package(slug) for slug in PROVIDERS}
    await world.sandbox.request("POST", "/esimtech/stock", count=200)
    for slug in PROVIDERS:
        await world.sandbox.set_balance(slug, 100_000)

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result()

    def shop():
        return Shop(run, gateway, world.sandbox, packages, seen)

    await asyncio.to_thread(lambda: shop().take_each_step_once())
    drawn = {"price change", "top-up", "refund", "refused refund", "switch", "dashboard", "alert"}
    assert set(seen) == drawn | {"erasure"}

    await asyncio.to_thread(run_state_machine_as_test, shop, settings=SETTINGS)
