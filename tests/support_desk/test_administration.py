"""providerQuery and providerCommand."""

import json

from tests.support.client import PROVIDERS, amount, codes

QUERY = """query($provider: String!, $operation: String!, $arguments: JSON) {
  providerQuery(provider: $provider, operation: $operation, arguments: $arguments) }"""
OPERATIONS = "{ providers { slug operations { name command arguments } } }"
AUDIT = "query($of: String) { auditLog(action: $of) { nodes { actor arguments outcome } } }"


async def query(caller, provider, operation, **arguments):
    return await caller.raw(QUERY, provider=provider, operation=operation, arguments=arguments)


async def command(caller, provider, operation, **arguments):
    given = {"provider": provider, "operation": operation, "arguments": arguments}
    return await caller.mutate("providerCommand", "result", **given)


async def operations(operator):
    providers = (await operator.data(OPERATIONS))["providers"]
    return [(each["slug"], operation) for each in providers for operation in each["operations"]]


async def writes(sandbox):
    return sum([(await sandbox.books(slug))["writes"] for slug in PROVIDERS])


async def test_every_operation_is_refused_through_the_wrong_half(sandbox, operator):
    listed = await operations(operator)
    assert {operation["command"] for _, operation in listed} == {True, False}

    for slug, operation in listed:
        wrong, right = (query, "Command") if operation["command"] else (command, "Query")
        [error] = (await wrong(operator, slug, operation["name"]))["errors"]
        assert error["message"] == f"operation must be run with provider{right}."
    assert await writes(sandbox) == 0


async def test_every_query_that_needs_no_argument_answers(sandbox, operator):
    plain = [
        (slug, operation["name"])
        for slug, operation in await operations(operator)
        if not operation["command"] and not operation["arguments"].get("required")
    ]
    assert {slug for slug, _ in plain} == {"esimfly", "nxtl", "esimtech"}
    secrets = [
        value for name, value in sandbox.environment.items() if name.endswith(("SECRET", "KEY"))
    ]

    for slug, name in plain:
        result = await query(operator, slug, name)
        assert not codes(result), (name, result)
        assert result["data"]["providerQuery"], name
        assert not [secret for secret in secrets if secret in json.dumps(result)], name
    assert await writes(sandbox) == 0


async def test_only_a_listed_name_with_fitting_arguments_is_run(sandbox, operator):
    for slug, name, arguments, code in (
        ("nxtl", "/webhooks/secret", {}, "INVALID_INPUT"),
        ("esimtech", "getSubscriberLocation", {}, "INVALID_INPUT"),
        ("nxtl", "job", {"id": "1/events"}, "INVALID_INPUT"),
        ("nxtl", "jobs", {"path": "/balance"}, "INVALID_INPUT"),
        ("nxtl", "job", {"id": 404}, "NOT_FOUND"),
        ("esimdatastore", "plans", {}, "NOT_SUPPORTED"),
        ("nobody", "plans", {}, "INVALID_INPUT"),
    ):
        assert codes(await query(operator, slug, name, **arguments)) == [code], name
    listed = await operator.raw(QUERY, provider="nxtl", operation="jobs", arguments=[1])
    assert codes(listed) == ["INVALID_INPUT"]
    assert codes(await command(operator, "esimtech", "affectPackageToSubscriber")) == [
        "INVALID_INPUT"
    ]
    staff = await operator.api_key("SALES", "SUPPORT", "FINANCE", "LOCATION")
    assert codes(await query(staff, "nxtl", "quotas")) == ["FORBIDDEN"]
    assert await writes(sandbox) == 0


async def test_replies_and_the_audit_log_are_redacted(sandbox, operator, subscriber):
    iccid = (await subscriber.buy(await operator.package("nxtl")))["esim"]["iccid"]
    code = (await sandbox.inspect(iccid))["activation_code"]

    [job] = (await query(operator, "nxtl", "jobs"))["data"]["providerQuery"]["jobs"]
    renamed = await command(operator, "nxtl", "set_esim_nickname", iccid=iccid, nickname="Ann's")

    assert iccid in json.dumps(job)
    assert "[hidden]" in json.dumps(job)
    assert code.split("$")[2] not in json.dumps([job, renamed])
    assert renamed["result"]["nickname"] == "Ann's"
    for action, operation, arguments in (
        ("providerQuery", "jobs", {}),
        ("providerCommand", "set_esim_nickname", {"iccid": iccid, "nickname": "[hidden]"}),
    ):
        given = {"provider": "nxtl", "operation": operation, "arguments": arguments}
        assert (await operator.data(AUDIT, of=action))["auditLog"]["nodes"] == [
            {"actor": "admin-key", "arguments": given, "outcome": "OK"}
        ]


async def test_a_command_is_sent_once_whatever_happens(sandbox, operator):
    async def balance():
        providers = (await operator.data("{ providers { slug wallet { balance { amount } } } }"))[
            "providers"
        ]
        return next(amount(p["wallet"]["balance"]) for p in providers if p["slug"] == "esimtech")

    before, name = await balance(), "modifyResellerBalance"
    faults = ("server_error", "html_502", "drop_reply")
    for fault in faults:
        await sandbox.fault("esimtech", fault, name)
        payload = await command(operator, "esimtech", name, resellerId=7, type="Wire", amount=12.5)
        assert codes(payload) == ["PROVIDER_UNAVAILABLE"]
        assert "may have taken effect" in payload["errors"][0]["message"]

    assert (await sandbox.books("esimtech"))["calls"][name] == len(faults)
    assert await balance() == before + 25
