"""ICCIDs are text. The check digit is never tested, because many real ones fail it."""

import re

from app.core.errors import InvalidInput

_SEPARATORS = re.compile(r"[\s\-\u200b-\u200f\u202a-\u202e\ufeff]")
_SHAPE = re.compile(r"[0-9]{2}[0-9A-Z]{13,22}")


def normalize_iccid(text: str) -> str:
    """The form used for matching: no separators, upper case, no F padding."""
    return _SEPARATORS.sub("", text).upper().rstrip("F")


def is_iccid(text: str) -> bool:
    return _SHAPE.fullmatch(normalize_iccid(text)) is not None


def parse_iccid(text: str, field: str) -> str:
    if not is_iccid(text):
        raise InvalidInput(field, "is not an ICCID, which is usually 19 or 20 digits")
    return normalize_iccid(text)
