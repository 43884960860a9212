"""The steps that spend money: buy, suspend, resume, top up and refund."""

from contextlib import AsyncExitStack, suppress
from functools import partial

from app.access.caller import SYSTEM
from app.catalog.package import Package
from app.certify import plausible
from app.certify.buyer import Buyer, outlay_of
from app.certify.findings import CannotTry, Findings, Mismatch, Verdict, expect
from app.certify.reads import Reads, pages_of
from app.certify.repeats import Repeats
from app.core.errors import Refusal
from app.core.money import Money
from app.esims.tables import Esim
from app.orders.tables import Order, RefundStatus
from app.providers.assumptions import Check
from app.providers.plugins import ProviderPlugin
from app.providers.protocol import ListsNoTopUps, Refunds, Suspends, Terminates, TopsUp
from app.providers.registry import Feature
from app.providers.values import Allowance, OrderKind, Sale, SaleState
from app.services import Services

_SALES_PAGES = 5


class Writes:
    def __init__(
        self,
        services: Services,
        plugin: ProviderPlugin,
        buyer: Buyer,
        reads: Reads,
        findings: Findings,
    ) -> None:
        self._services = services
        self._repeats = Repeats(services.providers[plugin.slug], plugin, buyer)
        self._provider = services.providers[plugin.slug]
        self._buyer = buyer
        self._reads = reads
        self._findings = findings

    async def run(self, package: Package) -> None:
        async with AsyncExitStack() as stack:
            metered = package.offer.allowance is Allowance.PAY_AS_YOU_GO
            if metered:
                await stack.enter_async_context(self._buyer.with_a_cent())
            if order := await self._purchase(package):
                await self._try_out(order, package)
                if metered:
                    await self._end(order)

    async def _try_out(self, order: Order, package: Package) -> None:
        run, esim = self._findings.run, await self._buyer.esim_of(order)
        await self._reads.of_esims([esim.ref], ours=True)
        await run(Check.PURCHASE, partial(self._holds_its_data, esim, package))
        await run(Check.SALE_LISTED, partial(self._is_listed, order))
        await run(Check.RECOVERY, partial(self._repeats.recover, order, package))
        await run(Check.REPLAY, partial(self._repeats.replay, order, package))
        await run(Check.SUSPEND, partial(self._suspend_and_resume, esim))

        refunds = self._services.providers.find(order.provider, Refunds)
        if refunds and not refunds.refund_policy.top_ups:
            # An eSIM with a top-up could not be refunded, so the top-up goes on a second one.
            extra = await self._choose_top_up(esim)
            await run(Check.REFUND, partial(self._refund, order))
            if extra:
                await run(Check.TOP_UP, partial(self._top_up_another, package, extra))
            return
        if extra := await self._choose_top_up(esim):
            await run(Check.TOP_UP, partial(self._top_up, esim, extra))
        for each in reversed(self._buyer.orders):
            if each.reference and not await run(Check.REFUND, partial(self._refund, each)):
                break

    async def _purchase(self, package: Package) -> Order | None:
        async def buy() -> str:
            await self._repeats.prepare(package)
            await self._buy_and_count(package, None)
            return f"bought {package.offer.name}"

        return self._buyer.orders[-1] if await self._findings.run(Check.PURCHASE, buy) else None

    async def _buy_and_count(self, package: Package, esim: Esim | None) -> Order:
        self._buyer.check_can_afford(outlay_of(package), package.offer.name)
        before, cost = await self._buyer.balance(), package.offer.cost
        if before and cost and before.currency == cost.currency and before < cost:
            raise CannotTry(f"the balance at the provider is under {cost}")
        order = await self._buyer.buy(package, esim)
        await self._findings.run(Check.COST, partial(self._compare_costs, order, package, before))
        return order

    async def _compare_costs(self, order: Order, package: Package, before: Money | None) -> str:
        listed, booked = package.offer.cost, order.cost
        if (cost := booked or listed) is None:
            raise CannotTry("the provider states no cost")
        expect(listed in (None, cost), f"it was listed at {listed}, and cost {cost}")
        if before is None or before.currency != cost.currency:
            return f"it cost {cost}, as listed; there is no balance to compare"
        await self._buyer.expect_balance(before - cost, f"it cost {cost}")
        return f"it cost {cost}, as listed, and the balance fell by that"

    async def _holds_its_data(self, esim: Esim, package: Package) -> str:
        offer, reading = package.offer, await self._reads.reading_of(esim.ref)
        expect(not reading.used_bytes, "the new eSIM has been used already")
        if offer.data_bytes and reading.total_bytes and not offer.daily_bytes:
            same = plausible.about_equal(offer.data_bytes, reading.total_bytes)
            expect(same, f"{offer.data_bytes} bytes were sold, and it holds {reading.total_bytes}")
        return "it holds what was sold"

    async def _is_listed(self, order: Order) -> str:
        async def look() -> Sale | None:
            pages = 0
            async for sales in pages_of(self._provider.list_sales, _SALES_PAGES):
                if sale := next(
                    (each for each in sales if each.reference == order.reference), None
                ):
                    return sale
                pages += 1
            if pages == _SALES_PAGES:
                raise CannotTry(f"it is not within the first {pages} pages")
            return None

        what = order.kind.lower().replace("_", "-")
        sale = await self._buyer.until(look, lambda s: s and s.state is not SaleState.PENDING)
        if sale is None:
            raise Mismatch(f"the {what} is not in the provider's list")
        expect(sale.state is SaleState.DELIVERED, f"the {what} is listed as {sale.state}")
        differs = sale.cost and order.cost and sale.cost != order.cost
        expect(not differs, f"the {what} is booked at {order.cost}, and listed at {sale.cost}")
        return "the provider lists what we booked"

    async def _suspend_and_resume(self, esim: Esim) -> str:
        self._needs(esim, Suspends)
        suspensions = self._services.suspensions
        try:
            await suspensions.suspend(SYSTEM, esim.id)
            await self._expect_suspended(esim, True)
        finally:
            with suppress(Refusal):
                await suspensions.resume(SYSTEM, esim.id)
        await self._expect_suspended(esim, False)
        return "suspended, and resumed"

    async def _expect_suspended(self, esim: Esim, wanted: bool) -> None:
        async def as_told() -> bool | None:
            return (await self._provider.describe(esim.provider_iccid, esim.handle)).suspended

        order = self._buyer.orders[0]
        latest = await self._buyer.until(
            lambda: self._buyer.esim_of(order), lambda e: not e.switching
        )
        if latest.switch_refusal:
            self._needs(latest, Suspends)  # a refusal may have shown that this one eSIM cannot
        if refusal := self._services.suspensions.shortfall(latest, suspending=wanted):
            raise refusal
        told = await self._buyer.until(as_told, lambda seen: seen in (None, wanted))
        state = "not suspended" if wanted else "suspended"
        expect(told in (None, wanted), f"the provider agreed, yet shows the eSIM as {state}")

    async def _choose_top_up(self, esim: Esim, code: str | None = None) -> Package | None:
        """The cheapest, or the one with this code. If there is none, the step says why."""

        async def look() -> list[Package] | Refusal:
            return (await self._services.top_ups.for_esims([esim]))[0]

        why = "none is on sale for the eSIM"
        if not self._services.inventory.supports(esim, TopsUp):
            why = "the eSIM takes no top-ups"
        elif isinstance(listed := await self._buyer.until(look, _is_a_list), list):
            fitting = [p for p in listed if not p.offer.recurrence and code in (None, p.offer.code)]
            if fitting:
                return min(fitting, key=outlay_of)
        self._findings.note(Check.TOP_UP, Verdict.NOT_TRIED, why)
        return None

    async def _top_up_another(self, package: Package, extra: Package) -> str:
        both = outlay_of(package) + outlay_of(extra)
        self._buyer.check_can_afford(both, "a second eSIM with a top-up")
        esim = await self._buyer.esim_of(await self._buyer.buy(package))
        if (own := await self._choose_top_up(esim, extra.offer.code)) is None:
            raise CannotTry("the top-up is not on sale for a second eSIM")
        return await self._top_up(esim, own)

    async def _top_up(self, esim: Esim, package: Package) -> str:
        order = await self._buy_and_count(package, esim)
        if not isinstance(self._provider, ListsNoTopUps):
            await self._findings.run(Check.SALE_LISTED, partial(self._is_listed, order))
        return f"added {package.offer.name}"

    async def _refund(self, order: Order) -> str:
        self._needs(await self._buyer.esim_of(order), Refunds)
        policy = self._services.providers.require(order.provider, Refunds).refund_policy
        before = await self._buyer.balance()
        await self._services.refunds.request(SYSTEM, order.id, "Certification")
        refund = await self._services.watcher.refund(order, self._buyer.wait)
        if refund.status is RefundStatus.PENDING and policy.decided_within:
            raise CannotTry("the provider's staff have yet to decide; a gateway will follow it up")
        if refund.status is not RefundStatus.COMPLETED:
            raise await self._buyer.unfinished(f"the refund is {refund.status}", refund.id)
        if before and (credit := refund.credit) and credit.currency == before.currency:
            await self._buyer.expect_balance(before + credit, f"{credit} was refunded")
        what = "a top-up" if order.kind is OrderKind.TOP_UP else "the eSIM"
        return f"{what} was taken back" + (f", for {refund.credit}" if refund.credit else "")

    async def _end(self, order: Order) -> None:
        """So that an eSIM which is billed by use can never cost anything more."""
        esim = await self._buyer.esim_of(order)
        if self._services.inventory.supports(esim, Terminates) and not esim.is_terminated:

            async def terminate() -> str:
                await self._services.support.terminate(esim.id)
                return "the pay-as-you-go eSIM was ended"

            await self._findings.run(Check.TERMINATE, terminate)

    def _needs(self, esim: Esim, feature: Feature[object]) -> None:
        if not self._services.inventory.supports(esim, feature):
            raise CannotTry("the provider does not offer this for the eSIM")


def _is_a_list(listed: object) -> bool:
    return isinstance(listed, list)
