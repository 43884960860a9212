"""The one way out to a provider: circuit breaker, rate budget, concurrency cap and deadline."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import quote

import httpx
import stamina
import structlog
from opentelemetry import trace

from app.core.redaction import redact
from app.infra.metrics import PROVIDER_CALL_SECONDS, PROVIDER_ERRORS
from app.infra.redis import SharedRedis
from app.providers.breaker import CircuitBreaker
from app.providers.budget import Budget, Limit
from app.providers.calls import Exchange, Lane, Terms, current_terms
from app.providers.errors import (
    InFlight,
    OutcomeUnknown,
    OverBudget,
    ProviderError,
    RateLimited,
    Rejected,
)
from app.providers.settings import ProviderSettings
from app.providers.transport import Reply, exchange, new_client

log = structlog.get_logger()
tracer = trace.get_tracer(__name__)

_DEFAULT_PAUSE_SECONDS = 5.0
_MAX_PAUSE_SECONDS = 3600.0
_READ_RETRY_SECONDS = 5.0


@dataclass(frozen=True, slots=True)
class Endpoint:
    method: str
    path: str  # under the base URL, with {placeholders}
    bucket: str = "all"
    write: bool = False  # a write is never retried here
    operation: str | None = None  # where one path serves many operations
    signed: bool = True
    long_list: bool = False  # unpaged, and grows with the account: the body is a LongList

    @property
    def name(self) -> str:
        return self.operation or f"{self.method} {self.path}"


class ProviderHttp:
    """`check` is the adapter's: it raises the ProviderError that a reply stands for, if any."""

    def __init__(
        self,
        slug: str,
        settings: ProviderSettings,
        redis: SharedRedis | None,
        *,
        auth: httpx.Auth,
        limits: Mapping[str, Sequence[Limit]],
        check: Callable[[Endpoint, Reply], None],
    ) -> None:
        self.breaker = CircuitBreaker()
        self.budgets = {
            bucket: Budget(slug, bucket, published if settings.rate_limits else (), redis)
            for bucket, published in limits.items()
        }
        self._slug = slug
        self._check = check
        self._base_url = str(settings.base_url).rstrip("/")  # httpx parses thrice to join them
        self._deadline = settings.timeout_seconds
        self._client = new_client(auth, settings.timeout_seconds)
        # Orders have slots of their own, so that hanging reads cannot keep them waiting.
        self._order_slots = asyncio.Semaphore(settings.concurrency)
        self._read_slots = asyncio.Semaphore(settings.concurrency)

    async def call(
        self,
        endpoint: Endpoint,
        *path_values: str | int,
        params: Mapping[str, str | int] | None = None,
        json: Any = None,
        headers: Mapping[str, str] | None = None,
        url: str | None = None,
    ) -> Reply:
        """`url` replaces the endpoint's address, for one that a setting has moved."""
        address = url or self._base_url + _fill(endpoint.path, path_values)
        build = partial(
            self._client.build_request,
            endpoint.method,
            address,
            params=params,
            json=json,
            headers=headers,
        )
        for _ in range(0 if endpoint.write else current_terms().repeats_after_429):
            try:
                return await self._call_retrying(endpoint, build)
            except RateLimited as error:  # the budget is now paused, so the next try waits
                if isinstance(error, OverBudget):
                    raise
        return await self._call_retrying(endpoint, build)

    async def close(self) -> None:
        await self._client.aclose()

    async def _call_retrying(self, endpoint: Endpoint, build: Callable[[], httpx.Request]) -> Reply:
        async for attempt in stamina.retry_context(
            on=OutcomeUnknown, attempts=1 if endpoint.write else 2, timeout=_READ_RETRY_SECONDS
        ):
            with attempt:
                return await self._call_once(endpoint, build(), current_terms())
        raise AssertionError("the last attempt returns or raises")

    async def _call_once(self, endpoint: Endpoint, request: httpx.Request, terms: Terms) -> Reply:
        try:
            self.breaker.check()
            async with self._clearance(endpoint, terms):
                self.breaker.admit()
                if endpoint.write and terms.before_write:
                    leave_by = await terms.before_write()
                    if time.time() > leave_by:
                        raise OverBudget("held up for too long after the attempt was recorded")
                return await self._send(endpoint, request, terms)
        except ProviderError as error:
            PROVIDER_ERRORS.labels(self._slug, type(error).__name__).inc()
            raise

    @asynccontextmanager
    async def _clearance(self, endpoint: Endpoint, terms: Terms) -> AsyncIterator[None]:
        """Budget is spent with a slot in hand: a call that queued after being counted could
        waste it, or reach the provider in a later window than its own."""
        give_up = time.monotonic() + terms.patience
        while True:
            async with self._slot(terms):
                self.breaker.check()
                if not (wait := await self.budgets[endpoint.bucket].take(terms.lane)):
                    yield
                    return
            if time.monotonic() + wait > give_up:
                raise OverBudget(f"no {endpoint.bucket!r} budget left", retry_after=wait)
            await asyncio.sleep(wait)

    @asynccontextmanager
    async def _slot(self, terms: Terms) -> AsyncIterator[None]:
        slots = self._order_slots if terms.lane is Lane.URGENT else self._read_slots
        try:
            async with asyncio.timeout(terms.patience):
                await slots.acquire()
        except TimeoutError:
            raise OverBudget("too many calls in flight", retry_after=1) from None
        try:
            yield
        finally:
            slots.release()

    async def _send(self, endpoint: Endpoint, request: httpx.Request, terms: Terms) -> Reply:
        reply = None
        started = time.monotonic()
        with tracer.start_as_current_span(
            f"{self._slug} {endpoint.name}", kind=trace.SpanKind.CLIENT, record_exception=False
        ) as span:
            try:
                reply = await exchange(
                    self._client,
                    request,
                    deadline=self._deadline,
                    signed=endpoint.signed,
                    long_list=endpoint.long_list,
                )
                span.set_attribute("http.response.status_code", reply.status)
                self._check(endpoint, reply)
            except ProviderError as error:
                await self._learn_from(error, endpoint)
                raise
            finally:
                self._record(endpoint, reply, terms, time.monotonic() - started)
        self.breaker.succeeded()
        return reply

    async def _learn_from(self, error: ProviderError, endpoint: Endpoint) -> None:
        if isinstance(error, RateLimited):
            asked = _DEFAULT_PAUSE_SECONDS if error.retry_after is None else error.retry_after
            error.retry_after = min(asked, _MAX_PAUSE_SECONDS)
            await self.budgets[endpoint.bucket].pause(error.retry_after)
        elif isinstance(error, Rejected | InFlight):
            self.breaker.succeeded()
        else:
            self.breaker.failed(str(error))
            log.warning(
                "provider.failed", provider=self._slug, call=endpoint.name, error=str(error)
            )

    def _record(self, endpoint: Endpoint, reply: Reply | None, terms: Terms, took: float) -> None:
        status = reply.status if reply else None
        PROVIDER_CALL_SECONDS.labels(self._slug, endpoint.name).observe(took)
        log.debug("provider.call", provider=self._slug, call=endpoint.name, status=status)
        if terms.transcript is not None:
            # A read may list the whole account; only the answer to a write is about one order.
            shown = redact(reply.body) if reply and endpoint.write else None
            terms.transcript.append(Exchange(endpoint.name, status, shown))


def _fill(path: str, values: Sequence[str | int]) -> str:
    """Put the values, as text, in place of the path's placeholders."""
    remaining = iter(values)
    return "/".join(
        quote(str(next(remaining)), safe="").replace(".", "%2E") if "{" in part else part
        for part in path.split("/")
    )
