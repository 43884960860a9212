"""Which packages `purchaseBestEsim` may try, cheapest first."""

import asyncio
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from app.catalog.catalog import Catalog
from app.catalog.package import Package
from app.catalog.shelf import Criteria, PackageSort
from app.core.errors import ErrorCode, Refusal
from app.core.money import Money
from app.providers.accounts import Accounts
from app.providers.errors import OverBudget, ProviderError, Reason, Rejected
from app.providers.health import HealthStatus, health_of
from app.providers.registry import Providers
from app.providers.values import Allowance, Capability

_TRIES_PER_PROVIDER = 3
_BALANCE_SECONDS = 2.0


class Sourcing:
    def __init__(self, catalog: Catalog, providers: Providers, accounts: Accounts) -> None:
        self._catalog = catalog
        self._providers = providers
        self._accounts = accounts

    async def candidates(self, needs: Criteria, max_price: Money | None) -> list[Package]:
        await self._catalog.refresh()  # another worker may just have met a higher cost
        fitting = [
            package
            for package in self._catalog.shelf.select(
                replace(needs, max_price=max_price), PackageSort.PRICE
            )
            if _may_be_picked(package, needs)
        ]
        if not fitting:
            message = "No package fits these countries, data and days within maxPrice."
            raise Refusal(ErrorCode.PACKAGE_UNAVAILABLE, message)
        slugs = list({package.provider for package in fitting})
        funds = dict(zip(slugs, await asyncio.gather(*map(self._funds, slugs)), strict=True))
        chosen, tries = [], Counter[str]()
        for package in fitting:
            if _covers(funds[package.provider], package):
                tries[package.provider] += 1
                if tries[package.provider] <= _TRIES_PER_PROVIDER:
                    chosen.append(package)
        if not chosen:
            message = "No provider can deliver a fitting package right now."
            raise Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message, retry_after=30)
        return chosen

    async def _funds(self, slug: str) -> Money | bool:
        """The provider's balance; or False if it is unfit to sell, True if we could not look."""
        provider = self._providers[slug]
        if provider.http.breaker.is_open and provider.http.breaker.only_reads_failed:
            # Perhaps only its usage is broken. Any call that it answers now ends the outage.
            await self._accounts.forget(slug)
            with suppress(ProviderError):
                await self._accounts.balance(slug, _BALANCE_SECONDS)
        health = await health_of(provider)
        if health.status in (HealthStatus.DOWN, HealthStatus.RATE_LIMITED):
            return False
        try:
            stocked = Capability.STOCK in self._providers.capabilities(slug)
            if stocked and not await self._accounts.stock(slug):
                return False
            return (await self._accounts.balance(slug, _BALANCE_SECONDS)).money
        except ProviderError as error:
            on_invoice = isinstance(error, Rejected) and error.reason is Reason.NOT_SUPPORTED
            return on_invoice or isinstance(error, OverBudget)


def _may_be_picked(package: Package, needs: Criteria) -> bool:
    """What goes on charging after the purchase is never picked unasked."""
    metered = package.offer.allowance is Allowance.PAY_AS_YOU_GO
    return package.offer.recurrence is None and (not metered or needs.allowance is not None)


def _covers(funds: Money | bool, package: Package) -> bool:
    if isinstance(funds, bool):
        return funds
    cost = package.offer.cost
    return cost is None or cost.currency != funds.currency or cost <= funds
