"""Unsold eSIMs for the gateway to claim. Nothing at the provider reserves one."""

from collections import deque
from collections.abc import Sequence

from app.providers.esimtech import translate
from app.providers.esimtech.catalog import IMSI_PREFIX
from app.providers.esimtech.roster import WHOLE_ACCOUNT, Roster
from app.providers.memo import Memo
from app.providers.values import EsimRef, Offer

_SECONDS = 3
_ENOUGH = 200  # a search stops here: far more than can be sold before the next one
_FEW = 100
_MAX_CALLS = 500


class Stock:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._shelves: dict[str, Shelf] = {}  # one for each sponsor

    async def free(self, offer: Offer) -> Sequence[EsimRef]:
        prefix = offer.traits.get(IMSI_PREFIX, "")
        if prefix not in self._shelves:
            self._shelves[prefix] = Shelf(self._roster, prefix)
        return await self._shelves[prefix].free()

    def drop(self, esim: EsimRef) -> None:
        for shelf in self._shelves.values():
            shelf.drop(esim)


class Shelf:
    """The free eSIMs whose IMSIs begin alike."""

    def __init__(self, roster: Roster, imsi_prefix: str) -> None:
        self._roster = roster
        self._imsi_prefix = imsi_prefix
        self._memo = Memo(self._load, _SECONDS)
        self._gone: deque[str] = deque(maxlen=_ENOUGH)  # since the last search began
        self._size = 0
        self._found_under: list[str] = []

    async def free(self) -> list[EsimRef]:
        return [each for each in await self._memo.get() if each.handle not in self._gone]

    def drop(self, esim: EsimRef) -> None:
        self._gone.append(esim.handle)
        # Other workers sell from the same list, so it runs out sooner than our own sales suggest.
        if len(self._gone) >= min(self._size, _ENOUGH) // 4:
            self._memo.forget()

    async def _load(self) -> list[EsimRef]:
        """A large account is mostly sold, so look first where there was stock last time."""
        self._gone.clear()
        narrowed = self._found_under and WHOLE_ACCOUNT not in self._found_under
        found = await self._search(self._found_under) if narrowed else []
        if len(found) < _FEW:
            found = await self._search([WHOLE_ACCOUNT])
        self._size = len(found)
        return found

    async def _search(self, prefixes: Sequence[str]) -> list[EsimRef]:
        found: dict[EsimRef, str] = {}
        pending = list(prefixes)
        for _ in range(_MAX_CALLS):
            if not pending or len(found) >= _ENOUGH:
                break
            prefix = pending.pop(0)
            block = await self._roster.block(prefix)
            pending[:0] = block.parts
            for subscriber in block.subscribers:
                if translate.is_free(subscriber) and subscriber.imsi.startswith(self._imsi_prefix):
                    found[translate.ref(subscriber)] = prefix
        self._found_under = sorted(set(found.values()))
        return list(found)
