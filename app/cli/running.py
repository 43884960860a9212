"""What the commands share."""

import asyncio
import socket
import sys
from collections.abc import Awaitable, Callable
from typing import Annotated, TypeVar

import typer

from app.infra.logs import configure_logging
from app.services import Services
from app.settings import load_settings
from app.wiring import open_stores, wire

T = TypeVar("T")

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")]


def say(line: str) -> None:
    """Plainly, since a line may hold a provider's or a user's text."""
    print(line, flush=True)


def complain(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def with_services(work: Callable[[Services], Awaitable[T]]) -> T:
    """Run one piece of work against the configured stores, with no background jobs."""
    settings = load_settings()
    configure_logging("debug" if settings.log_level == "debug" else "warning", "text")

    async def run() -> T:
        async with open_stores(wire(settings)) as services:
            return await work(services)

    return asyncio.run(run())


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        complain(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --port.")
        raise typer.Exit(1) from None
