"""One HTTP exchange, with every failure sorted into "never sent" or "outcome unknown"."""

import asyncio
import json
import math
import ssl
from collections.abc import Generator
from dataclasses import dataclass, field
from decimal import Decimal
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any

import aiohttp
import httpx
from httpx_aiohttp import AiohttpTransport
from pydantic import SecretStr

from app.core import clock
from app.core.sizes import MB
from app.providers.errors import Garbled, OutcomeUnknown, Unreachable

MAX_REPLY_BYTES = 16 * MB
_MAX_EXPONENT = 400
_CONNECT_SECONDS = 5.0
# Shorter than servers keep an idle connection: a write on one that is closing would be unknown.
_KEEPALIVE_SECONDS = 4.0


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: httpx.Headers
    body: Any = field(repr=False)  # JSON with Decimal for fractions; None if it was not JSON

    @property
    def retry_after(self) -> float | None:
        value = self.headers.get("retry-after", "")
        try:
            seconds = float(value)
        except ValueError:
            try:
                seconds = -clock.seconds_since(clock.as_utc(parsedate_to_datetime(value)))
            except (ValueError, OverflowError):
                return None
        return max(seconds, 0) if math.isfinite(seconds) else None


class KeyInHeader(httpx.Auth):
    def __init__(self, header: str, key: SecretStr | None) -> None:
        self._header = header
        self._key = key

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if self._key:
            request.headers[self._header] = self._key.get_secret_value()
        yield request


def _fraction(text: str) -> Decimal | None:
    """None for a number such as 1e9999999, which would take seconds to make an integer of."""
    number = Decimal(text)
    return number if abs(number.adjusted()) <= _MAX_EXPONENT else None


def load_json(content: bytes) -> Any:
    try:
        return json.loads(content, parse_float=_fraction, parse_constant=lambda _: None)
    except (ValueError, ArithmeticError, RecursionError):
        return None


@cache
def trust_store() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def new_client(base_url: str, auth: httpx.Auth, timeout: float) -> httpx.AsyncClient:
    limits = httpx.Limits(max_connections=None, keepalive_expiry=_KEEPALIVE_SECONDS)
    return httpx.AsyncClient(
        base_url=base_url,
        auth=auth,
        transport=AiohttpTransport(verify=trust_store(), limits=limits),
        timeout=httpx.Timeout(None, connect=min(_CONNECT_SECONDS, timeout / 2)),
        headers={"Accept": "application/json", "User-Agent": "esim-gateway"},
    )


async def exchange(
    client: httpx.AsyncClient, request: httpx.Request, *, deadline: float, signed: bool
) -> Reply:
    """Causes are dropped on purpose: their text can hold a URL, and a URL can hold a token."""
    try:
        # httpx's own timeout measures silence, which a slow drip never reaches.
        async with asyncio.timeout(deadline):
            auth = httpx.USE_CLIENT_DEFAULT if signed else None
            response = await client.send(request, stream=True, auth=auth)
            try:
                content = await _read_capped(response)
            finally:
                await response.aclose()
    except TimeoutError:
        raise OutcomeUnknown(f"no answer within {deadline:g} s") from None
    except (httpx.HTTPError, aiohttp.ClientError, OSError) as error:
        # The transport calls a connection lost after sending a ConnectError too. Only aiohttp's
        # own error, underneath, tells whether a connection was ever made.
        cause = error.__cause__ or error
        if isinstance(cause, aiohttp.ClientConnectorError | aiohttp.ConnectionTimeoutError):
            raise Unreachable(f"could not connect ({type(cause).__name__})") from None
        raise OutcomeUnknown(f"connection lost ({type(cause).__name__})") from None
    return Reply(response.status_code, response.headers, load_json(content))


async def _read_capped(response: httpx.Response) -> bytes:
    # One layer unpacks a chunk to the size of the cap at most. Each further one multiplies that.
    if "," in response.headers.get("content-encoding", ""):
        raise Garbled("reply compressed more than once")
    content = bytearray()
    async for chunk in response.aiter_bytes():
        content += chunk
        if len(content) > MAX_REPLY_BYTES:
            raise Garbled(f"reply larger than {MAX_REPLY_BYTES // MB} MB")
    return bytes(content)
