"""Who is calling, and whether they have called too often or hold too many streams."""

import ipaddress
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from starlette.requests import HTTPConnection

from app.access.authenticator import Authenticator
from app.access.caller import ANONYMOUS, Caller, Unauthenticated
from app.infra.redis import SharedRedis
from app.web.errors import RequestError
from app.web.rate_limit import RateLimit

# A backend calls on behalf of many subscribers.
OPERATOR_FACTOR = 10
MAX_CONNECTIONS = 10  # per caller, in each worker
MAX_HANDSHAKES = 100  # per address, likewise


def caller_key(caller: Caller, connection: HTTPConnection) -> str:
    """An anonymous caller is their address; in IPv6 a /64, which is what one household gets."""
    if not caller.is_anonymous:
        return caller.actor
    host = connection.client.host if connection.client else ""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv6Address):
        return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))
    return host


class Admission:
    def __init__(
        self, authenticator: Authenticator, redis: SharedRedis | None, per_minute: int
    ) -> None:
        self._authenticator = authenticator
        self._per_minute = per_minute
        self._rate_limit = RateLimit(redis)
        self._connections: Counter[str] = Counter()

    async def admit(
        self, connection: HTTPConnection, authorization: str | None, operations: int = 1
    ) -> Caller:
        try:
            caller = await self._authenticator.authenticate(authorization)
        except Unauthenticated:
            await self._count(ANONYMOUS, connection, operations)
            raise
        await self._count(caller, connection, operations)
        return caller

    def long_connection(
        self, caller: Caller, connection: HTTPConnection
    ) -> AbstractContextManager[None]:
        return self._place(caller_key(caller, connection), MAX_CONNECTIONS * _factor(caller))

    def handshake(self, connection: HTTPConnection) -> AbstractContextManager[None]:
        """For a WebSocket that has not yet said who it is."""
        return self._place(f"opening:{caller_key(ANONYMOUS, connection)}", MAX_HANDSHAKES)

    @contextmanager
    def _place(self, key: str, limit: int) -> Iterator[None]:
        if self._connections[key] >= limit:
            raise RequestError(
                "CONNECTION_LIMIT_EXCEEDED", "Too many open streams.", 429, retry_after=5
            )
        self._connections[key] += 1
        try:
            yield
        finally:
            self._connections[key] -= 1
            if not self._connections[key]:
                del self._connections[key]

    async def _count(self, caller: Caller, connection: HTTPConnection, operations: int) -> None:
        if not self._per_minute:
            return
        key, limit = caller_key(caller, connection), self._per_minute * _factor(caller)
        if wait := await self._rate_limit.take(key, limit, operations):
            message = f"Too many requests: the limit is {limit} a minute."
            raise RequestError("RATE_LIMITED", message, 429, retry_after=math.ceil(wait))


def _factor(caller: Caller) -> int:
    return OPERATOR_FACTOR if caller.is_operator else 1
