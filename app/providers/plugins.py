"""Finds the providers that are installed. Ours are declared as anyone's are: by an entry point."""

import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, cast

from pydantic import BaseModel

from app.core.faults import BadSetting
from app.infra.redis import SharedRedis
from app.providers.assumptions import Assumption
from app.providers.protocol import Provider
from app.providers.settings import ProviderSettings

ENTRY_POINT_GROUP = "esim_gateway.providers"

# A slug is part of settings' names, where `__` is the separator, and of URLs.
_SLUG = re.compile(r"[a-z][a-z0-9]{1,30}")
_RESERVED_SLUGS = {"stripe", "control", *dir(BaseModel)}  # routes, and what settings have already
_REQUIRED = [name for name in vars(Provider) if not name.startswith("_")]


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

    def make_adapter(self, settings: ProviderSettings, redis: SharedRedis | None) -> Provider:
        """Raises BadSetting for an adapter that cannot be used."""
        try:
            adapter = self.adapter(settings, redis)
            missing = [name for name in _REQUIRED if not hasattr(adapter, name)]
        except BadSetting:
            raise
        except Exception as error:  # its text is left out, as the adapter was given secrets
            raise unusable(self.slug, f"its adapter raised {_where(error)}") from None
        if missing:
            raise unusable(self.slug, f"its adapter has no {', '.join(missing)}")
        if adapter.slug != self.slug:
            raise unusable(self.slug, f"its adapter has another slug, {adapter.slug}")
        return adapter


@cache
def installed_plugins() -> Mapping[str, ProviderPlugin]:
    """By slug. Raises BadSetting for a plug-in that cannot be used."""
    declared: dict[str, tuple[EntryPoint, ProviderPlugin]] = {}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        plugin = _load(entry)
        if plugin.slug in declared:
            other = declared[plugin.slug][0].value
            raise unusable(entry.value, f"its slug, {plugin.slug}, is taken by {other}")
        declared[plugin.slug] = entry, plugin
    if not declared:
        raise BadSetting("No provider is installed. Install esim-gateway itself with pip.")
    plugins = (plugin for _, plugin in declared.values())
    return {each.slug: each for each in sorted(plugins, key=lambda p: (p.position, p.slug))}


def unusable(plugin: str, cause: str) -> BadSetting:
    return BadSetting(f"The provider plug-in {plugin} cannot be used: {' '.join(cause.split())}")


def _load(entry: EntryPoint) -> ProviderPlugin:
    try:
        plugin = entry.load()
        problem = _problem_with(plugin)
    except (Exception, SystemExit) as error:
        problem = f"{type(error).__name__}: {error}"
    if problem:
        raise unusable(entry.value, problem)
    return cast("ProviderPlugin", plugin)


def _problem_with(plugin: object) -> str | None:
    if not isinstance(plugin, ProviderPlugin):
        return "it is not a ProviderPlugin"
    if not _SLUG.fullmatch(plugin.slug):
        return "its slug must be 2 to 31 lower-case letters and digits"
    if plugin.slug in _RESERVED_SLUGS:
        return f"its slug, {plugin.slug}, is reserved"
    if any(each.is_required() for each in plugin.settings.model_fields.values()):
        return "each of its settings needs a default, base_url included"
    if plugin.settings.enabled is ProviderSettings.enabled:
        return "its settings must say when they are `enabled`"
    return None


def _where(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
