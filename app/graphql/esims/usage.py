from collections.abc import Awaitable, Sequence
from datetime import datetime
from typing import Annotated

from app.core.errors import Refusal
from app.core.text import within
from app.esims.tables import Esim
from app.graphql.context import Context, Info
from app.graphql.declare import arg, enum, field, output
from app.graphql.keys import Keyed
from app.graphql.scalars import ByteCount
from app.providers.values import Allowance, HeldPackage, InstallState, PackageState
from app.usage import reader

enum(
    PackageState,
    "The state of a package on an eSIM.",
    PENDING="Not started.",
    ACTIVE="Running.",
    DEPLETED="Its data is used up.",
    EXPIRED="Its validity has run out.",
    BLOCKED="Blocked at the provider.",
)


async def _readings(
    context: Context, keys: list[Keyed[Esim]], max_age: int | None
) -> Sequence[reader.Usage | Refusal]:
    return await context.services.usage.read([key.record for key in keys], max_age)


def usage(
    root: Esim,
    info: Info,
    max_age_seconds: Annotated[
        int | None,
        arg("Wait a few seconds for a reading no older than this. Subscribers get at least 60."),
    ] = None,
) -> Awaitable[reader.Usage]:
    context = info.context
    if max_age_seconds is not None:
        within(max_age_seconds, "maxAgeSeconds", 0, 2**31, 0)
        if not context.caller.is_operator:
            floor = context.services.usage.freshness.subscriber_floor_seconds
            max_age_seconds = max(max_age_seconds, floor)
    return context.load(_readings, Keyed(root), max_age_seconds)


async def packages(root: Esim, info: Info) -> Sequence[HeldPackage]:
    name = root.package.offer.name if root.package else None
    return (await usage(root, info)).sample.reading.held_packages(name)


async def install_state(root: Esim, info: Info) -> InstallState | None:
    return (await usage(root, info)).sample.reading.install_state


async def tier(root: Esim, info: Info) -> str | None:
    return (await usage(root, info)).sample.reading.tier


@output
class Usage:
    """A reading of an eSIM's data, over all its packages."""

    allowance: Allowance = field("How its data is counted.", path="sample.reading.allowance")
    used_bytes: ByteCount | None = field(
        "Null if not activated or not known, which is not 0.", path="sample.reading.used_bytes"
    )
    total_bytes: ByteCount | None = field("Null unless LIMITED.", path="sample.reading.total_bytes")
    remaining_bytes: ByteCount | None = field(
        "Null unless LIMITED; never negative.", path="sample.reading.remaining_bytes"
    )
    activated_at: datetime | None = field("When use began.", path="sample.reading.activated_at")
    expires_at: datetime | None = field("When it runs out.", path="sample.reading.expires_at")
    fetched_at: datetime = field("When the provider gave this reading.", path="sample.fetched_at")
    stale: bool = field("Older than asked for: a new one is on its way, or could not be had.")


def _recurring(root: HeldPackage) -> bool:
    return root.series is not None


@output
class EsimPackage:
    """A package that is on an eSIM now."""

    name: str | None = field("Its name, where it is known.")
    state: PackageState | None = field("Its state, where it is known.")
    allowance: Allowance = field("How its data is counted.")
    used_bytes: ByteCount | None = field("Null if not activated or not known.")
    total_bytes: ByteCount | None = field("Null unless LIMITED.")
    remaining_bytes: ByteCount | None = field("Null unless LIMITED; never negative.")
    activated_at: datetime | None = field("When it started.")
    expires_at: datetime | None = field("When it runs out.")
    recurring: bool = field("Whether it is an instalment of a recurring package.", _recurring)
