"""Sets of positions in a list, as the bits of an int: one `&` intersects thousands of them."""

import bisect
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import TypeVar

K = TypeVar("K", bound=Hashable)


def bitset(positions: Iterable[int]) -> int:
    listed = list(positions)
    octets = bytearray(max(listed, default=0) // 8 + 1)
    for position in listed:
        octets[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(octets, "little")


def bitset_where(flags: Iterable[object]) -> int:
    return bitset(position for position, flag in enumerate(flags) if flag)


def bitsets_by_key(keys: Iterable[K]) -> dict[K, int]:
    """Given each position's key, the positions that have each."""
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return {key: bitset(each) for key, each in positions.items()}


def members(bits: int) -> list[int]:
    digits, found, position = f"{bits:b}"[::-1], [], -1
    while (position := digits.find("1", position + 1)) >= 0:
        found.append(position)
    return found


def lowest_first(bits: int) -> Iterator[int]:
    """Quicker than `members` when only the first few are wanted."""
    while bits:
        rest = bits & (bits - 1)
        yield (bits ^ rest).bit_length() - 1
        bits = rest


class Scale:
    """Given each position's value, tells which positions reach a value."""

    def __init__(self, values: Iterable[float]) -> None:
        having = bitsets_by_key(values)
        self._steps = sorted(having)
        self._reaching = [0]
        for step in reversed(self._steps):
            self._reaching.append(self._reaching[-1] | having[step])
        self._reaching.reverse()

    def at_least(self, value: float) -> int:
        return self._reaching[bisect.bisect_left(self._steps, value)]

    def between(self, low: float, high: float) -> int:
        return self.at_least(low) & ~self._reaching[bisect.bisect_right(self._steps, high)]
