"""Giving imported eSIMs to subscribers, by mutation and from a file."""

import pytest

from tests.fleet.steps import fleet, seeded, sync
from tests.metering.steps import recorded
from tests.support.client import amount, codes
from tests.usage.steps import until_esim


async def test_assign_esim_hands_over_the_esim_and_its_orders(gateway, operator, subscriber):
    await sync(gateway, "esimfly")
    esim = next(iter((await fleet(operator)).values()))
    assert await subscriber.esim(esim) is None
    assert codes(await operator.top_up(esim)) == ["INVALID_STATE"]

    for _ in range(2):
        await operator.must("assignEsim", esimId=esim["id"], subscriberId=subscriber.id)

    me = (await subscriber.data("{ me { esims { nodes { id } } orders { nodes { id } } } }"))["me"]
    assert me["esims"]["nodes"] == [{"id": esim["id"]}]
    assert me["orders"]["nodes"] == [{"id": esim["orders"]["nodes"][0]["id"]}]
    assert await subscriber.wallet() == (100, 0)
    assert codes(await subscriber.refund(me["orders"]["nodes"][0])) == ["NOT_REFUNDABLE"]
    topped = (await subscriber.top_up(esim))["order"]
    assert await subscriber.wallet() == (100 - amount(topped["price"]), 0)

    other = await operator.subscriber(credit=0)
    taken = await operator.mutate("assignEsim", esimId=esim["id"], subscriberId=other.id)
    assert codes(taken) == ["INVALID_STATE"]


async def test_a_mistaken_assignment_can_be_undone(gateway, sandbox, operator, subscriber):
    await sync(gateway, "esimtech")
    esim, right = next(iter((await fleet(operator)).values())), await operator.subscriber()
    about = {"esimId": esim["id"]}
    await operator.must("assignEsim", subscriberId=subscriber.id, **about)
    topped = (await subscriber.top_up(esim))["order"]
    await subscriber.must("renameEsim", nickname="Not mine", **about)
    await subscriber.suspend(esim)

    [refused] = (await operator.mutate("unassignEsim", **about))["errors"]
    assert refused["field"] == "keepCharges"
    assert f"has paid {topped['price']['amount']} USD" in refused["message"]
    for _ in range(2):
        await operator.must("unassignEsim", keepCharges=True, **about)

    assert await subscriber.esim(esim) is None
    mine = await subscriber.data(
        "{ me { orders { nodes { id esim { id } refundable { amount } } } } }"
    )
    assert mine["me"]["orders"]["nodes"] == [{"id": topped["id"], "esim": None, "refundable": None}]
    [event] = await recorded(gateway, "esim.unassigned")
    assert (event["esimId"], event["subscriberId"]) == (esim["id"], subscriber.id)
    await operator.must("assignEsim", subscriberId=right.id, **about)
    fresh = {"nickname": None, "suspensionCauses": [], "switching": False}
    await until_esim(right, esim, " ".join(fresh), fresh)
    assert not (await sandbox.inspect(esim["iccid"]))["suspended"]
    orders = (await right.esim(esim, "orders { nodes { id } }"))["orders"]["nodes"]
    assert orders == [{"id": each["id"]} for each in esim["orders"]["nodes"]]

    bought = (await right.buy(await operator.package("esimfly")))["esim"]
    assert codes(await operator.mutate("unassignEsim", esimId=bought["id"])) == ["INVALID_STATE"]


@pytest.mark.both_stores
@pytest.mark.slow
async def test_the_command_applies_a_whole_file_or_none_of_it(world, gateway, sandbox, operator):
    await sync(gateway, "esimfly", "nxtl")
    a, b, c = await seeded(sandbox, "esimfly")
    taken = (await seeded(sandbox, "nxtl"))[0]
    known = await operator.subscriber(credit=0, externalId="c-2", name="As we know them")
    await operator.must(
        "assignEsim", esimId=(await fleet(operator))[taken]["id"], subscriberId=known.id
    )
    file = world.folder / "customers.csv"
    good = (
        "Customers, March\r\n\r\nICCID;External ID;Name;E-mail\r\n"
        f"{a};c-1;Zoë Müller;zoe@example.com\r\n{b};c-1;;\r\n{c};c-2;Another name;\r\n"
    )

    async def owners():
        esims = await fleet(operator)
        return [esims[iccid]["subscriber"] for iccid in (a, b, c)]

    file.write_bytes(f"{good}{taken};c-9;;\r\n8999020000000000000;c-9;;\r\n".encode("cp1252"))
    bad = await world.command("assign", file)
    assert bad.status == 1
    assert f"row 7: eSIM {taken} belongs to another subscriber" in bad.err
    assert "row 8: no eSIM has ICCID 8999020000000000000 (a spreadsheet may" in bad.err

    file.write_bytes(f"{good}{taken};c-2;;\r\n".encode("cp1252"))
    dry = await world.command("assign", file, "--dry-run")
    assert f"{a} -> 'c-1', 'Zoë Müller', 'zoe@example.com'" in dry.out
    assert dry.out.endswith("Would assign: 3. New subscribers: 1. Already theirs: 1.\n")
    assert await owners() == [None] * 3
    assert (await operator.data("{ subscribers { totalCount } }"))["subscribers"]["totalCount"] == 1

    done = await world.command("assign", file)
    assert (done.status, done.out) == (0, "Assigned: 3. New subscribers: 1. Already theirs: 1.\n")
    zoe = {"externalId": "c-1", "name": "Zoë Müller", "email": "zoe@example.com"}
    unchanged = {"externalId": "c-2", "name": "As we know them", "email": None}
    assert await owners() == [zoe, zoe, unchanged]
    query = '{ subscriber(externalId: "c-1") { orders { totalCount } wallet { id } } }'
    assert (await operator.data(query))["subscriber"]["orders"]["totalCount"] == 2
