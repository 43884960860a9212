"""Fifty subscribers buying at once from their wallets, on each kind of database."""

import asyncio
import time
import uuid
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, Self

from benchmarks.calls import Call, expect, together
from benchmarks.figures import Row, ratios
from benchmarks.machine import processor_seconds
from benchmarks.plan import Plan
from benchmarks.rig import Environment, Gateway, Rig
from benchmarks.rivals.released import RELEASED, released_code
from tests.support.client import Client, amount
from tests.support.waiting import eventually

SERVERS, SQLITE = "PostgreSQL and Redis", "SQLite"
CREDIT = 1_000_000
PROVIDER = "esimfly"  # delivers in its first answer, so that no time goes on waiting for it
PURCHASE = """
mutation Purchase($input: PurchaseEsimInput!) {
  purchaseEsim(input: $input) { order { status esim { iccid } } errors { code message } }
}
"""
WALLET = "query Wallet { me { wallet { available { amount } } } }"


@dataclass(slots=True)
class Shop:
    gateway: Gateway
    package: dict[str, Any]
    buyers: list[Client]
    in_a_row: int
    bought: int = 0  # by each buyer

    @classmethod
    async def open(cls, rig: Rig, plan: Plan, environment: Environment) -> Self:
        gateway = await rig.gateway(environment)
        buyers = [await gateway.operator.subscriber(CREDIT) for _ in range(plan.size(50, 8))]
        return cls(gateway, await gateway.package(PROVIDER), buyers, plan.seconds)

    async def rush(self) -> tuple[float, float]:
        """Purchases a second, and the gateway's processor milliseconds for each."""
        pid, count = self.gateway.graphql.pid, len(self.buyers) * self.in_a_row
        started, spent = time.perf_counter(), processor_seconds(pid)
        await together(*map(self._buy, self.buyers))
        rate = count / (time.perf_counter() - started)
        self.bought += self.in_a_row
        await self._until_idle()
        return rate, 1000 * (processor_seconds(pid) - spent) / count

    async def _until_idle(self) -> None:
        """A purchase's work goes on after its answer: the first reading, and its events."""
        pid = self.gateway.graphql.pid

        async def idle() -> bool:
            before = processor_seconds(pid)
            await asyncio.sleep(0.3)
            return processor_seconds(pid) - before < 0.025

        await eventually(idle, timeout=60)

    async def check_wallets(self) -> None:
        left = CREDIT - self.bought * amount(self.package["price"])
        calls = [Call.of(buyer.credential, WALLET) for buyer in self.buyers]
        for data in await self.gateway.graphql.ask_all(calls):
            expect(amount(data["me"]["wallet"]["available"]) == left, f"{data} is not {left}")

    async def _buy(self, buyer: Client) -> None:
        wanted = {"packageId": self.package["id"], "waitSeconds": 30}
        for _ in range(self.in_a_row):
            given = wanted | {"idempotencyKey": str(uuid.uuid4())}
            data = await self.gateway.graphql.ask(Call.of(buyer.credential, PURCHASE, input=given))
            order = data["purchaseEsim"]["order"]
            expect(order and order["status"] == "COMPLETED" and order["esim"], f"got {data}")


async def measure(rig: Rig, plan: Plan) -> AsyncIterator[Row]:
    sandbox = await rig.sandbox()
    await sandbox.set_balance(PROVIDER, 10**9)
    stores = {SERVERS: await rig.stores(), SQLITE: rig.embedded_stores()}
    older = f"{RELEASED} on {SERVERS}"
    if code := released_code(rig):
        stores[older] = await rig.stores() | code
    opening = (Shop.open(rig, plan, each | sandbox.environment) for each in stores.values())
    shops = dict(zip(stores, await together(*opening), strict=True))

    results = await plan.interleave({name: shop.rush for name, shop in shops.items()})
    sales = len(await sandbox.sales(PROVIDER))
    paid = sum(shop.bought * len(shop.buyers) for shop in shops.values())
    expect(sales == paid, f"the provider made {sales} sales for {paid} orders")
    for name, shop in shops.items():
        await shop.check_wallets()
        rates = [rate for rate, _ in results[name]]
        yield Row(f"Purchases a second by {len(shop.buyers)} buyers at once: {name}", rates)
    spent = {name: [ms for _, ms in results[name]] for name in (SERVERS, older) if name in results}
    for name, samples in spent.items():
        yield Row(f"Processor time for each purchase: {name}", samples, " ms")
    if older in spent:
        against = ratios(spent[SERVERS], spent[older])
        yield Row(f"That time, as a multiple of {RELEASED}'s", against, "x", at_most=0.5)
    # A step that meets a lock is tried again, so only the log tells. It may name just the class.
    log = shops[SQLITE].gateway.process.log.read_text().splitlines()
    signs = ("database is locked", "OperationalError", "DatabaseDown")
    locked = sum(any(sign in line for sign in signs) for line in log)
    yield Row('Times that SQLite said "database is locked"', [locked], at_most=0)
