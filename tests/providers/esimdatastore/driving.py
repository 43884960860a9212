"""The least of the gateway's driver: enough to carry one write to its end."""

from contextlib import asynccontextmanager
from decimal import Decimal

from app.core import clock
from app.core.money import Money
from app.providers.esimdatastore import Adapter, Settings
from app.providers.operations import Accepted, Trail
from tests.support.waiting import eventually


def usd(amount):
    return Money.of(Decimal(amount), "USD")


def trail(accepted=None):
    """What is stored after this acceptance or, with none, after a lost reply."""
    if accepted is None:
        return Trail(notes={}, sent_at=clock.now())
    return Trail(notes=accepted.notes, sent_at=clock.now(), reference=accepted.reference)


async def settle(operation, request, outcome):
    notes = {}

    async def advance():
        nonlocal outcome
        if isinstance(outcome, Accepted):
            notes.update(outcome.notes)
            outcome = await operation.poll(request, trail(Accepted(outcome.reference, notes)))
        return not isinstance(outcome, Accepted)

    await eventually(advance)
    return outcome


async def run(operation, request):
    notes = await operation.prepare(request)
    return await settle(operation, request, await operation.send(request, notes))


@asynccontextmanager
async def connected(**settings):
    adapter = Adapter(Settings(**settings), None)
    try:
        yield adapter
    finally:
        await adapter.http.close()
