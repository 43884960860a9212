"""Clients that buy, top up, refund, suspend and resume, and retry with the same key."""

import asyncio
import time
from collections import Counter, defaultdict

import aiohttp
import httpx

from tests.support.client import PROVIDERS, codes, key
from tests.support.waiting import eventually

_CLIENTS = 24
_SUBSCRIBERS = 20
_WITH_LITTLE_MONEY = 2
_PACKAGES_PER_PROVIDER = 6
_IMPATIENT_SHARE = 0.1
_RETRY_SECONDS = 180
_ORDER = "order { id status esim { id } }"


class Shoppers:
    def __init__(self, gateways, random, orders):
        self.credits = {}  # by subscriber id
        self.told = defaultdict(set)  # the ids of the orders that each key was answered with
        self.counts = Counter()
        self.surprises = []  # errors that no client should ever see
        self._gateways, self._random, self._orders = gateways, random, orders
        self._subscribers, self._packages = [], []
        self._delivered = []  # (subscriber, order)

    async def prepare(self):
        operator = self._gateways[0].operator
        for number in range(_SUBSCRIBERS):
            credit = 25 if number < _WITH_LITTLE_MONEY else 10 * self._orders + 500
            self._subscribers.append(await operator.subscriber(credit))
            self.credits[self._subscribers[-1].id] = credit
        for slug in PROVIDERS:
            for gateway in self._gateways:
                listed = await eventually(lambda g=gateway, s=slug: _plain(g, s), 120, every=0.5)
            self._packages.append(listed[:_PACKAGES_PER_PROVIDER])

    async def shop(self, before_each):
        acts = {self._buy: 45, self._buy_best: 5, self._top_up: 25, self._refund: 12}
        acts |= {self._suspend: 6, self._resume: 7}

        async def client():
            while len(self.told) < self._orders:
                await before_each(len(self.told))
                [act] = self._random.choices(list(acts), list(acts.values()))
                await (act if self._delivered else self._buy)()

        async with asyncio.TaskGroup() as clients:
            for _ in range(_CLIENTS):
                clients.create_task(client())

    async def _buy(self):
        package = self._random.choice(self._random.choice(self._packages))
        buyer = self._random.choice(self._subscribers)
        await self._order(buyer, "purchaseEsim", packageId=package["id"])

    async def _buy_best(self):
        buyer = self._random.choice(self._subscribers)
        await self._order(buyer, "purchaseBestEsim", countries=["JP"], maxPrice="30")

    async def _top_up(self):
        owner, order = self._recent()
        query = "query($id: ID!) { node(id: $id) { ... on Esim { topUpPackages { id } } } }"
        listed = await self._retrying(owner, lambda at: at.raw(query, id=order["esim"]["id"]))
        if packages := ((listed.get("data") or {}).get("node") or {}).get("topUpPackages"):
            package = self._random.choice(packages[:3])
            await self._order(
                owner, "topUpEsim", esimId=order["esim"]["id"], packageId=package["id"]
            )

    async def _refund(self):
        owner, order = self._recent()
        caller = self._random.choice([owner, self._gateways[0].operator])
        await self._mutate(caller, "refundOrder", "", orderId=order["id"], waitSeconds=0)

    async def _suspend(self):
        owner, order = self._recent()
        await self._mutate(owner, "suspendEsim", "", esimId=order["esim"]["id"])

    async def _resume(self):
        owner, order = self._recent()
        await self._mutate(owner, "resumeEsim", "", esimId=order["esim"]["id"])

    def _recent(self):
        """From the last few, so that writes to one eSIM often meet."""
        return self._random.choice(self._delivered[-30:])

    async def _order(self, buyer, name, **what):
        given = what | {"idempotencyKey": key(), "waitSeconds": 3}
        copies = 2 if self._random.random() < _IMPATIENT_SHARE else 1
        sent = (self._mutate(buyer, name, _ORDER, **given) for _ in range(copies))
        orders = [each["order"] for each in await asyncio.gather(*sent) if each.get("order")]
        for order in orders:
            self.told[given["idempotencyKey"]].add(order["id"])
        if orders and orders[0]["status"] == "COMPLETED":
            self._delivered.append((buyer, orders[0]))

    async def _mutate(self, caller, name, selection, **input):
        self.counts[name] += 1
        result = await self._retrying(caller, lambda at: at.try_mutate(name, selection, **input))
        if "errors" in result:
            self.surprises.append(f"{name}: {codes(result)}")
        return (result.get("data") or {}).get(name) or {}

    async def _retrying(self, caller, send):
        deadline = time.monotonic() + _RETRY_SECONDS
        while time.monotonic() < deadline:
            try:
                result = await send(caller.at(self._random.choice(self._gateways)))
                if "SERVICE_UNAVAILABLE" not in codes(result):
                    return result
            except (httpx.TransportError, aiohttp.ClientError):
                pass
            self.counts["retries"] += 1
            await asyncio.sleep(0.1)
        raise TimeoutError(f"no gateway answered for {_RETRY_SECONDS} s")


async def _plain(gateway, slug):
    listed = await gateway.operator.packages(provider=slug, countries=["JP"])
    return [each for each in listed if not each["recurrence"]]
