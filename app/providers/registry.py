"""The providers that are switched on, and the way to ask one for a capability."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar, cast

from app.core.errors import ErrorCode, InvalidInput, Refusal
from app.providers.guard import guarded
from app.providers.protocol import CAPABILITY_OF, Provider, capabilities_of
from app.providers.values import Capability

F = TypeVar("F")
# A protocol class. Spelled as a callable because mypy refuses an abstract class for `type[F]`.
Feature = Callable[..., F]


def capability_for(feature: Feature[object]) -> Capability:
    return CAPABILITY_OF[cast("type", feature)]


class Providers:
    def __init__(self, providers: Iterable[Provider]) -> None:
        self._by_slug = {provider.slug: guarded(provider) for provider in providers}
        self._capabilities = {each.slug: capabilities_of(each) for each in self}

    def __iter__(self) -> Iterator[Provider]:
        return iter(self._by_slug.values())

    def __contains__(self, slug: str) -> bool:
        return slug in self._by_slug

    def __getitem__(self, slug: str) -> Provider:
        """Stored eSIMs and orders may name a provider that has since been switched off."""
        if slug not in self._by_slug:
            raise Refusal(ErrorCode.PROVIDER_UNAVAILABLE, "The provider is not connected.")
        return self._by_slug[slug]

    @property
    def slugs(self) -> list[str]:
        return list(self._by_slug)

    def parse_slug(self, text: str, field: str = "provider") -> str:
        slug = text.strip().lower()
        if slug not in self._by_slug:
            raise InvalidInput(field, f"must be one of: {', '.join(self._by_slug)}")
        return slug

    def capabilities(self, slug: str) -> frozenset[Capability]:
        return self._capabilities.get(slug, frozenset())

    def having(self, feature: Feature[F]) -> dict[str, F]:
        return {slug: found for slug in self._by_slug if (found := self.find(slug, feature))}

    def find(self, slug: str, feature: Feature[F]) -> F | None:
        able = capability_for(feature) in self.capabilities(slug)
        return cast("F", self._by_slug[slug]) if able else None

    def require(self, slug: str, feature: Feature[F]) -> F:
        """The provider as that feature, or NOT_SUPPORTED with the reason."""
        if found := self.find(slug, feature):
            return found
        capability = capability_for(feature)
        words = capability.lower().replace("_", " ")
        reason = self[slug].limitations.get(capability, f"The provider does not offer {words}.")
        raise Refusal(ErrorCode.NOT_SUPPORTED, reason)

    async def close(self) -> None:
        for provider in self:
            await provider.http.close()
