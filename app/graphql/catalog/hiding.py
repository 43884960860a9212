"""What is off sale and why, and the rules that take packages off sale."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

import strawberry

from app.access.caller import Scope
from app.catalog import problems, tables
from app.catalog.package import PACKAGE
from app.catalog.problems import ProblemReason
from app.graphql.catalog.types import Coverage
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.filters import provider_filter
from app.graphql.mutating import Payload, Result, mutation
from app.graphql.paging import After, Connection, First, Page
from app.graphql.providers.types import Provider, provider_of
from app.graphql.scalars import ByteCount
from app.infra.paging import Slice, Window, encode_cursor

enum(
    ProblemReason,
    "Why a package cannot be bought or found.",
    name="PackageProblemReason",
    NO_PRICE="Off sale: its provider gives no price.",
    NO_EXCHANGE_RATE="Off sale: there is no exchange rate for its currency.",
    HIDDEN="Off sale: it was hidden with `setPackageHidden`.",
    HIDDEN_BY_RULE="Off sale: a hiding rule covers it.",
    NO_COUNTRIES="On sale, but its provider names no countries, so no country's list has it.",
)

_PROVIDER = "Only this provider's packages, by slug."
_COUNTRY = "Only packages that cover this country, regional and global ones included."
_COVERAGE = "Only local, regional or global packages."
_BELOW = "Only packages with less data than this."
_ABOVE = "Only packages with more data than this, unlimited ones included."
_KEEP = "Whether eSIMs that are already sold can still be topped up with such packages."


@output
class HidingRule:
    """Takes every package that meets all its conditions off sale, also after later syncs."""

    id: strawberry.ID = field("What `removeHidingRule` takes.")
    provider: str | None = field(_PROVIDER)
    country: str | None = field(_COUNTRY)
    coverage: Coverage | None = field(_COVERAGE)
    below_data_bytes: ByteCount | None = field(_BELOW)
    above_data_bytes: ByteCount | None = field(_ABOVE)
    keep_top_ups: bool = field(_KEEP)


@input_type
class AddHidingRuleInput:
    """The conditions of a hiding rule. Give at least one."""

    provider: str | None = optional(_PROVIDER)
    country: str | None = optional(_COUNTRY)
    coverage: Coverage | None = optional(_COVERAGE)
    below_data_bytes: ByteCount | None = optional(_BELOW)
    above_data_bytes: ByteCount | None = optional(_ABOVE)
    keep_top_ups: bool | None = optional(f"{_KEEP} False unless given.")


@input_type
class RemoveHidingRuleInput:
    """A hiding rule to remove."""

    rule_id: strawberry.ID = field("Which rule.")


@output
class HidingRulePayload(Payload):
    """The result of a change to the hiding rules."""

    rule: HidingRule | None = field("The rule that was added.")
    rules: list[HidingRule] | None = field("All rules as they are now.", size=20)


@output
class PackageProblem:
    """A package that its provider lists, but that buyers cannot buy or cannot find."""

    package_id: strawberry.ID = field("The package's id.")
    name: str = field("The provider's name for it.")
    provider: Provider = field("Who supplies it.", provider_of)
    reason: ProblemReason = field("What to branch on.", path="cause.reason")
    on_sale: bool = field("Whether it can be bought all the same.")
    message: str = field("What is wrong, in English.", path="cause.message")
    remedy: str = field("What would mend it, in English.", path="cause.remedy")
    setting: str | None = field("The variable to change, if one mends it.", path="cause.setting")
    hiding_rule: HidingRule | None = field("The rule that hides it.", path="cause.hiding_rule")


@dataclass(frozen=True, slots=True)
class _SyncState:
    provider: str
    synced_at: datetime | None
    warning: str | None


@output
class CatalogSync:
    """How the last reading of one provider's catalogue went."""

    provider: Provider = field("Whose catalogue.", provider_of)
    synced_at: datetime | None = field("When the list in use was read; null if none ever was.")
    warning: str | None = field("What needs attention, such as a sudden loss of packages.")


def package_problems(
    info: Info,
    reason: Annotated[ProblemReason | None, arg("Only those with this reason.")] = None,
    provider: Annotated[str | None, arg(_PROVIDER)] = None,
    first: First = None,
    after: After = None,
) -> Page[problems.Problem]:
    window, slug = Window.parse(PACKAGE, first, after), provider_filter(info.context, provider)
    found = [
        each
        for each in info.context.services.catalog.edition.problems
        if reason in (None, each.cause.reason) and slug in (None, each.provider)
    ]
    start = bisect.bisect(found, window.after or "", key=lambda each: each.package_id)
    return Page(
        Slice.of(found[start : start + window.size + 1], window.size),
        window.after is not None,
        lambda: len(found),
        lambda each: encode_cursor(each.package_id),
    )


def catalog_syncs(info: Info) -> list[_SyncState]:
    services = info.context.services
    edition = services.catalog.edition
    return [
        _SyncState(slug, edition.synced_at(slug), edition.sync_warning(slug))
        for slug in services.providers.slugs
    ]


def hiding_rules(info: Info) -> Sequence[tables.HidingRule]:
    return info.context.services.catalog.edition.rules.hiding_rules


async def add_rule(info: Info, input: Annotated[AddHidingRuleInput, arg("The rule.")]) -> Result:
    conditions: dict[str, Any] = vars(input) | {"keep_top_ups": bool(input.keep_top_ups)}
    rule = await info.context.services.merchandising.add_hiding_rule(**conditions)
    return Result(rule=rule, rules=hiding_rules(info))


async def remove_rule(
    info: Info, input: Annotated[RemoveHidingRuleInput, arg("The rule.")]
) -> Result:
    await info.context.services.merchandising.remove_hiding_rule(input.rule_id)
    return Result(rules=hiding_rules(info))


@output
class HidingQueries:
    package_problems: Connection[PackageProblem] | None = field(
        "Each package that is off sale or has no countries, with what would mend it.",
        package_problems,
        needs=Scope.READ,
        cost=50,
    )
    catalog_syncs: list[CatalogSync] | None = field(
        "When each provider's catalogue was read.", catalog_syncs, needs=Scope.READ, size=7
    )
    hiding_rules: list[HidingRule] | None = field(
        "The rules that take packages off sale.", hiding_rules, needs=Scope.READ, size=20
    )


@output
class HidingMutations:
    add_hiding_rule: HidingRulePayload = mutation(
        "Take packages off sale by provider, country or size. Adding a rule again changes nothing.",
        add_rule,
        Scope.FINANCE,
    )
    remove_hiding_rule: HidingRulePayload = mutation(
        "Remove a hiding rule, which puts its packages back on sale.", remove_rule, Scope.FINANCE
    )
