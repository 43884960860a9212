from datetime import timedelta

from sqlmodel import col

from app.core import clock
from app.core.sizes import MB
from app.esims.tables import Esim
from app.usage.history import READS_PER_SUBSCRIBER
from tests.support.client import codes
from tests.support.waiting import until_idle

HISTORY = """query($id: ID!, $days: Int) {
  esim(id: $id) { usageHistory(days: $days) { days { usedBytes } countries { country usedBytes } } }
}"""


async def test_subscribers_read_their_own_history_within_a_ration(gateway, sandbox, subscriber):
    operator = gateway.operator
    esim = (await subscriber.buy(await operator.package("esimfly")))["esim"]
    await sandbox.use(esim["iccid"], 300 * MB, "JP")

    first = (await subscriber.data(HISTORY, id=esim["id"]))["esim"]["usageHistory"]
    assert first["countries"] == [{"country": "JP", "usedBytes": 300 * MB}]
    await until_idle(gateway)
    calls = await sandbox.calls("esimfly")
    for days in (1, 7, 90):  # it has been theirs for one day, so these are all the same history
        again = await subscriber.data(HISTORY, id=esim["id"], days=days)
        assert again["esim"]["usageHistory"] == first
    assert await sandbox.calls("esimfly") == calls

    async with gateway.services.db.transaction() as tx:
        long_ago = clock.now() - timedelta(days=100)
        await tx.update(Esim, col(Esim.id) == esim["id"], created_at=long_ago)
    answers = [await subscriber.raw(HISTORY, id=esim["id"], days=days) for days in range(2, 15)]
    assert codes(answers[-1]) == ["RATE_LIMITED"]
    assert await sandbox.calls("esimfly") == calls + READS_PER_SUBSCRIBER.calls - 1

    stranger, reader = await operator.subscriber(), await operator.api_key("READ")
    assert await stranger.data(HISTORY, id=esim["id"]) == {"esim": None}
    assert codes(await reader.raw(HISTORY, id=esim["id"])) == ["FORBIDDEN"]
    assert await operator.data(HISTORY, id=esim["id"], days=30)
