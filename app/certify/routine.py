"""The order of the steps. Nothing is bought unless the credentials and the catalogue hold."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from app.catalog.package import Package
from app.certify.buyer import new_buyer, outlay_of
from app.certify.findings import CannotTry, Findings, Verdict
from app.certify.reads import Reads
from app.certify.writes import Writes
from app.core import clock
from app.core.money import Money
from app.orders.tables import Order
from app.providers.assumptions import Check
from app.providers.calls import Lane, Terms, calling
from app.providers.drift import observing
from app.providers.errors import ProviderError
from app.providers.plugins import ProviderPlugin
from app.services import Services

# In the share of the budget that reads have, so a gateway that is selling is not held up.
_PATIENT = Terms(Lane.NORMAL, patience=180, repeats_after_429=2)
_NEED_MONEY = (
    *(Check.PURCHASE, Check.COST, Check.SALE_LISTED, Check.RECOVERY),
    *(Check.REPLAY, Check.TOP_UP, Check.SUSPEND, Check.REFUND),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    spend: Money | None = None  # None only reads, and needs no database
    package_code: str | None = None  # to buy in place of the cheapest
    wait_seconds: float = 180  # for each order, refund or suspension
    on_step: Callable[[Check], None] = lambda check: None


@dataclass(slots=True)
class Run:
    findings: Findings
    reads_not_made: list[str] = field(default_factory=list)
    spent: Money | None = None
    subscriber_id: str | None = None
    orders: list[Order] = field(default_factory=list)


async def run_checks(services: Services, plugin: ProviderPlugin, plan: Plan) -> Run:
    with observing() as seen, calling(_PATIENT):
        run = Run(findings := Findings(seen, plan.on_step))
        reads, started = Reads(services.providers, plugin.slug, findings), clock.now()
        if await findings.run(Check.BALANCE, reads.balance) or not _is_shut_out(services, plugin):
            await reads.of_the_account()
            if plan.spend:
                await _spend(services, plugin, plan, reads, run, started)
            why_not = "the purchase was not made" if plan.spend else "it needs --spend"
            for check in _NEED_MONEY:
                findings.note(check, Verdict.NOT_TRIED, why_not)
    if seen.rate_limited:
        findings.note(
            Check.RATE_LIMITS, Verdict.FAILED, f"429 from {', '.join(sorted(seen.rate_limited))}"
        )
    elif seen.replies:
        findings.note(Check.RATE_LIMITS, Verdict.HELD, f"no 429 in {len(seen.replies)} calls")
    answered = {endpoint for endpoint, _ in seen.replies}
    endpoints = services.providers[plugin.slug].endpoints
    run.reads_not_made = sorted({each.name for each in endpoints if not each.write} - answered)
    return run


def _is_shut_out(services: Services, plugin: ProviderPlugin) -> bool:
    """With no connection or the wrong key, every other step would only fail the same way."""
    return services.providers[plugin.slug].http.breaker.outage_failures > 0


async def _spend(
    services: Services,
    plugin: ProviderPlugin,
    plan: Plan,
    reads: Reads,
    run: Run,
    read_at: datetime,
) -> None:
    assert plan.spend
    findings = run.findings
    try:
        if not reads.offers or findings.by_check[Check.BALANCE].verdict is not Verdict.HELD:
            raise CannotTry("nothing is bought while the balance or the catalogue is in doubt")
        await services.syncer.store(plugin.slug, reads.offers, read_at)
        package = _choose(services, plugin.slug, plan.package_code)
        if plan.spend < outlay_of(package):
            raise CannotTry(f"{package.offer.name} would need --spend {outlay_of(package).amount}")
    except (CannotTry, ProviderError) as error:
        findings.note(Check.PURCHASE, Verdict.NOT_TRIED, str(error))
        return
    async with new_buyer(services, plugin.slug, plan.spend, plan.wait_seconds) as buyer:
        await Writes(services, plugin, buyer, reads, findings).run(package)
        run.spent, run.subscriber_id, run.orders = buyer.spent, buyer.id, buyer.orders


def _choose(services: Services, slug: str, code: str | None) -> Package:
    """Never a recurring package, which would go on charging."""
    on_sale = [
        each
        for each in services.catalog.shelf.by_id.values()
        if each.provider == slug and not each.offer.recurrence
        if code in (None, each.offer.code, each.id)
    ]
    if not on_sale:
        which = "--package names no one-off package that" if code else "no one-off package"
        raise CannotTry(f"{which} is on sale; `esim-gateway check` may say why")
    return min(on_sale, key=lambda each: (outlay_of(each).minor, each.offer.code))
