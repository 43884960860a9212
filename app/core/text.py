"""Checks on what callers type."""

import hashlib
import re
import unicodedata

from app.core.errors import InvalidInput

MAX_KEY_LENGTH = 200

_LEFT_BY_ERASURE = re.compile(r"hidden:[0-9a-f]{64}|erased:[a-z]+_[0-9a-z]{24}")
# PostgreSQL refuses NUL, and a lone surrogate cannot be encoded at all.
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
# Letters whose marks Unicode does not take apart, and the apostrophe that phones type.
_PLAIN = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
    | {"\N{LATIN SMALL LETTER DOTLESS I}": "i", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)


def fold(text: str) -> str:
    """For searching: with no case and no accents, so that Müller is muller."""
    apart = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(each for each in apart if not unicodedata.combining(each))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


def storable(text: str) -> str:
    """Text from a provider, with what no database can hold removed."""
    return _UNSTORABLE.sub("", text)


def required_text(text: str, field: str, max_length: int = 500) -> str:
    cleaned = optional_text(text, field, max_length)
    if cleaned is None:
        raise InvalidInput(field, "must not be empty")
    return cleaned


def optional_text(text: str | None, field: str, max_length: int = 500) -> str | None:
    """The text trimmed, or None when it is blank."""
    if text is None:
        return None
    if _UNSTORABLE.search(text):
        raise InvalidInput(field, "must not contain NUL or unpaired surrogate characters")
    if len(text) > max_length:
        raise InvalidInput(field, f"must be at most {max_length} characters")
    return text.strip() or None


def idempotency_key(text: str) -> str:
    """Keys are compared exactly, so this one is checked but not trimmed."""
    required_text(text, "idempotencyKey", MAX_KEY_LENGTH)
    if _LEFT_BY_ERASURE.fullmatch(text):  # it could take the place of one, and fail that erasure
        raise InvalidInput("idempotencyKey", "has a form that the gateway keeps for itself")
    return text


def hidden_key(key: str) -> str:
    """What an erasure leaves of somebody else's key that holds the erased email address."""
    return f"hidden:{fingerprint(key)}"


def key_forms(key: str) -> list[str]:
    """Every way in which a key may be stored."""
    return [key, hidden_key(key)] if "@" in key else [key]


def fingerprint(*parts: object) -> str:
    """Of the input that came with a key, to tell a retry from another request."""
    return hashlib.sha256(ascii([str(part) for part in parts]).encode()).hexdigest()


def within(value: int | None, field: str, low: int, high: int, default: int) -> int:
    if value is None:
        return default
    if not low <= value <= high:
        raise InvalidInput(field, f"must be between {low} and {high}")
    return value
