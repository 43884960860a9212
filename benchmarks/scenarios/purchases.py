"""Fifty subscribers buying at once from their wallets, on each kind of database."""

import time
import uuid
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, Self

from benchmarks.calls import Call, expect, together
from benchmarks.figures import Row
from benchmarks.plan import Plan
from benchmarks.rig import SETTINGS, Environment, Gateway, Rig
from tests.support.client import Client, amount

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
        return cls(gateway, await gateway.operator.package(PROVIDER), buyers, plan.seconds)

    async def purchases_a_second(self) -> float:
        started = time.perf_counter()
        await together(*map(self._buy, self.buyers))
        self.bought += self.in_a_row
        return len(self.buyers) * self.in_a_row / (time.perf_counter() - started)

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
    stores = {
        "PostgreSQL and Redis": await rig.stores(),
        "SQLite": SETTINGS | {"ESIM_DATA_DIR": str(rig.folder / "data")},
    }
    opening = (Shop.open(rig, plan, each | sandbox.environment) for each in stores.values())
    shops = dict(zip(stores, await together(*opening), strict=True))

    rates = await plan.interleave({name: shop.purchases_a_second for name, shop in shops.items()})
    sales = len(await sandbox.sales(PROVIDER))
    paid = sum(shop.bought * len(shop.buyers) for shop in shops.values())
    expect(sales == paid, f"the provider made {sales} sales for {paid} orders")
    for name, shop in shops.items():
        await shop.check_wallets()
        yield Row(f"Purchases by {len(shop.buyers)} buyers at once: {name}", rates[name], "/s")
    # A step that meets a lock is tried again, so only the log tells. It may name just the class.
    log = shops["SQLite"].gateway.process.log.read_text().splitlines()
    signs = ("database is locked", "OperationalError", "DatabaseDown")
    locked = sum(any(sign in line for sign in signs) for line in log)
    yield Row('"database is locked" on SQLite', [locked], at_most=0)
