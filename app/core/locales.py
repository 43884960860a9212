"""Locales as apps send them: `de`, `pt-BR`, `en_US`."""

import re
from functools import lru_cache

from babel import Locale, UnknownLocaleError

from app.core.errors import InvalidInput

_TAG = re.compile(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{1,8}){0,8}")


def parse_locale(text: str | None) -> Locale:
    tag = "en" if text is None else text.strip()
    if not _TAG.fullmatch(tag) or (locale := _nearest(tag.replace("-", "_"))) is None:
        raise InvalidInput("locale", "must be a language tag such as en or pt-BR")
    return locale


@lru_cache(maxsize=256)
def _nearest(tag: str) -> Locale | None:
    """A phone may pair any language with any region, so unknown endings are dropped."""
    while tag:
        try:
            return Locale.parse(tag)
        except (UnknownLocaleError, ValueError):
            tag = tag.rpartition("_")[0]
    return None
