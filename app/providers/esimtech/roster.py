"""The account's subscribers, sold or not.

`listSubscriber` has a cap and no paging, so a list that is too long is split by ICCID prefix.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimtech import translate
from app.providers.esimtech.client import Client
from app.providers.esimtech.settings import Settings
from app.providers.esimtech.wire import Subscriber
from app.providers.memo import Memo
from app.providers.wire import parse_each

WHOLE_ACCOUNT = ""

_FREE = 0  # a `statusNum`
_SHORTEST_PREFIX = 13
_LONGEST_PREFIX = 20
_ACCOUNT_SECONDS = 600


@dataclass(frozen=True, slots=True)
class Block:
    """The subscribers under one prefix: all of them, unless it has to be split into `parts`."""

    subscribers: Sequence[Subscriber]
    parts: Sequence[str]
    listed: int  # unreadable rows included
    found: int


class Roster:
    def __init__(self, client: Client, settings: Settings) -> None:
        self._client = client
        self._configured = settings.account_id
        self._batches = set(settings.iccid_prefixes.split(",") if settings.iccid_prefixes else ())
        self._discovered = Memo(self._discover_account, _ACCOUNT_SECONDS)

    async def free_count(self) -> int:
        return sum(each.count(_FREE) for each in await self._client.stock(await self._account()))

    async def block(self, prefix: str) -> Block:
        reply = await self._client.subscribers(await self._account(), prefix)
        subscribers = parse_each(Subscriber, reply.subscriber_list, _with_iccid)
        if not all(each.iccid.startswith(prefix) for each in subscribers):
            raise Garbled("listSubscriber ignored the ICCID prefix")
        parts = self._split(prefix, subscribers) if reply.has_more else ()
        return Block(subscribers, parts, len(reply.subscriber_list), reply.nb_found)

    def _split(self, prefix: str, sample: Sequence[Subscriber]) -> list[str]:
        if prefix == WHOLE_ACCOUNT:
            batches = self._batches | {each.iccid[:_SHORTEST_PREFIX] for each in sample}
            if len(batches) > 1:
                return sorted(batches)
            prefix = min(batches, default=prefix)  # a lone batch fills the list by itself
        if not _SHORTEST_PREFIX <= len(prefix) < _LONGEST_PREFIX:
            raise Garbled("listSubscriber has more, but the list cannot be split")
        return [f"{prefix}{digit}" for digit in range(10)]

    async def _account(self) -> int:
        return await self._discovered.get() if self._configured is None else self._configured

    async def _discover_account(self) -> int:
        accounts = await self._client.stock(None)
        stocked = [each.id for each in accounts if each.count(_FREE)]
        match stocked or [each.id for each in accounts if each.count()] or [a.id for a in accounts]:
            case [only]:
                return only
            case []:
                raise Rejected(Reason.NO_STOCK, "the reseller has no account with eSIMs")
            case several:
                choices = ", ".join(map(str, several[:10]))
                raise Rejected(Reason.INVALID_REQUEST, f"set account_id to one of {choices}")


def _with_iccid(subscriber: Subscriber) -> Subscriber:
    translate.ref(subscriber)
    return subscriber
