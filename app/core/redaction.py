"""Keeps keys, tokens, PINs and activation codes out of whatever is logged or stored for review."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from app.core.text import storable

HIDDEN = "[hidden]"

_SECRET_NAME = re.compile(
    r"secret|token|password|authorization|signature|api_?key$|access_?code"
    r"|(^|_)(pin|puk)(_?code)?_?\d?$|activation_?code|confirmation_?code|matching_?id"
    r"|(^|_)lpa|qr|install(ation)?_?(url|link)|(apple|android)_?url"
)
_WORD_BREAK = re.compile(r"(?<=[a-z\d])(?=[A-Z])|[- ]")
_SECRET_TEXT = re.compile(
    r"(?:LPA(?::|%3A))?1(?:\$|%24)[\w.:-]+(?:\$|%24)[^\s\"'<]*"  # activation codes
    r"|(?<=token=)[^\s&\"']+"
    r"|(?<=Bearer )[^\s\"']+"
    r"|\b(?:whsec|sk|esf|egk)_[\w+/=-]+"
    r"|(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]*"  # JWTs; from a word's start only, or it is quadratic
    r"|(?<=://)[^\s/@]+(?=@)",  # a user and password in a URL
    re.IGNORECASE,
)


def redact_text(text: str) -> str:
    return _SECRET_TEXT.sub(HIDDEN, storable(text))


@lru_cache(maxsize=1024)
def _is_secret(name: str) -> bool:
    return bool(_SECRET_NAME.search(_WORD_BREAK.sub("_", name).lower()))


def redact(value: Any) -> Any:
    """A copy of JSON-like data with secrets hidden, found by field name or by shape."""
    if isinstance(value, Mapping):
        return {
            key: HIDDEN if item is not None and _is_secret(str(key)[-100:]) else redact(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [redact(item) for item in value]
    return redact_text(value) if isinstance(value, str) else value
