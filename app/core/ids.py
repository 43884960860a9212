"""Ids such as `ord_1k3f…`: the prefix names the type, and the rest sorts by creation time."""

import hashlib
import re
import secrets
import time
from dataclasses import dataclass
from datetime import datetime

from app.core.errors import InvalidInput

_ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz"
_LENGTH = 24
_RANDOM_BITS = 65
_SHAPE = re.compile(rf"([a-z]{{2,8}})_[{_ALPHABET}]{{{_LENGTH}}}")


@dataclass(frozen=True, slots=True)
class IdKind:
    prefix: str
    noun: str

    def new(self, at: datetime | None = None) -> str:
        microseconds = max(int(at.timestamp() * 1e6), 0) if at else time.time_ns() // 1000
        return self._encode(microseconds << _RANDOM_BITS | secrets.randbits(_RANDOM_BITS))

    def derive(self, *parts: str) -> str:
        """The same id for the same parts, every time."""
        return self._encode(int.from_bytes(hashlib.sha256("\0".join(parts).encode()).digest()))

    def matches(self, text: str) -> bool:
        return prefix_of(text) == self.prefix

    def parse(self, text: str, field: str) -> str:
        if not self.matches(text):
            raise InvalidInput(field, f"is not the id of any {self.noun}")
        return text

    def _encode(self, number: int) -> str:
        digits = (_ALPHABET[number >> 5 * place & 31] for place in reversed(range(_LENGTH)))
        return f"{self.prefix}_{''.join(digits)}"


def prefix_of(text: str) -> str | None:
    """The type prefix of a well-formed id."""
    match = _SHAPE.fullmatch(text)
    return match[1] if match else None
