"""Why a package that its provider lists cannot be bought or found, and what would mend it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import auto

from app.catalog.package import Package
from app.catalog.rules import ShopRules
from app.catalog.tables import CatalogSync, HidingRule
from app.core.words import Word
from app.providers.values import Offer

_NAMES_IN_A_WARNING = 50


class ProblemReason(Word):
    NO_PRICE = auto()
    NO_EXCHANGE_RATE = auto()
    HIDDEN = auto()
    HIDDEN_BY_RULE = auto()
    NO_COUNTRIES = auto()


@dataclass(frozen=True, slots=True)
class Cause:
    reason: ProblemReason
    message: str
    remedy: str
    setting: str | None = None
    hiding_rule: HidingRule | None = None

    @property
    def is_intended(self) -> bool:
        return self.reason in (ProblemReason.HIDDEN, ProblemReason.HIDDEN_BY_RULE)


@dataclass(frozen=True, slots=True)
class Problem:
    package_id: str
    provider: str
    name: str
    cause: Cause

    @property
    def on_sale(self) -> bool:
        return self.cause.reason is ProblemReason.NO_COUNTRIES


_NO_PRICE = Cause(
    ProblemReason.NO_PRICE, "not for sale: no price", "Give it a price in the provider's dashboard."
)
_HIDDEN = Cause(
    ProblemReason.HIDDEN, "not for sale: hidden", "Put it back on sale with setPackageHidden."
)


def cause_of_problem(rules: ShopRules, offer: Offer, package: Package | None) -> Cause | None:
    if package is None:
        if not (currency := rules.pricing.unrated_currency(offer)):
            return _NO_PRICE
        return Cause(
            ProblemReason.NO_EXCHANGE_RATE,
            f"not for sale: no exchange rate for {currency}",
            f"Add {currency} to ESIM_EXCHANGE_RATES.",
            "ESIM_EXCHANGE_RATES",
        )
    if package.id in rules.hidden_ids:
        return _HIDDEN
    if rule := rules.hiding_rule(package):
        remedy = f"Remove {rule.id} with removeHidingRule."
        message = "not for sale: hidden by a rule"
        return Cause(ProblemReason.HIDDEN_BY_RULE, message, remedy, hiding_rule=rule)
    if not offer.countries:
        return Cause(
            ProblemReason.NO_COUNTRIES,
            "missing from searches by country: no countries",
            f'List the countries of "{offer.region or offer.name}" in ESIM_REGIONS.',
            "ESIM_REGIONS",
        )
    return None


def sync_warning(sync: CatalogSync | None, listed: int) -> str | None:
    if sync is None:
        return None  # `serve` or `sync` has yet to try
    if sync.loss_seen_at:
        return (
            f"its list suddenly had only {sync.loss_left} usable packages; "
            f"the {listed} from before are kept until the next sync confirms the loss"
        )
    if sync.synced_at is None:
        return "its catalogue has never been read: every sync has failed"
    return None if listed else "its catalogue is empty"


def summarize(problems: Iterable[Problem]) -> Iterator[tuple[Cause, str]]:
    """One line for each cause, with the names of the packages that have it."""
    groups: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[problem.cause.message, problem.cause.remedy].append(problem)
    for (message, remedy), group in sorted(groups.items()):
        names = sorted(problem.name for problem in group)
        shown = "; ".join(names[:_NAMES_IN_A_WARNING])
        if (more := len(names) - _NAMES_IN_A_WARNING) > 0:
            shown += f"; and {more} more, which the packageProblems query lists"
        yield group[0].cause, f"{len(names)} {message}. {remedy} ({shown})"
