"""Clients that buy, top up, refund, suspend and resume, by wallet and by card."""

import asyncio
from collections import defaultdict

from tests.chaos.calls import Calls
from tests.chaos.payers import Payers
from tests.support.client import ALL_PROVIDERS, key
from tests.support.waiting import eventually

_CLIENTS = 48
_SUBSCRIBERS = 40
_WITH_LITTLE_MONEY = 2
_PACKAGES_PER_PROVIDER = 6
_CARD_SHARE = 1 / 3
_ORDER = "id status esim { id }"
_TOP_UPS = "query($id: ID!) { node(id: $id) { ... on Esim { topUpPackages { id } } } }"


class Shoppers:
    def __init__(self, rig, random, orders):
        self.credits = {}  # by subscriber id
        self.told = defaultdict(set)  # the ids of the orders that each key was answered with
        self.calls = Calls(rig.gateways, random)
        self.payers = Payers(self.calls, rig.sandbox, random)
        self._gateways, self._random, self._orders = rig.gateways, random, orders
        self._subscribers, self._packages = [], []
        self._delivered = []  # (subscriber, order)

    @property
    def placed(self):
        return len(self.told) + self.payers.orders

    async def prepare(self):
        operator = self._gateways[0].operator
        for number in range(_SUBSCRIBERS):
            credit = 25 if number < _WITH_LITTLE_MONEY else 10 * self._orders + 500
            self._subscribers.append(await operator.subscriber(credit))
            self.credits[self._subscribers[-1].id] = credit
        for slug in ALL_PROVIDERS:
            for gateway in self._gateways:
                listed = await eventually(lambda g=gateway, s=slug: _plain(g, s), 120, every=0.5)
            self._packages.append(listed[:_PACKAGES_PER_PROVIDER])

    async def shop(self, before_each):
        acts = {self._buy: 45, self._buy_best: 5, self._top_up: 25, self._refund: 12}
        acts |= {self._suspend: 6, self._resume: 7}

        async def client():
            while self.placed < self._orders:
                await before_each(self.placed)
                [act] = self._random.choices(list(acts), list(acts.values()))
                await (act if self._delivered else self._buy)()

        async with asyncio.TaskGroup() as clients:
            for _ in range(min(_CLIENTS, self._orders // 8 + 1)):
                clients.create_task(client())

    async def _buy(self):
        package = self._random.choice(self._random.choice(self._packages))
        buyer = self._random.choice(self._subscribers)
        await self._order(buyer, "purchaseEsim", self._by_card(), packageId=package["id"])

    async def _buy_best(self):
        buyer = self._random.choice(self._subscribers)
        await self._order(buyer, "purchaseBestEsim", False, countries=["JP"], maxPrice="30")

    async def _top_up(self):
        owner, order = self._recent()
        esim = (await self.calls.read(owner, _TOP_UPS, id=order["esim"]["id"])).get("node") or {}
        if packages := esim.get("topUpPackages"):
            package = self._random.choice(packages[:3])
            what = {"esimId": order["esim"]["id"], "packageId": package["id"]}
            await self._order(owner, "topUpEsim", self._by_card(), **what)

    async def _refund(self):
        owner, order = self._recent()
        caller = self._random.choice([owner, self._gateways[0].operator])
        await self.calls.mutate(caller, "refundOrder", "", orderId=order["id"], waitSeconds=0)

    async def _suspend(self):
        owner, order = self._recent()
        await self.calls.mutate(owner, "suspendEsim", "", esimId=order["esim"]["id"])

    async def _resume(self):
        owner, order = self._recent()
        await self.calls.mutate(owner, "resumeEsim", "", esimId=order["esim"]["id"])

    def _recent(self):
        """From the last few, so that writes to one eSIM often meet."""
        return self._random.choice(self._delivered[-30:])

    def _by_card(self):
        """Steered, as some card payments never become an order."""
        behind = self.payers.orders < _CARD_SHARE * self.placed
        return self._random.random() < (0.6 if behind else 0.3)

    async def _order(self, buyer, name, by_card, **what):
        if by_card:
            order = await self.payers.order(buyer, **what)
        else:
            given = what | {"idempotencyKey": key(), "waitSeconds": 3}
            orders = await self.calls.place(buyer, name, "order", _ORDER, given)
            for each in orders:
                self.told[given["idempotencyKey"]].add(each["id"])
            order = next(iter(orders), None)
        if order and order["status"] == "COMPLETED" and order["esim"]:
            self._delivered.append((buyer, order))


async def _plain(gateway, slug):
    listed = await gateway.operator.packages(provider=slug, countries=["JP"])
    return [each for each in listed if not each["recurrence"]]
