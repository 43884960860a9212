"""The provider's calls, with their replies parsed."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.providers.errors import Garbled, NotApplied, OutcomeUnknown
from app.providers.esimgo import endpoints, wire
from app.providers.esimgo.errors import Denied
from app.providers.http import Endpoint, ProviderHttp
from app.providers.wire import parse

PAGE_SIZE = 100
MAX_PAGES = 100_000
_MAX_PAGES_AT_A_SITTING = 200
_MOST_ASSIGNMENTS = 200


@dataclass(frozen=True, slots=True)
class Held:
    """One assignment, with the bundle that it is of."""

    bundle: wire.HeldBundle
    assignment: wire.Assignment

    @property
    def reference(self) -> str | None:
        """That of its sale: the order's, with a number for each eSIM after the first."""
        reference = self.assignment.assignment_reference
        return reference.removesuffix("-0") if reference else None


class Client:
    def __init__(self, http: ProviderHttp) -> None:
        self._http = http

    async def call(self, endpoint: Endpoint, *path: str, **request: Any) -> Any:
        """The reply's body. A 403 is a bad key or a strange ICCID, and only a second call tells."""
        try:
            return (await self._http.call(endpoint, *path, **request)).body
        except Denied:
            try:
                await self._http.call(endpoints.ORGANISATION)
            except OutcomeUnknown:
                raise NotApplied("access denied, and the key could not be checked") from None
            raise

    async def balance(self) -> Money:
        body = await self.call(endpoints.ORGANISATION)
        if isinstance(body, list) or "organisations" in body:
            body = next(iter(wire.entries(body, "organisations")), None)
        ours = parse(wire.Organisation, body)
        return Money.of(ours.balance, ours.currency)

    async def pages(self, endpoint: Endpoint, name: str, **query: Any) -> AsyncIterator[list[Any]]:
        """Only an empty page ends a list: its counts are not documented."""
        previous = None
        for number in range(1, _MAX_PAGES_AT_A_SITTING + 1):
            page = wire.entries(await self.call(endpoint, params={**query, "page": number}), name)
            if not page:
                return
            if page == previous:
                break
            yield (previous := page)
        raise Garbled(f"{endpoint.name} does not end")

    async def orders_between(self, start: datetime, end: datetime) -> list[wire.ListedOrder]:
        """Oldest first. All or an error: a skipped one could pass for one that never landed."""
        bounds = [f"gte:{timestamp(start)}", f"lte:{timestamp(end)}"]
        query = {"limit": PAGE_SIZE, "includeIccids": "true", "createdAt": bounds}
        found = {
            order.order_reference: order
            async for page in self.pages(endpoints.ORDERS, "orders", **query)
            for entry in page
            if not _is_deposit(entry)
            and start <= (order := parse(wire.ListedOrder, entry)).created <= end
        }
        return sorted(found.values(), key=lambda order: (order.created, order.order_reference))

    async def order(self, reference: str) -> wire.Order:
        order = parse(wire.Order, await self.call(endpoints.ORDER, reference))
        if order.order_reference != reference:
            raise Garbled("the reply is about another order")
        return order

    async def issued_by(self, reference: str) -> list[str]:
        body = await self.call(endpoints.ISSUED, params={"reference": reference})
        return [parse(wire.Issued, e).iccid for e in (body if isinstance(body, list) else [body])]

    async def esim(self, iccid: str) -> wire.Esim:
        esim = parse(wire.Esim, await self.call(endpoints.ESIM, iccid))
        if normalize_iccid(esim.iccid) != normalize_iccid(iccid):
            raise Garbled("the reply is about another eSIM")
        return esim

    async def listed_esim(self, iccid: str) -> wire.ListedEsim | None:
        query = {"page": 1, "perPage": 10, "filterBy": "iccid", "filter": iccid}
        rows = wire.entries(await self.call(endpoints.ESIMS, params=query), "esims")
        for esim in (parse(wire.ListedEsim, row) for row in rows):
            if normalize_iccid(esim.iccid) == normalize_iccid(iccid):
                return esim
        if rows:
            raise Garbled("the list of eSIMs ignored its filter")
        return None

    async def held(self, iccid: str) -> list[Held]:
        # By default only the 15 newest come, and none that is used up or expired.
        query = {"includeUsed": "true", "limit": _MOST_ASSIGNMENTS}
        body = await self.call(endpoints.BUNDLES, iccid, params=query)
        bundles = [parse(wire.HeldBundle, entry) for entry in wire.entries(body, "bundles")]
        return [Held(bundle, each) for bundle in bundles for each in bundle.assignments or ()]


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _is_deposit(entry: Any) -> bool:
    """Whatever else it lacks, an order with lines and no bundle among them is no sale."""
    match entry:
        case {"order": [_, *_] as lines}:
            kinds = [line.get("type") if isinstance(line, dict) else None for line in lines]
            return all(isinstance(kind, str) and kind.lower() != "bundle" for kind in kinds)
    return False
