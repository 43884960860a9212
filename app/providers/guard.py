"""Stands between the gateway and an adapter, so that a crash spoils only its own provider.

Whatever an adapter raises by mistake becomes AdapterCrashed, which every caller already treats as
a reply that could not be read. For a write that means "unknown", which is the safe reading.
"""

import inspect
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import structlog

from app.core.errors import Refusal
from app.core.faults import DatabaseDown
from app.core.money import Money
from app.infra.metrics import PROVIDER_ERRORS
from app.providers.calls import RAISED_BEFORE_WRITE
from app.providers.drift import current_provider
from app.providers.errors import AdapterCrashed, BadSignature, ProviderError
from app.providers.operations import Accepted, Done, Failed, NeedsReview, NeverLanded
from app.providers.protocol import Provider
from app.providers.values import Page, Profile

log = structlog.get_logger()

_OPERATIONS = ("purchase", "top_up", "refund")
_OUTCOMES = (Done, Accepted, Failed, NeverLanded, NeedsReview)
# A forgotten `return` would otherwise crash the caller, far from the adapter.
_RETURNS: Mapping[str, type | tuple[type, ...]] = {
    "offers": Sequence,
    "top_up_offers": Sequence,
    "balance": Money,
    "read": Mapping,
    "describe": Profile,
    "list_profiles": Page,
    "list_sales": Page,
    "prepare": Mapping,
    **dict.fromkeys(("send", "poll", "recover"), _OUTCOMES),
}
_END = object()


def guarded(provider: Provider) -> Provider:
    return cast("Provider", _stand_in(provider, provider.slug))


def _stand_in(target: object, slug: str) -> object:
    """It has real attributes, since `isinstance` with a protocol does not ask `__getattr__`."""

    def forward(name: str) -> property:
        return property(lambda _: getattr(target, name))

    members: dict[str, Any] = {}
    for name in (name for name in dir(target) if not name.startswith("_")):
        member = inspect.getattr_static(target, name, None)
        if name in _OPERATIONS:
            members[name] = _stand_in(getattr(target, name), slug)
        elif inspect.iscoroutinefunction(member):
            members[name] = staticmethod(_awaited(getattr(target, name), slug, name))
        elif inspect.isfunction(member) or inspect.ismethod(member):
            members[name] = staticmethod(_inside(slug, name)(getattr(target, name)))
        else:
            members[name] = forward(name)
    return type(f"Guarded{type(target).__name__}", (), members)()


def _awaited(method: Callable[..., Awaitable[Any]], slug: str, name: str) -> Callable[..., Any]:
    async def call(*arguments: Any, **named: Any) -> Any:
        with _inside(slug, name):
            result = await method(*arguments, **named)
            if not isinstance(result, _RETURNS.get(name, object)):
                raise TypeError(f"{name} returned {type(result).__name__}")
        if isinstance(result, Page) and not isinstance(result.items, list | tuple):
            return replace(result, items=_parsed_on_the_way(result.items, slug, name))
        return result

    return call


def _parsed_on_the_way(items: Iterable[Any], slug: str, name: str) -> Iterator[Any]:
    remaining = iter(items)
    while True:
        with _inside(slug, name):
            item = next(remaining, _END)
        if item is _END:
            return
        yield item


@contextmanager
def _inside(slug: str, name: str) -> Iterator[None]:
    token = current_provider.set(slug)
    try:
        yield
    except (ProviderError, Refusal, BadSignature, DatabaseDown):
        raise
    except Exception as error:
        if RAISED_BEFORE_WRITE in getattr(error, "__notes__", ()):
            raise
        PROVIDER_ERRORS.labels(slug, AdapterCrashed.__name__).inc()
        log.exception("provider.adapter_crashed", provider=slug, method=name)
        raise AdapterCrashed(f"the adapter crashed in {name} ({type(error).__name__})") from None
    finally:
        current_provider.reset(token)
