"""Data sizes. Every provider counts in binary units."""

from decimal import Decimal

KB = 2**10
MB = 2**20
GB = 2**30
# The largest integer that a JavaScript client reads exactly.
MAX_BYTES = 2**53 - 1

_UNITS = {"B": 1, "KB": KB, "MB": MB, "GB": GB, "TB": 2**40}


def to_bytes(amount: Decimal | int, unit: str) -> int:
    """Raises ValueError for an unknown unit or an impossible size: neither is ever guessed."""
    factor = _UNITS.get(unit.strip().upper())
    if factor is None:
        raise ValueError("unknown data unit")
    if not Decimal(amount).is_finite() or not 0 <= amount <= MAX_BYTES // factor:
        raise ValueError("impossible data size")
    return round(amount * factor)
