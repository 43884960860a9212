"""The `esim-gateway` command."""

import sys

import typer

from app.cli import assign, check, demo, providers, sandbox, serve
from app.cli.running import complain
from app.infra.database import DatabaseDown
from app.settings import BadSetting

cli = typer.Typer(
    help="One GraphQL endpoint over several eSIM providers. Settings come from ESIM_* variables.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # its tracebacks would show local variables, and so secrets
)
for command in (
    demo.demo,
    serve.serve,
    sandbox.sandbox,
    providers.sync,
    assign.assign,
    providers.reconcile,
    providers.register_webhooks,
    check.check,
    serve.migrate,
    serve.schema,
):
    cli.command()(command)


def main() -> None:
    try:
        cli()
    except BadSetting as error:
        complain(str(error))
        sys.exit(2)
    except DatabaseDown as error:
        complain(f"ESIM_DATABASE_URL: the database cannot be used ({error})")
        sys.exit(1)
