"""Tells a misspelt setting from a variable that is none of our business."""

import re
from collections.abc import Collection, Iterator
from typing import get_args, get_origin

from pydantic import BaseModel
from rapidfuzz.distance import OSA

# What Kubernetes and Docker links define for a service named esim-gateway or esim-redis.
_SERVICE_LINK = re.compile(r"\w+_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT(_\d+_\w+)?)")
_SAME_AS = {"CATALOGUE": "CATALOG", "DB": "DATABASE", "DSN": "URL", "URI": "URL"}
_OFTEN_LEFT_OUT = re.compile(
    r"PROVIDER|PER|PERCENT(AGE)?|PCT|MS|SEC|SECOND|MINUTE|HOUR|DAY|MB|URL|"
)
ANY_KEY = "<KEY>"


def setting_names(shape: type[BaseModel], prefix: str = "ESIM_") -> Iterator[str]:
    for name, field in shape.model_fields.items():
        yield (name := prefix + name.upper())
        for kind in (field.annotation, *get_args(field.annotation)):
            if get_origin(kind) is dict:
                yield f"{name}__{ANY_KEY}"
            elif (
                get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)
            ):
                yield from setting_names(kind, f"{name}__")


def near_miss(variable: str, names: Collection[str]) -> str | None:
    """The setting that the variable was probably meant to be, unless it is one."""
    given = variable.upper()
    tables = [name.removesuffix(ANY_KEY) for name in names if name.endswith(ANY_KEY)]
    if given in names or given.startswith(tuple(tables)) or _SERVICE_LINK.fullmatch(given):
        return None
    if "ESIM_" in given:  # as after `$env:`, or with a prefix given twice
        given = given[given.rindex("ESIM_") :] if not given[0].isalnum() else given
    # A table's key is the user's own word, so only what comes before it can be misspelt.
    key = re.split(r"_+", given)[-1]
    candidates = [name.replace(ANY_KEY, key) for name in names if ANY_KEY not in name]
    candidates += [table + key for table in tables if not table.startswith(given)]
    slips, closest = min((OSA.distance(_bare(given), _bare(name)), name) for name in candidates)
    if not given.startswith("ESIM"):
        return closest if slips <= 1 else None
    if slips <= min(len(_bare(closest)) // 6, 3):
        return closest
    return next((name for name in candidates if _gist(name) == _gist(given) != {"ESIM"}), None)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def _gist(name: str) -> set[str]:
    words = (_SAME_AS.get(word, word).removesuffix("S") for word in re.split(r"[\W_]+", name))
    return {word for word in words if not _OFTEN_LEFT_OUT.fullmatch(word)}
