from tests.support.client import codes, key
from tests.support.waiting import eventually

RECOVERY_SECONDS = 30


async def readiness(gateway):
    response = await gateway.http.get(f"{gateway.url}/readyz", timeout=10)
    return {"code": response.status_code} | response.json()


async def until_readiness(gateway, **expected):
    async def reached():
        return expected.items() <= (await readiness(gateway)).items()

    await eventually(reached, RECOVERY_SECONDS, every=0.2)


async def buy_when_possible(subscriber, package):
    """As a client does: again with the same key, for as long as the gateway is unavailable."""
    given = {"packageId": package["id"], "idempotencyKey": key()}

    async def completed():
        result = await subscriber.try_mutate("purchaseEsim", "order { status }", **given)
        assert codes(result) in ([], ["SERVICE_UNAVAILABLE"])
        return (
            not codes(result) and result["data"]["purchaseEsim"]["order"]["status"] == "COMPLETED"
        )

    await eventually(completed, RECOVERY_SECONDS, every=0.2)
