"""The shop's settings: price endings, the least margin, neutral names and featured places."""

from decimal import Decimal
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.catalog import tables
from app.catalog.merchandising import MAX_ENDINGS, MAX_FEATURED
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, omissible, output
from app.graphql.mutating import Payload, Result, mutation

_ENDINGS = (
    'Each price is raised to the nearest of these endings: with "0.49" and "0.99", 3.05 becomes '
    '3.49. In yen, "80" makes 1,234 into 1,280.'
)
_MARGIN = "No price is less than its cost plus this amount of the store's currency."
_PERCENT = "No price is less than its cost plus this percentage of it."
_NAMES = 'Whether packages are named from their facts, as "Japan 5 GB, 30 days", not by suppliers.'
_FEATURED = "What `featuredPlaces` lists, in order: countries' codes and regions' slugs."


@output
class ShopSettings:
    """How the operator has set up the shop."""

    price_endings: list[Decimal] = field(_ENDINGS)
    least_margin: Decimal | None = field(_MARGIN)
    least_margin_percent: Decimal | None = field(_PERCENT)
    neutral_names: bool = field(_NAMES)
    featured_places: list[str] = field(_FEATURED)


@input_type
class UpdateShopSettingsInput:
    """Settings to change. One that is left out stays as it is, and null switches one off."""

    price_endings: list[Decimal] | None = omissible(f"{_ENDINGS} At most {MAX_ENDINGS}.")
    least_margin: Decimal | None = omissible(_MARGIN)
    least_margin_percent: Decimal | None = omissible(_PERCENT)
    neutral_names: bool | None = omissible(_NAMES)
    featured_places: list[str] | None = omissible(f"{_FEATURED} At most {MAX_FEATURED}.")


@output
class ShopSettingsPayload(Payload):
    """The result of a change to the shop's settings."""

    settings: ShopSettings | None = field("All settings as they are now.")


def shop_settings(info: Info) -> tables.ShopSettings:
    return info.context.services.catalog.pricing.settings


async def update_settings(
    info: Info, input: Annotated[UpdateShopSettingsInput, arg("What to change.")]
) -> Result:
    given = {name: value for name, value in vars(input).items() if value is not strawberry.UNSET}
    await info.context.services.merchandising.update_settings(**given)
    return Result(settings=shop_settings(info))


@output
class ShopSettingsQueries:
    shop_settings: ShopSettings | None = field(
        "Price endings, the least margin, names and featured places.",
        shop_settings,
        needs=Scope.FINANCE,
    )


@output
class ShopSettingsMutations:
    update_shop_settings: ShopSettingsPayload = mutation(
        "Change the shop's settings. Orders already placed keep their price and name.",
        update_settings,
        Scope.FINANCE,
    )
