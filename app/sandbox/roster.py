"""The simulators that the sandbox runs: those of the installed providers, and Stripe's."""

from collections.abc import Collection
from pkgutil import resolve_name

from app.providers.plugins import installed_plugins, unusable
from app.sandbox.simulator import Options, SimulatedApi, Simulator
from app.sandbox.stripe import StripeSimulator


def all_simulators(options: Options, slugs: Collection[str] | None = None) -> list[Simulator]:
    return [
        _simulator(slug, plugin.simulator, options)
        for slug, plugin in installed_plugins().items()
        if plugin.simulator and (slugs is None or slug in slugs)
    ]


def providers_and_stripe(options: Options) -> list[SimulatedApi]:
    return [*all_simulators(options), StripeSimulator(options)]


def _simulator(slug: str, name: str, options: Options) -> Simulator:
    try:
        made = resolve_name(name)(options)
    except Exception as error:
        raise unusable(slug, f"its simulator raised {type(error).__name__}: {error}") from None
    if not isinstance(made, Simulator) or made.slug != slug:
        raise unusable(slug, "its simulator is not a Simulator with the same slug")
    return made
