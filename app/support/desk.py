"""Changes to an eSIM that move no money. Each is sent once, while its caller waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.access.caller import SYSTEM
from app.core.errors import ErrorCode, InvalidInput, Refusal
from app.core.text import optional_text, required_text
from app.esims.inventory import Inventory, find_esim, lock_esim
from app.esims.tables import Esim
from app.infra.database import Database
from app.providers import protocol
from app.providers.diagnostics import Traffic
from app.providers.errors import OutcomeUnknown
from app.providers.values import EsimStatus
from app.trade.esims import check_can_terminate, check_not_terminated
from app.trade.facts import esim_histories

SAFE_TO_REPEAT = "It is safe to ask again."


@contextmanager
def if_unanswered(advice: str) -> Iterator[None]:
    """A lost answer must not read as a refusal."""
    try:
        yield
    except OutcomeUnknown as error:
        message = f"The provider's answer was lost, so this may have taken effect. {advice}"
        raise Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message) from error


class SupportDesk:
    def __init__(self, db: Database, inventory: Inventory) -> None:
        self._db = db
        self._inventory = inventory

    async def send_sms(self, esim_id: str, message: str, sender: str | None) -> Esim:
        esim = await self._live(esim_id)
        text, name = required_text(message, "message", 1000), optional_text(sender, "sender", 20)
        with if_unanswered("Asking again could send it twice."):
            await self._inventory.require(esim, protocol.SendsSms).send_sms(esim.ref, text, name)
        return esim

    async def limit_speed(self, esim_id: str, kbps: int | None) -> Esim:
        esim = await self._live(esim_id)
        with if_unanswered(SAFE_TO_REPEAT):
            await self._inventory.require(esim, protocol.LimitsSpeed).set_speed_limit(
                esim.ref, kbps
            )
        return esim

    async def restrict(self, esim_id: str, traffic: Traffic) -> Esim:
        esim = await self._live(esim_id)
        provider = self._inventory.require(esim, protocol.RestrictsTraffic)
        with if_unanswered(SAFE_TO_REPEAT):
            await provider.set_traffic(esim.ref, traffic)
        return esim

    async def set_tier(self, esim_id: str, tier: str) -> Esim:
        esim = await self._live(esim_id)
        provider = self._inventory.require(esim, protocol.HasTiers)
        if (name := tier.strip().lower()) not in provider.tiers:
            raise InvalidInput("tier", f"must be one of: {', '.join(provider.tiers)}")
        with if_unanswered(SAFE_TO_REPEAT):
            await provider.set_tier(esim.ref, name)
        return await self._revise(esim)

    async def terminate(self, esim_id: str) -> Esim:
        esim = await find_esim(self._db, SYSTEM, esim_id)
        provider = self._inventory.require(esim, protocol.Terminates)
        check_can_terminate((await esim_histories(self._db, [esim.id]))[esim.id])
        with if_unanswered(SAFE_TO_REPEAT):
            await provider.terminate(esim.ref)
        return await self._revise(esim, plan_status=EsimStatus.TERMINATED)

    async def _live(self, esim_id: str) -> Esim:
        esim = await find_esim(self._db, SYSTEM, esim_id)
        check_not_terminated(esim)
        return esim

    async def _revise(self, esim: Esim, **columns: object) -> Esim:
        async with self._db.transaction() as tx:
            return await self._inventory.revise(tx, await lock_esim(tx, esim.id), **columns)
