"""What the commands share: options, output, a port to listen on, and the signals that stop them."""

import errno
import signal
import socket
import sys
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import asyncio

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")]


def say(line: str) -> None:
    """Plainly, since a line may hold a provider's or a user's text."""
    print(line, flush=True)


def complain(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:  # the second for a name that no host can have
        number = getattr(error, "errno", None)
        flag = "--port" if number in (errno.EADDRINUSE, errno.EACCES) else "--host"
        why = getattr(error, "strerror", "not a host name").partition(" (while")[0]
        complain(f"Cannot listen on {host}:{port}: {why}. Choose another with {flag}.")
        raise typer.Exit(1) from None
    # asyncio sets this only on sockets of its own making, and without it each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def stop_on_signal() -> "asyncio.Event":
    """Set by Ctrl-C, and by whichever other signals to stop this system has."""
    import asyncio  # here, so that --help does not wait for it

    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def handle(*_: object) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(stop.set)

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number is None or (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
            continue  # nohup has asked us to outlive the terminal
        try:
            loop.add_signal_handler(number, handle)
        except NotImplementedError:  # on Windows
            signal.signal(number, handle)
    return stop
