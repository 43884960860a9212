"""Without its database the gateway says so, and spends nothing."""

import asyncio
from contextlib import suppress

import pytest
import sqlalchemy as sa

from tests.orders.steps import placed, price, states, until_faulted
from tests.support.client import codes, key
from tests.support.waiting import eventually


class Wire:
    """A TCP proxy that can be cut."""

    def __init__(self, host, port):
        self.target = host, port
        self.is_cut = False
        self.turned_away = 0
        self._ends = []

    async def carry(self, reader, writer):
        if self.is_cut:
            self.turned_away += 1
            writer.transport.abort()
            return
        far_reader, far_writer = await asyncio.open_connection(*self.target)
        self._ends += [writer, far_writer]
        await asyncio.gather(self._pump(reader, far_writer), self._pump(far_reader, writer))

    def cut(self):
        self.is_cut = True
        for end in self._ends:
            end.transport.abort()

    async def _pump(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                writer.write(data)
        writer.close()


@pytest.mark.servers
async def test_an_outage_gives_a_clear_error_and_nothing_goes_upstream(world):
    await world.prepare()
    sandbox, url = world.sandbox, sa.make_url(world.stores["ESIM_DATABASE_URL"])
    wire = Wire(url.host, url.port or 5432)
    proxy = await asyncio.start_server(wire.carry, "127.0.0.1")
    world.stack.callback(proxy.close)
    proxied = url.set(host="127.0.0.1", port=proxy.sockets[0].getsockname()[1])
    gateway = await world.gateway(database_url=proxied.render_as_string(hide_password=False))
    subscriber = await gateway.operator.subscriber()
    package = await gateway.operator.package("esimfly")
    bought = await subscriber.buy(package)

    # This order has done its reads, and is about to send, when the database goes.
    await sandbox.fault("esimtech", "delay", "getSingleSubscriber", seconds=1)
    caught = await placed(subscriber, await gateway.operator.package("esimtech"))
    await until_faulted(sandbox, "esimtech", "delay")
    wire.cut()

    order = {"packageId": package["id"], "idempotencyKey": key()}
    for name, given in (
        ("purchaseEsim", order),
        ("refundOrder", {"orderId": bought["id"]}),
        ("suspendEsim", {"esimId": bought["esim"]["id"]}),
    ):
        refused = await subscriber.try_mutate(name, **given)
        assert codes(refused) == ["SERVICE_UNAVAILABLE"]
        assert "database is unavailable" in refused["errors"][0]["message"]
    assert not await gateway.is_ready()
    tries = wire.turned_away
    await eventually(lambda: wire.turned_away > tries + 3)  # the worker tries once a second
    assert (await sandbox.books("esimfly"))["writes"] == 1
    assert (await sandbox.books("esimtech"))["writes"] == 0

    wire.is_cut = False
    await eventually(gateway.is_ready)
    retried = await subscriber.buy(package, idempotencyKey=order["idempotencyKey"])
    assert await states(sandbox, "esimfly") == ["delivered"] * 2
    assert (await subscriber.wallet())[0] in (
        100 - price(bought, retried),
        100 - price(bought, retried, caught),  # if its lease has run out by now
    )
