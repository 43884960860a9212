import asyncio
from decimal import Decimal, InvalidOperation
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from rich.console import Console

from app.certify.report import Report
from app.certify.routine import Plan, Run, run_checks
from app.cli.running import complain, say
from app.core.errors import InvalidInput
from app.core.faults import BadSetting
from app.core.money import Money
from app.infra.logs import configure_logging
from app.providers.plugins import ProviderPlugin, installed_plugins
from app.sandbox.roster import all_simulators
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options
from app.settings import Settings, load_settings, settings_from
from app.wiring import closing, open_stores, wire

_PLAY_MONEY = Money(100_000, "USD")


def certify(
    provider: Annotated[str, typer.Argument(help="The provider's slug, such as airalo.")],
    spend: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT",
            help="Also place real orders, for at most this much in the store's currency.",
        ),
    ] = None,
    package: Annotated[
        str | None, typer.Option(help="Buy the package with this id or code, not the cheapest.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="Also write the report to this file.", dir_okay=False)
    ] = None,
    wait_seconds: Annotated[
        int, typer.Option(min=1, max=3600, help="How long to wait for each order or refund.")
    ] = 180,
    sandbox: Annotated[
        bool, typer.Option("--sandbox", help="Try every step on the simulator, not your account.")
    ] = False,
) -> None:
    """Try an adapter's assumptions on your account. It only reads, unless you give --spend.

    Exits with 1 if the provider does not behave as the adapter assumes.
    """
    plugin = _plugin_named(provider)
    if sandbox and (spend or package):
        raise typer.BadParameter("it takes neither --spend nor --package", param_hint="--sandbox")
    if package and spend is None:
        raise typer.BadParameter("nothing is bought without --spend", param_hint="--package")
    settings = None if sandbox else _settings_with(plugin)
    limit = _amount(spend, settings.currency) if settings and spend is not None else None
    if report:
        _save(report, "")  # before any money is spent
    configure_logging("debug" if settings and settings.log_level == "debug" else "error", "text")

    with Console(stderr=True).status("Rehearsing on the simulator") as status:
        rehearsal = asyncio.run(rehearse(plugin)) if plugin.simulator else None
        plan = Plan(
            spend=limit,
            package_code=package,
            wait_seconds=wait_seconds,
            on_step=lambda check: status.update(check.lower().replace("_", " ").capitalize()),
        )
        run = asyncio.run(try_account(settings, plugin, plan)) if settings else rehearsal
    if run is None:
        raise typer.BadParameter(f"{plugin.slug} has no simulator", param_hint="--sandbox")

    result = Report(plugin, run, rehearsal)
    say(result.text())
    if run.orders and not sandbox:
        orders = ", ".join(each.id for each in run.orders)
        say(f"The orders ({orders}) belong to the subscriber {run.subscriber_id}.")
    if report:
        _save(report, result.text())
    raise typer.Exit(int(result.has_mismatch))


async def try_account(settings: Settings, plugin: ProviderPlugin, plan: Plan) -> Run:
    async with (open_stores if plan.spend else closing)(wire(settings)) as services:
        return await run_checks(services, plugin, plan)


async def rehearse(plugin: ProviderPlugin) -> Run:
    """Every step against the simulator, on loopback and with a database of its own."""
    simulators = all_simulators(Options(limits=False, settle_seconds=0.02), [plugin.slug])
    with TemporaryDirectory() as folder:
        async with run_sandbox(simulators) as sandbox:
            settings = settings_from(sandbox.environment() | {"ESIM_DATA_DIR": folder})
            return await try_account(settings, plugin, Plan(spend=_PLAY_MONEY, wait_seconds=30))


def _plugin_named(text: str) -> ProviderPlugin:
    if plugin := installed_plugins().get(text.strip().lower()):
        return plugin
    slugs = ", ".join(installed_plugins())
    raise typer.BadParameter(f"must be one of: {slugs}", param_hint="PROVIDER")


def _settings_with(plugin: ProviderPlugin) -> Settings:
    settings = load_settings()
    if not getattr(settings.providers, plugin.slug).enabled:
        raise BadSetting(f"ESIM_PROVIDERS__{plugin.slug.upper()}: its credentials are not set")
    return settings


def _amount(text: str, currency: str) -> Money:
    try:
        return Money.parse(Decimal(text), currency, "The amount")
    except InvalidOperation:
        problem = f"must be a plain number of {currency}, such as 10 or 7.50"
    except InvalidInput as error:
        problem = error.message
    raise typer.BadParameter(problem, param_hint="--spend")


def _save(path: Path, text: str) -> None:
    """An empty text only tries the path, and leaves an earlier report as it is."""
    try:
        with path.open("w" if text else "a", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        complain(f"Cannot write {path}: {error.strerror}.")
        raise typer.Exit(2) from None
