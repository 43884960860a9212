"""A reading joins an eSIM's state, asked for in bulk, with its usage records."""

import asyncio
from collections import ChainMap
from collections.abc import Sequence

from app.core.chunks import chunks
from app.providers.errors import Garbled, HalfRead, ProviderError, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.nxtl import endpoints
from app.providers.nxtl.ledger import Ledger
from app.providers.nxtl.translate import Totals, to_profile, to_reading
from app.providers.nxtl.wire import EsimPage, ListedEsim
from app.providers.values import EsimRef, Reading
from app.providers.wire import parse, parse_each

_BATCH_SIZE = 100


async def read_esims(
    http: ProviderHttp, ledger: Ledger, esims: Sequence[EsimRef]
) -> dict[str, Reading | ProviderError]:
    iccids = list(dict.fromkeys(esim.handle for esim in esims))
    batches = chunks(iccids, _BATCH_SIZE)
    states, totals = await asyncio.gather(
        asyncio.gather(*(_states(http, batch) for batch in batches)), ledger.totals(iccids)
    )
    return {iccid: _join(state, totals[iccid]) for iccid, state in ChainMap(*states).items()}


def _join(
    state: ListedEsim | ProviderError, totals: Totals | ProviderError
) -> Reading | ProviderError:
    """Half a reading would replace the last whole one and pass for fresh, so it stays an error."""
    if isinstance(state, ProviderError):
        return state
    if isinstance(totals, ProviderError):
        profile = to_profile(state.iccid, state)
        return HalfRead(totals, profile.status, profile.suspended)
    return to_reading(state, totals)


async def _states(http: ProviderHttp, iccids: list[str]) -> dict[str, ListedEsim | ProviderError]:
    try:
        reply = await http.call(endpoints.BULK_STATUS, json={"iccids": iccids})
        entries = parse(EsimPage, reply.body).esims
        readable = parse_each(ListedEsim, entries, lambda esim: esim)
    except ProviderError as error:
        return dict.fromkeys(iccids, error)
    missing = (
        Rejected(Reason.NOT_FOUND, "the account has no such eSIM")
        if len(readable) == len(entries)
        else Garbled("the eSIM is not among the readable states")
    )
    found = {esim.iccid: esim for esim in readable}
    return {iccid: found.get(iccid, missing) for iccid in iccids}
