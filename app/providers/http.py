"""The one way out to a provider: circuit breaker, rate budget, concurrency cap and deadline."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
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
from app.providers.breaker import CallKind, CircuitBreaker
from app.providers.budget import Budget, EsimBudgets, Limit
from app.providers.calls import RAISED_BEFORE_WRITE, Exchange, Lane, Terms, current_terms
from app.providers.drift import current_observations
from app.providers.errors import (
    InFlight,
    OutcomeUnknown,
    OverBudget,
    ProviderError,
    RateLimited,
    Rejected,
    TokenRefused,
    Unauthorized,
    Unreachable,
)
from app.providers.settings import ProviderSettings
from app.providers.tokens import SharedToken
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
    # Limits for each eSIM apart, beside the bucket's. The eSIM is the first value in the path.
    per_esim: tuple[Limit, ...] = ()
    side: bool = False  # no sale needs it, so its failures never make the provider read as down

    @property
    def name(self) -> str:
        return self.operation or f"{self.method} {self.path}"


@dataclass(frozen=True, slots=True)
class _Call:
    endpoint: Endpoint
    build: Callable[[], httpx.Request]
    terms: Terms
    esim_budget: Budget | None
    elsewhere: bool  # not under the base URL

    @property
    def kind(self) -> CallKind:
        return CallKind(self.endpoint.name, for_order=self.terms.before_write is not None)


class ProviderHttp:
    """`check` is the adapter's: it raises the ProviderError that a reply stands for, if any."""

    def __init__(
        self,
        slug: str,
        settings: ProviderSettings,
        redis: SharedRedis | None,
        *,
        auth: httpx.Auth | SharedToken,
        limits: Mapping[str, Sequence[Limit]],
        check: Callable[[Endpoint, Reply], None],
    ) -> None:
        self.breaker = CircuitBreaker()
        self.budgets = {
            bucket: Budget(slug, bucket, published if settings.rate_limits else (), redis)
            for bucket, published in limits.items()
        }
        self._esim_budgets = EsimBudgets(slug, redis)
        self._limited = settings.rate_limits
        self._slug = slug
        self._check = check
        self._base_url = str(settings.base_url).rstrip("/")  # httpx parses thrice to join them
        self._deadline = settings.timeout_seconds
        self._token = auth if isinstance(auth, SharedToken) else None
        signing = httpx.Auth() if isinstance(auth, SharedToken) else auth
        self._client = new_client(signing, settings.timeout_seconds, settings.proxy_url)
        # Orders have slots of their own, so that hanging reads cannot keep them waiting.
        self._order_slots = asyncio.Semaphore(settings.concurrency)
        self._read_slots = asyncio.Semaphore(settings.concurrency)

    async def call(
        self,
        endpoint: Endpoint,
        *path_values: str | int,
        params: Mapping[str, str | int | Sequence[str]] | None = None,
        json: Any = None,
        form: Mapping[str, str | int | Sequence[str]] | None = None,
        headers: Mapping[str, str] | None = None,
        url: str | None = None,
    ) -> Reply:
        """A list in `params` or `form` repeats its name. `form` is sent URL-encoded.

        `url` replaces the endpoint's address, for one that a setting has moved.
        """
        build = partial(
            self._client.build_request,
            endpoint.method,
            url or self._base_url + _fill(endpoint.path, path_values),
            params=params,
            json=json,
            data=form,
            headers=headers,
        )
        esim_budget = None
        if endpoint.per_esim:
            limits = endpoint.per_esim if self._limited else ()
            esim_budget = self._esim_budgets.of(endpoint.name, str(path_values[0]), limits)
        call = _Call(endpoint, build, current_terms(), esim_budget, elsewhere=url is not None)
        for _ in range(0 if endpoint.write else call.terms.repeats_after_429):
            try:
                return await self._call_retrying(call)
            except RateLimited as error:  # the budget is now paused, so the next try waits
                if isinstance(error, OverBudget):
                    raise
        return await self._call_retrying(call)

    async def close(self) -> None:
        if self._token:
            await self._token.close()
        await self._client.aclose()

    async def _call_retrying(self, call: _Call) -> Reply:
        async for attempt in stamina.retry_context(
            on=OutcomeUnknown, attempts=1 if call.endpoint.write else 2, timeout=_READ_RETRY_SECONDS
        ):
            with attempt:
                return await self._call_with_token(call)
        raise AssertionError("the last attempt returns or raises")

    async def _call_with_token(self, call: _Call) -> Reply:
        if not (self._token and call.endpoint.signed):
            return await self._call_once(call)
        self.breaker.check(call.kind)
        token = await self._token.get()
        try:
            return await self._call_once(call, token)
        except TokenRefused:
            renewed = await self._token.get(refused=token)
        try:
            return await self._call_once(call, renewed)
        except TokenRefused as error:  # only now a failure: many calls meet one expiry together
            self._count_failure(call, error, outage=True)
            raise

    async def _call_once(self, call: _Call, token: str | None = None) -> Reply:
        request = call.build()
        if token:
            request.headers["Authorization"] = f"Bearer {token}"
        try:
            self.breaker.check(call.kind)
            async with self._clearance(call):
                self.breaker.admit(call.kind)
                if call.endpoint.write and call.terms.before_write:
                    await _announce(call.terms.before_write)
                return await self._send(call, request)
        except ProviderError as error:
            PROVIDER_ERRORS.labels(self._slug, type(error).__name__).inc()
            raise

    @asynccontextmanager
    async def _clearance(self, call: _Call) -> AsyncIterator[None]:
        """Budget is spent with a slot in hand: a call that queued after being counted could
        waste it, or reach the provider in a later window than its own."""
        bucket, terms = call.endpoint.bucket, call.terms
        give_up = time.monotonic() + terms.patience
        # The eSIM's budget comes first, so that asking about one eSIM cannot drain the bucket.
        unspent = [each for each in (call.esim_budget, self.budgets[bucket]) if each]
        while True:
            async with self._slot(terms):
                self.breaker.check(call.kind)
                while unspent and not (wait := await unspent[0].take(terms.lane)):
                    unspent.pop(0)
                if not unspent:
                    yield
                    return
            if time.monotonic() + wait > give_up:
                whose = "budget for this eSIM" if len(unspent) > 1 else f"{bucket!r} budget"
                raise OverBudget(f"no {whose} left", retry_after=wait)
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

    async def _send(self, call: _Call, request: httpx.Request) -> Reply:
        endpoint, reply = call.endpoint, None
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
                await self._learn_from(error, call, reply)
                raise
            finally:
                self._record(endpoint, reply, call.terms, time.monotonic() - started)
        self.breaker.succeeded(call.kind)
        if seen := current_observations():
            seen.replies.append((endpoint.name, reply.body))
        return reply

    async def _learn_from(self, error: ProviderError, call: _Call, reply: Reply | None) -> None:
        if isinstance(error, RateLimited):
            asked = _DEFAULT_PAUSE_SECONDS if error.retry_after is None else error.retry_after
            error.retry_after = min(asked, _MAX_PAUSE_SECONDS)
            await (call.esim_budget or self.budgets[call.endpoint.bucket]).pause(error.retry_after)
            if seen := current_observations():
                seen.rate_limited.add(call.endpoint.name)
        elif isinstance(error, Rejected | InFlight):
            self.breaker.succeeded(call.kind)
        elif not (isinstance(error, TokenRefused) and self._token):
            self._count_failure(call, error, outage=_suggests_outage(error, reply))

    def _count_failure(self, call: _Call, error: ProviderError, outage: bool) -> None:
        if isinstance(error, Unreachable) and not call.elsewhere:
            self.breaker.could_not_connect(str(error))
        else:
            on_the_side = call.endpoint.side or call.elsewhere
            self.breaker.failed(call.kind, str(error), outage=outage and not on_the_side)
        name = call.endpoint.name
        log.warning("provider.failed", provider=self._slug, call=name, error=str(error))

    def _record(self, endpoint: Endpoint, reply: Reply | None, terms: Terms, took: float) -> None:
        status = reply.status if reply else None
        PROVIDER_CALL_SECONDS.labels(self._slug, endpoint.name).observe(took)
        log.debug("provider.call", provider=self._slug, call=endpoint.name, status=status)
        if terms.transcript is not None:
            # A read may list the whole account; only the answer to a write is about one order.
            shown = redact(reply.body) if reply and endpoint.write else None
            terms.transcript.append(Exchange(endpoint.name, status, shown))


async def _announce(before_write: Callable[[], Awaitable[float]]) -> None:
    try:
        leave_by = await before_write()
    except Exception as error:
        error.add_note(RAISED_BEFORE_WRITE)
        raise
    if time.time() > leave_by:
        raise OverBudget("held up for too long after the attempt was recorded")


def _suggests_outage(error: ProviderError, reply: Reply | None) -> bool:
    """A 403, or an error in the provider's own format, shows that the provider is there."""
    if reply is None or reply.status >= 500:
        return True
    return isinstance(error, Unauthorized) and reply.status != 403


def _fill(path: str, values: Sequence[str | int]) -> str:
    """Put the values, as text, in place of the path's placeholders."""
    remaining = iter(values)
    return "/".join(
        quote(str(next(remaining)), safe="").replace(".", "%2E") if "{" in part else part
        for part in path.split("/")
    )
