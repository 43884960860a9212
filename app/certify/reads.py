"""The steps that only read. Each asks for a capability, and none knows a provider by name."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from pydantic import ValidationError

from app.certify import plausible
from app.certify.findings import CannotTry, Findings, expect
from app.core.iccid import normalize_iccid
from app.providers import protocol
from app.providers.assumptions import Check
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.registry import Feature, Providers
from app.providers.values import EsimRef, EsimStatus, Offer, Page, Profile, Reading

T = TypeVar("T")

_PAGES = 2
_MAX_CALLS_A_LIST = 30
_ENTRIES_A_PAGE = 1000  # a provider with no pages sends the whole account at once
_ESIMS_TO_READ = 3
_NOT_FOR_THIS_ESIM = (Reason.NOT_SUPPORTED, Reason.INVALID_STATE)
_ENDED = (EsimStatus.TERMINATED, EsimStatus.EXPIRED)


class Reads:
    def __init__(self, providers: Providers, slug: str, findings: Findings) -> None:
        self._providers = providers
        self._provider = providers[slug]
        self._findings = findings
        self._listed: list[Profile] = []
        self.offers: Sequence[Offer] = ()  # stays empty unless the catalogue can be believed

    async def of_the_account(self) -> None:
        for check, step in (
            (Check.CATALOG, self._catalog),
            (Check.ESIM_LIST, self._esim_list),
            (Check.SALES_LIST, self._sales_list),
            (Check.STOCK, self._stock),
            (Check.CHARGES, self._charges),
            (Check.NAMED_QUERIES, self._named_queries),
            (Check.DEVICES, self._devices),
        ):
            await self._findings.run(check, step)
        living_first = sorted(self._listed, key=lambda each: each.status in _ENDED)
        await self.of_esims([each.ref for each in living_first[:_ESIMS_TO_READ]], ours=False)

    async def of_esims(self, esims: Sequence[EsimRef], ours: bool) -> None:
        async def on_the_first(step: Callable[[EsimRef], Awaitable[str]]) -> str:
            if not esims:
                raise CannotTry("the account has no eSIM to try it on")
            return await step(esims[0])

        run = self._findings.run
        await run(Check.INSTALL_DATA, partial(on_the_first, self._install_data))
        await run(Check.USAGE, partial(on_the_first, lambda _: self._usage(esims)))
        await run(Check.TOP_UP_OFFERS, partial(on_the_first, self._top_up_offers))
        await run(Check.DIAGNOSTICS, partial(on_the_first, partial(self._diagnostics, ours)))

    async def balance(self) -> str:
        try:
            money = await self._provider.balance()
        except Rejected as error:
            if error.reason is not Reason.NOT_SUPPORTED:
                raise
            return f"the credentials work; {error}"
        return f"the credentials work, and the balance is in {money.currency}"

    async def reading_of(self, esim: EsimRef) -> Reading:
        return (await self._readings([esim]))[0]

    async def _catalog(self) -> str:
        offers = await self._provider.offers()
        plausible.check_catalog(offers)
        self.offers = offers
        return _counted(offers)

    async def _esim_list(self) -> str:
        self._listed = await _first_pages(
            self._provider.list_profiles, lambda each: each.ref.handle
        )
        return f"{len(self._listed)} eSIMs read"

    async def _sales_list(self) -> str:
        sales = await _first_pages(self._provider.list_sales, lambda each: each.reference)
        return f"{len(sales)} sales read"

    async def _stock(self) -> str:
        stock = self._needs(protocol.KeepsStock)
        count = await stock.stock_count()
        if self.offers:
            await stock.free_profiles(self.offers[0])
        return f"{count} free profiles"

    async def _charges(self) -> str:
        charges = await _first_pages(self._needs(protocol.Meters).charges_after, lambda c: c.id)
        return f"{len(charges)} usage records read"

    async def _named_queries(self) -> str:
        admin, made, problems = self._needs(protocol.Administers), 0, []
        for operation in admin.named_operations.values():
            if operation.endpoint.write:
                continue
            about_one = self._listed and "iccid" in operation.arguments.model_fields
            given = {"iccid": self._listed[0].ref.iccid} if about_one else {}
            try:
                await admin.run_named(operation, operation.arguments.model_validate(given))
                made += 1
            except ValidationError:  # it needs an argument, which only a person can choose
                continue
            except ProviderError as error:
                problems.append(f"{operation.name}: {error}")
        expect(not problems, "; ".join(problems))
        if not made:
            raise CannotTry("each of them needs an argument")
        return f"{made} answered"

    async def _devices(self) -> str:
        devices = await self._needs(protocol.ListsDevices).compatible_devices()
        expect(devices, "the list is empty")
        return f"{len(devices)} devices"

    async def _install_data(self, esim: EsimRef) -> str:
        profile = await self._provider.describe(esim.iccid, esim.handle)
        same = normalize_iccid(profile.ref.iccid) == normalize_iccid(esim.iccid)
        expect(same and profile.ref.handle == esim.handle, "another eSIM came back")
        if profile.status in _ENDED and not profile.activation_code:
            raise CannotTry("the eSIM has ended")
        expect(profile.activation_code, "no activation code was found in the reply")
        return "an activation code came"

    async def _usage(self, esims: Sequence[EsimRef]) -> str:
        for reading in await self._readings(esims):
            plausible.check_reading(reading)
        return "the figures are believable"

    async def _readings(self, esims: Sequence[EsimRef]) -> list[Reading]:
        results, readings = await self._provider.read(esims), []
        for esim in esims:
            expect(esim.handle in results, "an eSIM was left out of the reply")
            if isinstance(result := results[esim.handle], ProviderError):
                raise result
            readings.append(result)
        return readings

    async def _top_up_offers(self, esim: EsimRef) -> str:
        offers = await _if_it_allows(self._needs(protocol.TopsUp).top_up_offers(esim))
        if not offers:
            raise CannotTry("none is on offer for the eSIM")
        plausible.check_catalog(offers)
        return _counted(offers)

    async def _diagnostics(self, ours: bool, esim: EsimRef) -> str:
        calls: dict[str, tuple[Feature[Any], Callable[[Any], Awaitable[object]]]] = {
            "history": (protocol.ReportsHistory, lambda it: it.usage_history(esim, 7)),
            "live status": (protocol.ReportsLiveStatus, lambda it: it.live_status(esim)),
            "network events": (protocol.ReportsNetworkEvents, lambda it: it.network_events(esim)),
            "speed limit": (protocol.LimitsSpeed, lambda it: it.speed_limit(esim)),
            "traffic": (protocol.RestrictsTraffic, lambda it: it.traffic(esim)),
        }
        if ours:  # where a customer is, is nobody's business here
            calls["location"] = (protocol.Locates, lambda it: it.locate(esim))
        answered = []
        for name, (feature, call) in calls.items():
            able = self._providers.find(self._provider.slug, feature)
            try:
                if able:
                    await _if_it_allows(call(able))
                    answered.append(name)
            except CannotTry:
                continue
        if not answered:
            raise CannotTry("none is offered for the eSIM")
        return ", ".join(answered)

    def _needs(self, feature: Feature[T]) -> T:
        if able := self._providers.find(self._provider.slug, feature):
            return able
        raise CannotTry("the provider does not offer this")


def _counted(offers: Sequence[Offer]) -> str:
    unpriced = sum(not (each.cost or each.retail_price) for each in offers)
    return f"{len(offers)} packages" + (f", {unpriced} with no price" if unpriced else "")


async def _if_it_allows(call: Awaitable[T]) -> T:
    try:
        return await call
    except Rejected as error:
        if error.reason in _NOT_FOR_THIS_ESIM:
            raise CannotTry(str(error)) from None
        raise


async def pages_of(
    fetch: Callable[[str | None], Awaitable[Page[T]]], most: int
) -> AsyncIterator[list[T]]:
    """The first pages that have entries. A page of unsold stock has none, and is passed over."""
    cursor = None
    for _ in range(_MAX_CALLS_A_LIST):
        page = await fetch(cursor)
        if items := list(islice(page.items, _ENTRIES_A_PAGE)):
            yield items
            most -= 1
        if not most or page.cursor in (None, cursor):
            return
        cursor = page.cursor


async def _first_pages(
    fetch: Callable[[str | None], Awaitable[Page[T]]], name_of: Callable[[T], str]
) -> list[T]:
    """A sale that is made meanwhile can push an entry onto the next page too, but not all."""
    found: dict[str, T] = {}
    async for items in pages_of(fetch, _PAGES):
        by_name = {name_of(each): each for each in items}
        expect(len(by_name) == len(items), "a page holds the same entry twice")
        expect(by_name.keys() - found.keys(), "the next page repeats the first")
        found |= by_name
    if not found:
        raise CannotTry("the call works, but the list is empty")
    return list(found.values())
