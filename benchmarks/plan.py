"""How much is measured, and in what order."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


@dataclass(frozen=True, slots=True)
class Plan:
    rounds: int
    seconds: int
    quick: bool

    @property
    def repeats(self) -> int:
        """For a count, which needs no median."""
        return min(self.rounds, 2)

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    async def interleave(
        self, contestants: Mapping[K, Callable[[], Awaitable[V]]], warm_up: bool = True
    ) -> dict[K, list[V]]:
        """Each one's result in every round. They take turns at going first, to share any drift."""
        order = list(contestants)
        if warm_up and not self.quick:
            for name in order:
                await contestants[name]()
        results: dict[K, list[V]] = {name: [] for name in order}
        for _ in range(self.rounds):
            for name in order:
                results[name].append(await contestants[name]())
            order.append(order.pop(0))
        return results

    def __str__(self) -> str:
        if self.quick:
            return "A quick run checks the answers. Its figures mean nothing."
        return (
            f"The servers take turns in each round, and a round of load lasts {self.seconds} s. "
            "A multiple is taken within each round. Memory is read once."
        )
