"""What the simulators share: routing, rate limits, faults, delayed work and webhooks.

Handlers are synchronous, so each one changes a simulator's state atomically.
"""

import asyncio
import json
import math
import random
import re
import time
from abc import ABC, abstractmethod
from collections import Counter, defaultdict, deque
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from email.parser import BytesParser
from email.policy import HTTP
from functools import cached_property
from typing import Any, ClassVar
from urllib.parse import parse_qsl

from app.sandbox.books import Books
from app.sandbox.faults import FaultKind, Faults
from app.sandbox.webhooks import Courier
from app.sandbox.world import Country


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    limits: bool = True
    settle_seconds: float = 1.0  # how long an asynchronous order or refund takes
    existing_esims: int = 3  # sold at each provider before any gateway calls
    seed: int = 0


@dataclass(slots=True, kw_only=True)
class Call:
    method: str
    path: str  # under the simulator's base URL
    query: Mapping[str, str]
    headers: Mapping[str, str]  # names in any case
    body: bytes
    query_pairs: Sequence[tuple[str, str]] = ()  # for a name that is given more than once
    params: dict[str, str] = field(default_factory=dict)  # from the path
    fault: FaultKind | None = None
    busy_until: float = 0  # on `time.monotonic`: how long a delayed call counts as in flight

    def json(self) -> Any:
        """The body, or None if it is not JSON."""
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            return None

    def form(self) -> list[tuple[str, str]]:
        """The fields of a URL-encoded or multipart body, in order."""
        kind = self.headers.get("Content-Type", "")
        if not kind.lower().startswith("multipart/"):
            return parse_qsl(self.body.decode(errors="replace"), keep_blank_values=True)
        head = f"Content-Type: {kind}\r\n\r\n".encode(errors="replace")
        return [
            (
                str(part.get_param("name", header="content-disposition")),
                text.decode(errors="replace"),
            )
            for part in BytesParser(policy=HTTP).parsebytes(head + self.body).walk()
            if isinstance(text := part.get_payload(decode=True), bytes)
        ]


@dataclass(slots=True)
class Answer:
    body: Any  # JSON, in which a Decimal is written as a number; or bytes, which go as they are
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    # For a handler that must wait, as to try a webhook's address: gives the real answer.
    deferred: "Callable[[], Awaitable[Answer]] | None" = None


class Halt(Exception):
    """Ends a handler early with this answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class NotHere(LookupError):
    """The control API named a provider that is not simulated, or an eSIM that was not sold."""


class CannotDo(Exception):
    """The control API asked for what the eSIM's state does not allow."""


# Given the path's parameters and the body. Returns JSON, or None for a plain yes.
ControlHandler = Callable[[Mapping[str, str], bytes], Any]


@dataclass(frozen=True)
class Route:
    name: str  # "POST /orders/{id}/refund", or an operation's name
    handle: Callable[[Call], Answer]
    # What faults can call it at any provider: catalog, purchase, poll, top_up, refund, suspend,
    # resume, usage or balance.
    purposes: tuple[str, ...] = ()
    write: bool = False
    bucket: str = "all"
    public: bool = False

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", self.name))

    @property
    def labels(self) -> tuple[str, ...]:
        return ("*", self.name, *self.purposes, *(["writes"] if self.write else []))


class SimulatedApi(ABC):
    """An HTTP API with credentials, rate limits, faults and webhooks."""

    slug: ClassVar[str]
    # For each bucket: (calls, seconds).
    limits: ClassVar[Mapping[str, Sequence[tuple[int, int]]]]

    def __init__(self, options: Options) -> None:
        self.options = options
        self.random = random.Random(f"{self.slug}:{options.seed}")
        self.faults = Faults(f"faults:{self.slug}:{options.seed}")
        self.courier = Courier()
        self.calls: Counter[str] = Counter()
        self.faulted: Counter[str] = Counter()
        self.rate_limited = 0
        self._recent: dict[tuple[str, str, int], deque[float]] = defaultdict(deque)
        self._held: list[Callable[[], None]] = []

    @abstractmethod
    def routes(self) -> Sequence[Route]: ...

    @abstractmethod
    def settings(self) -> Mapping[str, str]:
        """What a gateway needs besides the address, by the last part of each setting's name."""

    @abstractmethod
    def authenticate(self, call: Call) -> None:
        """Raises Halt unless the call carries the right credentials."""

    @abstractmethod
    def error(self, status: int, retry_after: int = 0) -> Answer:
        """The provider's own form of a 401, 404, 429 or 500."""

    @abstractmethod
    def statement(self) -> Mapping[str, Any]:
        """Its books, as the control API shows them."""

    def controls(self) -> Mapping[str, ControlHandler]:
        """Control routes of its own, such as "POST /payments/{id}/pay"."""
        return {}

    @property
    def settings_prefix(self) -> str:
        return f"ESIM_{self.slug.upper()}__"

    @cached_property
    def table(self) -> Sequence[Route]:
        return self.routes()

    def match(self, call: Call) -> Route:
        for route in self.table:
            if found := route.pattern.fullmatch(f"{call.method} {call.path}"):
                call.params = found.groupdict()
                return route
        raise Halt(self.error(404))

    def answer(self, route: Route, call: Call) -> Answer:
        if not route.public:
            self.authenticate(call)
            self.count_against(route.bucket)
        return self.handle(route, call)

    def handle(self, route: Route, call: Call) -> Answer:
        """A call that has passed authentication and the rate limit."""
        return route.handle(call)

    def quota(self, bucket: str) -> tuple[int, int, float]:
        """The bucket's first limit, the calls left in it, and the seconds until one more."""
        calls, seconds = self.limits[bucket][0]
        recent = self._recent[bucket, "", seconds]
        reset = recent[0] + seconds - time.monotonic() if recent else seconds
        return calls, max(calls - len(recent), 0), max(reset, 0)

    def later(self, call: Call, work: Callable[[], None]) -> None:
        """Finish asynchronous work after a moment or, under a fault that holds it, on release."""
        if call.fault in (FaultKind.STAY_PENDING, FaultKind.WITHHOLD_REFUND):
            self._held.append(work)
        else:
            asyncio.get_running_loop().call_later(self.options.settle_seconds, work)

    def release(self) -> int:
        held, self._held = self._held, []
        for work in held:
            work()
        return len(held)

    def count_against(self, bucket: str, esim: str = "") -> None:
        """Raises Halt over the limit. With an `esim`, the bucket is counted for that one alone."""
        if not self.options.limits:
            return
        now = time.monotonic()
        for calls, seconds in self.limits[bucket]:
            recent = self._recent[bucket, esim, seconds]
            while recent and recent[0] <= now - seconds:
                recent.popleft()
            if len(recent) >= calls:
                self.rate_limited += 1
                raise Halt(self.error(429, math.ceil(recent[0] + seconds - now)))
        for _, seconds in self.limits[bucket]:
            self._recent[bucket, esim, seconds].append(now)


class Simulator(SimulatedApi):
    """An eSIM provider."""

    books: Books

    @abstractmethod
    def install(self, iccid: str) -> None:
        """A phone downloads and enables the eSIM."""

    @abstractmethod
    def use(self, iccid: str, size: int, country: Country | None) -> None:
        """The eSIM, installed now if it was not, passes this many bytes."""

    @abstractmethod
    def change(self, iccid: str, action: str) -> None:
        """Something outside the API does: suspend, resume, terminate, expire, top_up or renew."""

    @abstractmethod
    def sell(self, count: int) -> Sequence[str]:
        """Sell eSIMs as the provider's dashboard would, and return their ICCIDs."""

    @abstractmethod
    def add_packages(self, count: int) -> None:
        """Lengthen the catalogue."""

    @abstractmethod
    def reprice(self, code: str, price: str | None) -> None:
        """Change a package's price, or withdraw it. Raises CannotDo for an unknown code."""

    @abstractmethod
    def inspect(self, iccid: str) -> Mapping[str, Any]:
        """At least installed, suspended, terminated, used_bytes and activation_code."""

    def restock(self, count: int) -> None:
        raise CannotDo(f"{self.slug} keeps no stock")

    def statement(self) -> Mapping[str, Any]:
        books = self.books
        return {"currency": books.currency, "balance": books.balance, "sales": books.sales}

    @property
    def settings_prefix(self) -> str:
        return f"ESIM_PROVIDERS__{self.slug.upper()}__"
