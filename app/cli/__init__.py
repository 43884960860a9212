"""The `esim-gateway` command."""

import gc
import sys
from importlib import import_module

import typer

from app.cli.running import complain
from app.core.faults import BadSetting, DatabaseDown

# Each command's module. Only the one asked for is imported, as all of them take seconds.
_COMMANDS = {
    "demo": "demo",
    "serve": "serve",
    "sandbox": "sandbox",
    "sync": "providers",
    "assign": "assign",
    "reconcile": "providers",
    "register-webhooks": "providers",
    "check": "check",
    "migrate": "stores",
    "schema": "schema",
}


def build_cli(*names: str) -> typer.Typer:
    cli = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,  # its tracebacks would show local variables, and so secrets
    )
    cli.callback()(_about)
    for name in names or _COMMANDS:
        module = import_module(f"app.cli.{_COMMANDS[name]}")
        cli.command(name)(getattr(module, name.replace("-", "_")))
    return cli


def _about() -> None:
    """One GraphQL endpoint over several eSIM providers. Settings come from ESIM_* variables."""


def main() -> None:
    gc.set_threshold(20_000)  # or the collector runs all through the imports, and frees nothing
    try:
        build_cli(*(name for name in sys.argv[1:2] if name in _COMMANDS))()
    except BadSetting as error:
        complain(str(error))
        sys.exit(2)
    except DatabaseDown as error:
        complain(f"ESIM_DATABASE_URL: the database cannot be used ({error})")
        sys.exit(1)
