"""The simulators that the sandbox runs: those of the installed providers."""

from collections.abc import Collection
from pkgutil import resolve_name

from app.providers.plugins import installed_plugins
from app.sandbox.simulator import Options, Simulator


def all_simulators(options: Options, slugs: Collection[str] | None = None) -> list[Simulator]:
    return [
        resolve_name(plugin.simulator)(options)
        for slug, plugin in installed_plugins().items()
        if plugin.simulator and (slugs is None or slug in slugs)
    ]
