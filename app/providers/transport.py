"""One HTTP exchange, with every failure sorted into "never sent" or "outcome unknown"."""

import asyncio
import math
import os
import ssl
from collections.abc import AsyncIterator, Generator
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any

import aiohttp
import httpx
from httpx_aiohttp import AiohttpTransport
from pydantic import SecretStr

from app.core import clock
from app.core.faults import BadSetting
from app.core.sizes import MB
from app.providers.bodies import LongList, load_json
from app.providers.errors import Garbled, OutcomeUnknown, Unreachable

MAX_REPLY_BYTES = 16 * MB
MAX_LONG_LIST_BYTES = 512 * MB  # on disk
_CONNECT_SECONDS = 5.0
# Shorter than servers keep an idle connection: a write on one that is closing would be unknown.
_KEEPALIVE_SECONDS = 4.0


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: httpx.Headers
    body: Any = field(repr=False)  # JSON or a LongList; None if it was not JSON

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


@cache
def trust_store() -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        name = "SSL_CERT_FILE" if os.environ.get("SSL_CERT_FILE") else "SSL_CERT_DIR"
        problem = "holds no certificate" if isinstance(error, ssl.SSLError) else "cannot be read"
        raise BadSetting(f"{name}: what it names {problem}") from None


class _Connector(aiohttp.TCPConnector):
    async def connect(self, *arguments: Any, **named: Any) -> aiohttp.connector.Connection:
        """Whatever fails here, a proxy's tunnel included, fails before the request is written."""
        try:
            return await super().connect(*arguments, **named)
        except (aiohttp.ClientError, OSError) as error:
            raise Unreachable(_why_no_connection(error)) from None


async def _never_resend(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """aiohttp would send a PUT or a DELETE again by itself when its connection drops."""
    try:
        return await send(request)
    except (aiohttp.ClientOSError, aiohttp.ServerDisconnectedError) as error:
        raise OutcomeUnknown(f"connection lost ({type(error).__name__})") from None


class _Transport(AiohttpTransport):
    def get_client(self) -> aiohttp.ClientSession:
        return aiohttp.ClientSession(
            connector=_Connector(limit=0, keepalive_timeout=_KEEPALIVE_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            middlewares=[_never_resend],
        )


def _why_no_connection(error: Exception) -> str:
    match error:
        case aiohttp.ClientHttpProxyError(status=status):
            return f"the proxy refused the tunnel (HTTP {status})"
        case aiohttp.ClientProxyConnectionError():
            return "could not connect to the proxy"
        case aiohttp.ClientConnectorCertificateError():
            return "could not connect: the certificate is not trusted (see SSL_CERT_FILE)"
    return f"could not connect ({type(error).__name__})"


def new_client(
    auth: httpx.Auth, timeout: float, proxy_url: SecretStr | None = None
) -> httpx.AsyncClient:
    proxy = httpx.Proxy(proxy_url.get_secret_value()) if proxy_url else None
    return httpx.AsyncClient(
        auth=auth,
        transport=_Transport(verify=trust_store(), proxy=proxy),
        timeout=httpx.Timeout(None, connect=min(_CONNECT_SECONDS, timeout / 2)),
        headers={"Accept": "application/json", "User-Agent": "esim-gateway"},
    )


async def exchange(
    client: httpx.AsyncClient,
    request: httpx.Request,
    *,
    deadline: float,
    signed: bool,
    long_list: bool = False,
) -> Reply:
    """Causes are dropped on purpose: their text can hold a URL, and a URL can hold a token."""
    try:
        # httpx's own timeout measures silence, which a slow drip never reaches.
        async with asyncio.timeout(deadline):
            auth = httpx.USE_CLIENT_DEFAULT if signed else None
            response = await client.send(request, stream=True, auth=auth)
            try:
                body = await _read(response, long_list)
            finally:
                await response.aclose()
    except TimeoutError:
        raise OutcomeUnknown(f"no answer within {deadline:g} s") from None
    except (httpx.HTTPError, aiohttp.ClientError, OSError) as error:
        # httpx calls a connection lost after sending a ConnectError too, so its word is not
        # taken: only `_Connector` says that a request was never sent.
        cause = error.__cause__ or error
        raise OutcomeUnknown(f"connection lost ({type(cause).__name__})") from None
    if response.status_code == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:  # plain HTTP: no tunnel
        raise Unreachable("the proxy refused our credentials (HTTP 407)")
    return Reply(response.status_code, response.headers, body)


async def _read(response: httpx.Response, long_list: bool) -> Any:
    if long_list and response.is_success:
        entries = LongList()
        await entries.fill(_capped(response, MAX_LONG_LIST_BYTES))
        return entries
    return load_json(b"".join([chunk async for chunk in _capped(response, MAX_REPLY_BYTES)]))


async def _capped(response: httpx.Response, cap: int) -> AsyncIterator[bytes]:
    # One layer unpacks a chunk to the size of the cap at most. Each further one multiplies that.
    if "," in response.headers.get("content-encoding", ""):
        raise Garbled("reply compressed more than once")
    size = 0
    async for chunk in response.aiter_bytes():
        size += len(chunk)
        if size > cap:
            raise Garbled(f"reply larger than {cap // MB} MB")
        yield chunk
