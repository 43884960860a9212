"""What the alert tests share."""

from tests.support.waiting import eventually

ALERTS = """query($rule: ID) { alerts(ruleId: $rule) { nodes {
  value provider esim { id } subscriber { id } failure { code message }
  order { status price { amount } package { dataBytes validityDays countries } } } } }"""
OFTEN = {"alert_seconds": 0.05}


async def create_rule(operator, metric, threshold, **input):
    given = {"name": "A rule", "metric": metric, "threshold": str(threshold)} | input
    return (await operator.must("createAlertRule", "rule { id }", **given))["rule"]


async def alerts(operator, rule):
    """Oldest first."""
    return (await operator.data(ALERTS, rule=rule["id"]))["alerts"]["nodes"][::-1]


async def fired(operator, rule, count, ready=lambda alert: True):
    async def enough():
        found = await alerts(operator, rule)
        return len(found) >= count and all(map(ready, found)) and found

    found = await eventually(enough)
    assert len(found) == count
    return found


async def checked(operator):
    """Returns once every rule has been checked against things as they are now."""
    for _ in range(2):  # the check that fires the first may have begun with the other rules
        witness = await create_rule(operator, "PROVIDER_BALANCE", 10**12, provider="esimfly")
        await fired(operator, witness, 1)
        await operator.must("deleteAlertRule", ruleId=witness["id"])


def has_acted(alert):
    return alert["failure"] or (alert["order"] or {}).get("status") in ("COMPLETED", "FAILED")
