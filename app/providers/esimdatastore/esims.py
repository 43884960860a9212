"""Finding an eSIM. Orders name one by ICCID, while every eSIM call wants its UUID."""

from typing import Any

from app.core.iccid import normalize_iccid
from app.infra.flights import Flights
from app.providers.calls import Lane, current_terms
from app.providers.errors import Garbled
from app.providers.esimdatastore import endpoints, translate, wire
from app.providers.http import ProviderHttp
from app.providers.values import EsimRef, Profile
from app.providers.wire import as_list, parse, parse_each


class Esims:
    """The only way from an ICCID to a UUID is the whole list, so callers share a fetch of it."""

    def __init__(self, http: ProviderHttp) -> None:
        self._http = http
        # One per lane, so that an order never waits behind a read that is queueing for budget.
        self._fetches = Flights[Lane, list[Any]]()

    async def listed(self) -> list[Profile]:
        return parse_each(wire.ListedEsim, await self._entries(), translate.listed_profile)

    async def find(self, iccid: str) -> EsimRef | None:
        # A fetch that is already under way may predate the eSIM, so it cannot prove absence.
        joining = current_terms().lane in self._fetches
        found = _pick(await self._entries(), iccid)
        if found is None and joining:
            found = _pick(await self._entries(), iccid)
        return found

    async def profile(self, ref: EsimRef) -> Profile:
        reply = await self._http.call(endpoints.ESIM, ref.handle)
        esim = parse(wire.Esim, reply.body)
        if normalize_iccid(esim.iccid) != normalize_iccid(ref.iccid):
            raise Garbled("the reply is about another eSIM")
        return translate.profile(esim)

    async def _entries(self) -> list[Any]:
        return await self._fetches.one(current_terms().lane, self._fetch)

    async def _fetch(self) -> list[Any]:
        return as_list((await self._http.call(endpoints.ESIMS)).body, "eSIM list")


def _pick(entries: list[Any], iccid: str) -> EsimRef | None:
    """Parses only the entry that matches: an account can hold tens of thousands."""
    wanted = normalize_iccid(iccid)
    for entry in entries:
        match entry:
            case {"iccid": str() | int() as listed} if normalize_iccid(str(listed)) == wanted:
                esim = parse(wire.ListedEsim, entry)
                return EsimRef(esim.id, esim.iccid)
    return None
