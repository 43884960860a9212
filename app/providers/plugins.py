"""Finds the providers that are installed. Ours are declared as anyone's are: by an entry point."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from app.core.faults import BadSetting
from app.infra.redis import SharedRedis
from app.providers.assumptions import Assumption
from app.providers.protocol import Provider
from app.providers.settings import ProviderSettings

ENTRY_POINT_GROUP = "esim_gateway.providers"

# A slug is part of settings' names, where `__` is the separator, and of URLs.
_SLUG = re.compile(r"[a-z][a-z0-9]{1,30}")


@dataclass(frozen=True, slots=True, kw_only=True)
class ProviderPlugin:
    slug: str
    settings: type[ProviderSettings]
    adapter: Callable[[Any, SharedRedis | None], Provider]  # given an instance of `settings`
    simulator: str | None = None  # as "module:Class", so that only the sandbox imports it
    position: int = 100  # in lists of providers; equal ones go by slug
    # For `certify`: whether sending a purchase again with its key is promised to buy nothing more,
    # and what the adapter takes for granted where the provider's documents are silent.
    idempotency_keys: bool = False
    assumptions: Sequence[Assumption] = ()


@cache
def installed_plugins() -> Mapping[str, ProviderPlugin]:
    """By slug. Raises BadSetting for a plug-in that cannot be used."""
    declared: dict[str, tuple[EntryPoint, ProviderPlugin]] = {}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        plugin = _load(entry)
        if plugin.slug in declared:
            other = declared[plugin.slug][0].value
            raise _unusable(entry, f"its slug, {plugin.slug}, is taken by {other}")
        declared[plugin.slug] = entry, plugin
    if not declared:
        raise BadSetting("No provider is installed. Install esim-gateway itself with pip.")
    plugins = (plugin for _, plugin in declared.values())
    return {each.slug: each for each in sorted(plugins, key=lambda p: (p.position, p.slug))}


def _load(entry: EntryPoint) -> ProviderPlugin:
    try:
        plugin = entry.load()
    except Exception as error:
        cause = " ".join(str(error).split())
        raise _unusable(entry, f"{type(error).__name__}: {cause}") from None
    if not isinstance(plugin, ProviderPlugin):
        raise _unusable(entry, "it is not a ProviderPlugin")
    if not _SLUG.fullmatch(plugin.slug):
        raise _unusable(entry, "its slug must be 2 to 31 lower-case letters and digits")
    return plugin


def _unusable(entry: EntryPoint, cause: str) -> BadSetting:
    return BadSetting(f"The provider plug-in {entry.value} cannot be used: {cause}")
