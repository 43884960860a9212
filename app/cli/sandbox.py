import asyncio
import math
from pathlib import Path
from typing import Annotated

import typer

from app.cli.running import Host, Port, complain, listen, say, stop_on_signal
from app.sandbox.roster import providers_and_stripe
from app.sandbox.server import run_sandbox
from app.sandbox.simulator import Options


def sandbox(
    port: Port = 9000,
    host: Host = "127.0.0.1",
    env_file: Annotated[
        Path | None,
        typer.Option(
            dir_okay=False, help="Write the settings that point a gateway here to this file."
        ),
    ] = None,
    limits: Annotated[bool, typer.Option(help="Enforce the published rate limits.")] = True,
    settle_seconds: Annotated[
        float, typer.Option(min=0, max=600, help="How long asynchronous orders take.")
    ] = 1.0,
) -> None:
    """Run a simulator of each provider, and of Stripe."""
    if math.isnan(settle_seconds):
        raise typer.BadParameter("must be a number", param_hint="--settle-seconds")
    listen(host, port).close()
    asyncio.run(_run(host, port, env_file, Options(limits=limits, settle_seconds=settle_seconds)))


async def _run(host: str, port: int, env_file: Path | None, options: Options) -> None:
    stop = stop_on_signal()
    async with run_sandbox(providers_and_stripe(options), host, port) as running:
        lines = "".join(f"{name}={value}\n" for name, value in running.environment().items())
        if env_file:
            _write(env_file, lines)
        say(f"Sandbox on {running.url}, with its control API under /control.")
        say(f"A gateway's settings are in {env_file}." if env_file else lines)
        await stop.wait()


def _write(path: Path, lines: str) -> None:
    """Whole or not at all, as a script may be waiting for it. Never over real settings."""
    try:
        if path.exists() and (
            not path.is_file()  # such as /dev/stdout, which must not be replaced
            or ((text := path.read_text(errors="replace")).strip() and not _ours(text, lines))
        ):
            complain(f"{path} holds other settings. Name another --env-file.")
            raise typer.Exit(1)
        draft = path.with_name(f"{path.name}.tmp")
        draft.write_text(lines)
        draft.replace(path)
    except OSError as error:
        complain(f"Cannot write {path}: {error.strerror}.")
        raise typer.Exit(1) from None


def _ours(existing: str, lines: str) -> bool:
    """Whether an earlier sandbox wrote it: it has some of the sandbox's own keys, and no others."""

    def credentials(text: str) -> set[str]:
        secret = ("KEY", "SECRET", "TOKEN", "CODE", "DATABASE_URL")
        return {line for line in text.splitlines() if line.partition("=")[0].endswith(secret)}

    return set() < credentials(existing) <= credentials(lines)
