from typing import Generic, Protocol, TypeVar


class _Identified(Protocol):
    id: str


T = TypeVar("T", bound=_Identified)


class Keyed(Generic[T]):
    """A record as a loader's key, so that the batch need not read it again."""

    __slots__ = ("record",)

    def __init__(self, record: T) -> None:
        self.record = record

    def __hash__(self) -> int:
        return hash(self.record.id)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keyed) and other.record.id == self.record.id
