from decimal import Decimal
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.catalog import package, tables
from app.catalog.tables import MarkupScope
from app.graphql.catalog.hiding import HidingMutations, HidingQueries
from app.graphql.catalog.settings import ShopSettingsMutations, ShopSettingsQueries
from app.graphql.catalog.types import Package
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, optional, output
from app.graphql.mutating import Payload, Result, mutation

enum(
    MarkupScope,
    "What a markup rule covers. A package's rule beats a country's, which beats a provider's.",
    PROVIDER="Everything of one provider.",
    COUNTRY="Packages for that country alone, and pay-as-you-go usage there.",
    PACKAGE="One package. For pay-as-you-go that is the issue fee, and not the usage.",
)


@output
class MarkupRule:
    """A markup that replaces the default one."""

    scope: MarkupScope = field("What it covers.")
    target: str = field("A provider's slug, a country code or a package's id.")
    percent: Decimal = field("The markup.")


@input_type
class SetMarkupInput:
    """A markup rule to set or remove."""

    scope: MarkupScope = field("What it covers.")
    target: str = field("A provider's slug, a country or a package's id.")
    percent: Decimal | None = optional("The markup; null removes the rule.")


@output
class MarkupPayload(Payload):
    """The result of a change to the markup rules."""

    rules: list[MarkupRule] | None = field("All rules as they are now.")


@input_type
class SetPackageHiddenInput:
    """A package to take off sale or put back."""

    package_id: strawberry.ID = field("Which package.")
    hidden: bool = field("Whether to hide it.")


@input_type
class SetPackageNameInput:
    """The name to show for one package."""

    package_id: strawberry.ID = field("Which package.")
    name: str | None = optional("Up to 100 characters; null gives it its usual name back.")


@output
class PackagePayload(Payload):
    """The result of a change to a package."""

    package: Package | None = field("The package, unless it is withdrawn or has no price.")


async def markup_rules(info: Info) -> list[tables.MarkupRule]:
    return await info.context.services.merchandising.rules()


def hidden_packages(info: Info) -> list[package.Package]:
    edition = info.context.services.catalog.edition
    return [each for each in edition.hidden.values() if each.id in edition.rules.hidden_ids]


async def set_markup(info: Info, input: Annotated[SetMarkupInput, arg("The rule.")]) -> Result:
    await info.context.services.merchandising.set_markup(input.scope, input.target, input.percent)
    return Result(rules=await markup_rules(info))


async def set_hidden(
    info: Info, input: Annotated[SetPackageHiddenInput, arg("The package.")]
) -> Result:
    await info.context.services.merchandising.set_hidden(input.package_id, input.hidden)
    return _changed(info, input.package_id)


async def set_name(info: Info, input: Annotated[SetPackageNameInput, arg("The name.")]) -> Result:
    await info.context.services.merchandising.set_name(input.package_id, input.name)
    return _changed(info, input.package_id)


def _changed(info: Info, package_id: str) -> Result:
    edition = info.context.services.catalog.edition
    return Result(package=edition.shelf.by_id.get(package_id) or edition.hidden.get(package_id))


@output
class MerchandisingQueries(HidingQueries, ShopSettingsQueries):
    markup_rules: list[MarkupRule] | None = field(
        "The markup rules.", markup_rules, needs=Scope.FINANCE, size=20
    )
    hidden_packages: list[Package] | None = field(
        "The packages that `setPackageHidden` has hidden.",
        hidden_packages,
        needs=Scope.READ,
        size=20,
    )


@output
class MerchandisingMutations(HidingMutations, ShopSettingsMutations):
    set_markup: MarkupPayload = mutation(
        "Set or remove a markup rule. Orders already placed keep their price.",
        set_markup,
        Scope.FINANCE,
    )
    set_package_hidden: PackagePayload = mutation(
        "Take a package off sale, or put it back.", set_hidden, Scope.FINANCE
    )
    set_package_name: PackagePayload = mutation(
        "Show a package under a name of your own.", set_name, Scope.FINANCE
    )
