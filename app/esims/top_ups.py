"""The packages that fit one eSIM. Providers list them per eSIM, so each list is kept a while."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlmodel import col, select

from app.access.caller import Caller
from app.catalog.catalog import Catalog, costs_more
from app.catalog.package import PACKAGE, Package
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import Inventory, lock_esims
from app.esims.tables import Esim, TopUpOffer
from app.infra.database import Database
from app.infra.flights import Flights
from app.providers.errors import OutcomeUnknown, ProviderError, Reason, Rejected
from app.providers.failed_reads import FailedReads
from app.providers.fanout import attempt_each
from app.providers.protocol import TopsUp
from app.providers.values import Offer

Listed = list[TopUpOffer] | ProviderError

_FRESH_SECONDS = 3600
_EMPTY_SECONDS = 60  # an eSIM that takes no top-up now may take one once it is in use
_DEADLINE_SECONDS = 5.0
_NOT_TOPPABLE = (Reason.INVALID_STATE, Reason.NOT_SUPPORTED)


class TopUpPackages:
    def __init__(self, db: Database, catalog: Catalog, inventory: Inventory) -> None:
        self._db = db
        self._catalog = catalog
        self._inventory = inventory
        self._reads = Flights[str, Listed]()
        self._failed_reads = FailedReads(refused=_EMPTY_SECONDS)

    async def for_esims(self, esims: Sequence[Esim]) -> list[list[Package] | Refusal]:
        """Cheapest first. When the provider cannot be asked, the last list that it gave."""
        stored, fetched = await self._lists(esims)
        results: list[list[Package] | Refusal] = []
        for esim in esims:
            rows = fetched.get(esim.id, stored[esim.id])
            if isinstance(rows, ProviderError) and not stored[esim.id]:
                results.append(rows.as_refusal())
                continue
            known = stored[esim.id] if isinstance(rows, ProviderError) else rows
            priced = (package for row in known if (package := self._price(esim, row)))
            results.append(sorted(priced, key=lambda package: (package.price.minor, package.id)))
        return results

    async def on_sale(self, esim: Esim, wanted_id: str) -> Package:
        """A list from before the last sync may still be shown, but nothing is sold from it."""
        PACKAGE.parse(wanted_id, "packageId")
        try:
            rows = await self._current(esim)
        except ProviderError as error:
            raise error.as_refusal() from None
        for row in rows:
            if row.id == wanted_id and (package := self._price(esim, row)):
                return package
        message = "packageId is not one of this eSIM's topUpPackages."
        raise Refusal(ErrorCode.INVALID_INPUT, message, "packageId")

    async def cost_has_risen(self, esim: Esim, package: Package) -> bool:
        """Whether the list now asks more than an order was priced at. Raises ProviderError."""
        listed = (row.offer for row in await self._current(esim) if row.id == package.id)
        return any(costs_more(offer.cost, package.offer.cost) for offer in listed)

    async def find_all(self, caller: Caller, ids: Sequence[str]) -> dict[str, Package | None]:
        rows = await self._db.all(select(TopUpOffer).where(col(TopUpOffer.id).in_(ids)))
        theirs = caller.visible(Esim).where(col(Esim.id).in_({row.esim_id for row in rows}))
        esims = {esim.id: esim for esim in await self._db.all(theirs)} if rows else {}
        return {r.id: self._price(esims[r.esim_id], r) for r in rows if r.esim_id in esims}

    async def close(self) -> None:
        await self._reads.close()

    async def _current(self, esim: Esim) -> list[TopUpOffer]:
        """A list from since the last sync. Raises ProviderError if there is none to be had."""
        await self._catalog.refresh()
        stored, fetched = await self._lists([esim])
        rows = fetched.get(esim.id, stored[esim.id])
        if not isinstance(rows, ProviderError):
            return rows
        if not stored[esim.id] or self._is_outdated(esim):
            raise rows
        return stored[esim.id]

    async def _lists(
        self, esims: Sequence[Esim]
    ) -> tuple[dict[str, list[TopUpOffer]], dict[str, Listed]]:
        """By eSIM id: the stored lists, and new ones for those that were due."""
        toppable = {
            esim.id: esim
            for esim in esims
            if self._inventory.supports(esim, TopsUp) and not esim.is_terminated
        }
        stored: dict[str, list[TopUpOffer]] = defaultdict(list)
        if toppable:
            theirs = select(TopUpOffer).where(col(TopUpOffer.esim_id).in_(toppable))
            for row in await self._db.all(theirs):
                stored[row.esim_id].append(row)
        due = [esim for esim in toppable.values() if self._is_due(esim, bool(stored[esim.id]))]
        return stored, await self._fetch_all(due)

    def _is_outdated(self, esim: Esim) -> bool:
        return self._catalog.has_synced_since(esim.provider, esim.top_ups_read_at)

    def _is_due(self, esim: Esim, has_offers: bool) -> bool:
        if esim.top_ups_read_at is None or self._is_outdated(esim):
            return True
        fresh_for = _FRESH_SECONDS if has_offers else _EMPTY_SECONDS
        return clock.seconds_since(esim.top_ups_read_at) > fresh_for

    def _price(self, esim: Esim, row: TopUpOffer) -> Package | None:
        package = self._catalog.top_up(esim.provider, row.offer, esim.package)
        return package and replace(package, id=row.id)

    async def _fetch_all(self, due: Sequence[Esim]) -> dict[str, Listed]:
        """One flight per provider, so that a slow provider holds up only its own eSIMs."""
        by_id = {esim.id: esim for esim in due}
        flights: dict[str, asyncio.Task[Mapping[str, Listed]]] = {}
        for provider in {esim.provider for esim in due}:
            ids = [esim.id for esim in due if esim.provider == provider]
            flights |= self._reads.join(ids, lambda new: self._fetch([by_id[key] for key in new]))
        if flights:
            await asyncio.wait(flights.values(), timeout=_DEADLINE_SECONDS)
        return {
            esim_id: flight.result()[esim_id] if flight.done() else OutcomeUnknown("too slow")
            for esim_id, flight in flights.items()
        }

    async def _fetch(self, esims: Sequence[Esim]) -> Mapping[str, Listed]:
        async def ask(esim: Esim) -> Listed:
            if cause := self._failed_reads.cause(esim.id):
                return cause
            offers: Sequence[Offer] = ()
            try:
                offers = await self._inventory.require(esim, TopsUp).top_up_offers(esim.ref)
            except ProviderError as error:
                if not (isinstance(error, Rejected) and error.reason in _NOT_TOPPABLE):
                    self._failed_reads.note(esim.id, error)
                    return error
            return [
                TopUpOffer(id=PACKAGE.derive(esim.id, code), esim_id=esim.id, offer=offer)
                for code, offer in {offer.code: offer for offer in offers}.items()
            ]

        results = await attempt_each({esim.id: ask(esim) for esim in esims})
        if lists := {key: rows for key, rows in results.items() if isinstance(rows, list)}:
            async with self._db.transaction() as tx:
                await lock_esims(tx, lists)
                read = {"top_ups_read_at": clock.now()}
                marks = [
                    {"id": key, "had_top_ups": bool(rows)} | read for key, rows in lists.items()
                ]
                await tx.update_each(Esim, marks)
                await tx.delete(TopUpOffer, col(TopUpOffer.esim_id).in_(lists))
                await tx.add(*(row for rows in lists.values() for row in rows))
        return results
