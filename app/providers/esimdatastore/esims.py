"""Finding and reading an eSIM. Orders name one by ICCID, while every eSIM call wants its UUID."""

import asyncio
from collections.abc import Iterator

from app.core.chunks import chunks
from app.core.iccid import normalize_iccid
from app.infra.flights import Flights
from app.providers.bodies import LongList
from app.providers.calls import Lane, current_terms
from app.providers.errors import Garbled
from app.providers.esimdatastore import endpoints, translate, wire
from app.providers.http import ProviderHttp
from app.providers.values import EsimRef, EsimStatus, Profile, Reading
from app.providers.wire import parse, parse_each, reading

_AT_ONCE = 500


class Esims:
    """The only way from an ICCID to a UUID is the whole list, so callers share a fetch of it."""

    def __init__(self, http: ProviderHttp) -> None:
        self._http = http
        # One per lane, so that an order never waits behind a read that is queueing for budget.
        self._fetches = Flights[Lane, LongList]()

    async def listed(self) -> Iterator[Profile]:
        return (
            profile
            for some in chunks(await self._entries(), _AT_ONCE)
            for profile in parse_each(wire.ListedEsim, some, translate.listed_profile)
        )

    async def find(self, iccid: str) -> EsimRef | None:
        # A fetch that is already under way may predate the eSIM, so it cannot prove absence.
        joining = current_terms().lane in self._fetches
        found = await _pick(await self._entries(), iccid)
        if found is None and joining:
            found = await _pick(await self._entries(), iccid)
        return found

    async def profile(self, ref: EsimRef) -> Profile:
        reply = await self._http.call(endpoints.ESIM, ref.handle)
        esim = parse(wire.Esim, reply.body)
        _check_is_about(ref, esim.iccid)
        return translate.profile(esim)

    async def read(self, ref: EsimRef) -> Reading:
        usage = parse(wire.Usage, (await self._http.call(endpoints.USAGE, ref.handle)).body)
        _check_is_about(ref, usage.iccid)
        with reading("usage"):
            told = translate.reading(usage)
        if told.status is EsimStatus.TERMINATED:  # which is final, so it needs a second witness
            return translate.corrected(told, await self.profile(ref))
        return told

    async def _entries(self) -> LongList:
        return await self._fetches.one(current_terms().lane, self._fetch)

    async def _fetch(self) -> LongList:
        entries: LongList = (await self._http.call(endpoints.ESIMS)).body
        return entries


def _check_is_about(ref: EsimRef, iccid: str | None) -> None:
    if iccid is not None and normalize_iccid(iccid) != normalize_iccid(ref.iccid):
        raise Garbled("the reply is about another eSIM")


async def _pick(entries: LongList, iccid: str) -> EsimRef | None:
    """An account can hold a million, so this checks only the match and lets other work run."""
    wanted = normalize_iccid(iccid)
    for place, entry in enumerate(entries, 1):
        match entry:
            case {"iccid": str() | int() as listed} if normalize_iccid(str(listed)) == wanted:
                esim = parse(wire.ListedEsim, entry)
                return EsimRef(esim.id, esim.iccid)
        if place % _AT_ONCE == 0:
            await asyncio.sleep(0)
    return None
