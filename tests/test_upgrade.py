"""A release writes a database and is killed in mid-trade. Today's code carries on from there."""

from contextlib import asynccontextmanager

import pytest
from graphql import build_schema

from app.core.sizes import MB
from tests.orders.steps import placed, price, states, until_faulted
from tests.support.client import PROVIDERS, amount
from tests.support.gateway import ROOT, free_port, gateway_process, kill, start_command
from tests.support.releases import RELEASES, unpack_release
from tests.support.sandbox import SandboxControl
from tests.support.waiting import eventually

pytestmark = [pytest.mark.slow, pytest.mark.both_stores]

MUTATIONS = "{ __schema { mutationType { fields { name } } } }"
SETTLED = """query ($id: ID!) { node(id: $id) { ... on Subscriber {
  externalId name email createdAt
  wallet {
    balance { amount currency } transactions { nodes { kind description amount { amount } } }
  }
  esims { nodes {
    id iccid status suspensionCauses installation { activationCode }
    package { name dataBytes countries price { amount } }
  } }
  orders { nodes {
    id kind status price { amount } cost { amount currency } providerReference
    attempts { step outcome } refund { status amount { amount } }
  } }
} } }"""


def released_mutations(version):
    text = (ROOT / f"tests/released/{version.rpartition('.')[0]}.graphql").read_text()
    return set(build_schema(text).mutation_type.fields)


@asynccontextmanager
async def sandbox_of(code, folder):
    """The release's own simulators, since today's have traps that it falls into."""
    port, written = free_port(), folder / "sandbox.env"
    process = await start_command(
        *("sandbox", "--port", port, "--env-file", written, "--no-limits", "--settle-seconds", 0),
        environment={"PYTHONPATH": str(code)},
        cwd=folder,
    )
    try:
        await eventually(written.exists, timeout=60)
        variables = dict(line.split("=", 1) for line in written.read_text().splitlines())
        control = SandboxControl(f"http://127.0.0.1:{port}", variables)
        yield control
        await control.close()
    finally:
        await kill(process)


@pytest.mark.parametrize("version", RELEASES)
async def test_what_it_stored_reads_the_same_and_its_open_orders_settle(version, world, tmp_path):
    if (code := unpack_release(version, tmp_path)) is None:
        pytest.skip("this checkout does not have the release's commit")
    await world.prepare(empty=True, providers=[])
    sandbox = world.sandbox = await world.stack.enter_async_context(sandbox_of(code, tmp_path))
    environment = await world.environment() | {"PYTHONPATH": str(code)}

    async with gateway_process(world.http, environment, tmp_path) as old:
        served = (await old.operator.data(MUTATIONS))["__schema"]["mutationType"]["fields"]
        assert {each["name"] for each in served} == released_mutations(version)
        settled = await old.operator.subscriber(name="Zoë Müller", externalId="login|1")
        packages = {slug: await old.operator.package(slug) for slug in PROVIDERS}
        orders = {slug: await settled.buy(package) for slug, package in packages.items()}
        await sandbox.use(orders["esimfly"]["esim"]["iccid"], 100 * MB)
        await settled.usage(orders["esimfly"]["esim"])
        await settled.top_up(orders["esimfly"]["esim"])
        await settled.refund(orders["esimtech"])
        await settled.suspend(orders["nxtl"]["esim"])
        before = await old.operator.data(SETTLED, id=settled.id)

        waiting = await old.operator.subscriber()
        await sandbox.fault("esimdatastore", "stay_pending", "purchase")
        await sandbox.fault("esimfly", "drop_reply", "purchase")
        await sandbox.fault("esimfly", "rate_limit", "purchase", times=None)
        accepted = await placed(waiting, packages["esimdatastore"])
        lost = await placed(waiting, packages["esimfly"])
        await waiting.until_order(lost, "UNCONFIRMED")
        await until_faulted(sandbox, "esimdatastore", "stay_pending")

    await sandbox.clear_faults("esimfly")
    await sandbox.release("esimdatastore")
    new = await world.gateway()
    settled, waiting = settled.at(new), waiting.at(new)

    assert await new.operator.data(SETTLED, id=settled.id) == before
    for order in (accepted, lost):
        await waiting.until_order(order, "COMPLETED", timeout=60)
    assert await waiting.wallet() == (100 - price(accepted, lost), 0)
    assert await states(sandbox, "esimfly") == ["delivered"] * 3
    assert await states(sandbox, "esimdatastore") == ["delivered"] * 2

    assert (await settled.resume(orders["nxtl"]["esim"]))["errors"] == []
    refund = (await settled.refund(orders["esimdatastore"]))["order"]["refund"]
    assert refund["status"] == "COMPLETED"
    assert amount(refund["amount"]) == amount(orders["esimdatastore"]["refundable"])
