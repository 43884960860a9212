"""Locales as phones and browsers give them.

| From             | Such as                                          |
|------------------|--------------------------------------------------|
| Browsers         | `pt-BR`, `en-US-u-hc-h23`, `de-CH,de;q=0.9`      |
| iOS and macOS    | `en_US@calendar=japanese`, `en_US@rg=dezzzz`     |
| Android and Java | `zh_TW_#Hant`, `iw_IL`, `pt-rBR`, `b+sr+Latn`    |
| Unix             | `de_DE.UTF-8`, `sr_RS@latin`, `C`                |
"""

import re
from functools import lru_cache

from babel import Locale, localedata
from babel.core import get_global

from app.core.errors import InvalidInput

_MAX_LENGTH = 500
_TAG = re.compile(
    r"(?:b\+)?([a-z]{2,3})((?:[-_+]+#?[a-z\d]{1,16})*)[-_]*(?:[.@][\w.@=;-]*)?", re.ASCII
)
_NO_PREFERENCE = re.compile(r"|\*|root|(c|posix)(\.[\w-]+)?|[-_][a-z]{2}|[xi]-[a-z\d-]+")
_PREFERENCE = re.compile(r"(.*?)(?:\s*;\s*q\s*=\s*([01](?:\.\d*)?))?")
_REGION_OVERRIDE = re.compile(r"[-@;]rg[-=]([a-z]{2})")
_UNIX_SCRIPTS = {"latin": "Latn", "cyrillic": "Cyrl"}


def parse_locale(text: str | None) -> Locale:
    """English for a language that is not known, which must not cost a screen its prices."""
    if len(text or "") > _MAX_LENGTH or (locale := _best(text or "")) is None:
        raise InvalidInput("locale", "must be a language tag such as en or pt-BR")
    return locale


@lru_cache(maxsize=256)
def _best(text: str) -> Locale | None:
    ranked = []
    for each in text.lower().split(","):
        preference = _PREFERENCE.fullmatch(each.strip())
        if preference and (tag := _TAG.fullmatch(preference[1])):
            ranked.append((float(preference[2] or 1), tag))
        elif not (preference and _NO_PREFERENCE.fullmatch(preference[1])):
            return None
    wanted = (tag for weight, tag in sorted(ranked, key=lambda each: -each[0]) if weight)
    return Locale.parse(next(filter(None, map(_nearest, wanted)), "en"))


def _nearest(tag: re.Match[str]) -> str | None:
    """A phone may pair any language with any region, so what is not known is dropped."""
    if tag[1] == "und":
        return None
    alias = tag[1] if localedata.exists(tag[1]) else get_global("language_aliases").get(tag[1])
    language, *implied = (alias or tag[1]).lower().split("_")
    script, region = _UNIX_SCRIPTS.get(tag[0].partition("@")[2]), None
    for part in (*re.findall(r"[a-z\d]+", tag[2]), *implied):
        if len(part) == 1:  # extensions follow, such as a calendar
            break
        if len(part) == 4 and part.isalpha():
            script = script or part.title()
        elif found := re.fullmatch(r"r?([a-z]{2})|(\d{3})", part):
            region = region or (found[1] or found[2]).upper()
    region = "GB" if region == "UK" else region
    likely = get_global("likely_subtags")
    usual = likely.get(f"{language}_{region}") or likely.get(language) or "_"
    script = script or usual.split("_")[1]
    override = _REGION_OVERRIDE.search(tag[0])
    regions = [override[1].upper(), region] if override else [region]
    candidates = [
        *(f"{language}_{script}_{each}" for each in regions),
        f"{language}_{script}",
        *(f"{language}_{each}" for each in regions),
        language,
    ]
    return next(filter(localedata.exists, candidates), None)
