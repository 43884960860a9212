"""The `esim-gateway` command."""

import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from app.cli.running import complain, say
from app.core.faults import BadSetting, DatabaseDown

# Each command's module and summary. Only the one that runs is imported, as that takes seconds.
_COMMANDS = {
    "demo": ("demo", "Try the gateway on simulated providers, with sample subscribers."),
    "serve": ("serve", "Migrate, serve, and run the background work."),
    "sandbox": ("sandbox", "Run a simulator of each provider, and of Stripe."),
    "sync": ("providers", "Pull each provider's catalogue, eSIMs and orders now."),
    "assign": ("assign", "Give imported eSIMs to subscribers, from a CSV file."),
    "reconcile": ("providers", "Compare our books with each provider's lists."),
    "register-webhooks": ("providers", "Tell the providers where to send their webhooks."),
    "check": ("check", "Try the settings, stores and providers, changing nothing."),
    "certify": ("certify", "Try an adapter's assumptions on your account at a provider."),
    "migrate": ("stores", "Bring the database up to date."),
    "store-variables": ("stores", "Print where the stores are, for backup scripts."),
    "schema": ("schema", "Print the GraphQL schema."),
}


def build_cli(*names: str) -> typer.Typer:
    """Given names, it only lists the other commands."""
    cli = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,  # importing rich would double the time that --help takes
        pretty_exceptions_enable=False,  # its tracebacks would show local variables, and so secrets
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    cli.callback()(_about)
    for name, (module, summary) in _COMMANDS.items():
        command = _only_listed
        if name in names or not names:
            command = getattr(import_module(f"app.cli.{module}"), name.replace("-", "_"))
        cli.command(name, short_help=summary)(command)
    return cli


def _only_listed() -> None:
    raise NotImplementedError


def _show_version(asked: bool) -> None:
    if asked:
        say(f"esim-gateway {import_module('importlib.metadata').version('esim-gateway')}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """One GraphQL endpoint over several eSIM providers. Settings come from ESIM_* variables."""


def main() -> None:
    gc.set_threshold(20_000)  # or the collector runs all through the imports, and frees nothing
    if isinstance(sys.stdout, io.TextIOWrapper):  # the console may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_cli(next((word for word in sys.argv[1:] if not word.startswith("-")), ""))()
    except BadSetting as error:
        complain(str(error))
        sys.exit(2)
    except DatabaseDown as error:
        complain(f"ESIM_DATABASE_URL: the database cannot be used ({error})")
        sys.exit(1)
    except OSError as error:  # a full disk, or a file that a library's own variable names
        complain(": ".join(str(part) for part in (error.filename, error.strerror or error) if part))
        sys.exit(1)
    except KeyboardInterrupt:  # during the imports
        sys.exit(130)
