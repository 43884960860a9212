from typing import Annotated

from app.core.text import optional_text, within
from app.graphql.catalog.queries import open_shelf
from app.graphql.context import Info
from app.graphql.declare import CACHED_CALL, arg, field, output
from app.providers import values
from app.providers.errors import ProviderError


@output
class Device:
    """A phone, tablet or watch that takes an eSIM."""

    brand: str = field("Its maker, such as `Google`.")
    name: str = field("Its model's name, such as `Pixel 8 Pro`.")
    os: str | None = field("Its operating system, such as `ios` or `android`.")


async def compatible_devices(
    info: Info,
    search: Annotated[
        str | None, arg("Words of the brand and model, in any order, such as `samsung s24`.")
    ] = None,
    first: Annotated[int | None, arg("How many to return: 20 unless given, at most 1,000.")] = None,
) -> list[values.Device] | None:
    open_shelf(info.context)  # it is as public as the catalogue is
    text, limit = optional_text(search, "search", 100), within(first, "first", 1, 1000, 20)
    try:
        return await info.context.services.devices.search(text or "", limit)
    except ProviderError as error:
        raise error.as_refusal() from None


@output
class DeviceQueries:
    compatible_devices: list[Device] | None = field(
        'Answers "does my phone take an eSIM?" with the listed devices that match, closest first. '
        "An empty list means that the device is not listed. Null means that no connected provider "
        "publishes a list, so hide the question. A listed phone may still be locked to a carrier, "
        "or be a regional model with no eSIM.",
        compatible_devices,
        cost=CACHED_CALL,
        size=20,
    )
