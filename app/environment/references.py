"""Fills in each `${NAME}` in the values of `.env`, and notices those that come to nothing."""

import os
import re
from collections.abc import Iterable

from dotenv.variables import Variable, parse_variables

_NAME = "[A-Z_][A-Z0-9_]*"
# What a shell or Compose would fill in, and python-dotenv leaves as it is.
_NOT_FILLED_IN = re.compile(
    rf"^(\${_NAME}|%{_NAME}%|\$\(.+\)|`.+`)$|[:/@]\${_NAME}([:/@]|$)|\$\{{{_NAME}:[?=+].*\}}"
)


def fill_in(written: Iterable[tuple[str, str]]) -> tuple[dict[str, str], dict[str, str]]:
    """The values, and what is doubtful about some of them. No doubt quotes a value."""
    values: dict[str, str] = {}
    doubts: dict[str, str] = {}
    for name, text in written:
        known, value, doubt = {**os.environ, **values}, "", None
        for part in parse_variables(text):
            value += (filled := part.resolve(known))
            if isinstance(part, Variable):
                doubt = doubt or doubts.get(part.name)
                if not filled and part.default != "":  # `${NAME:-}` says that it may be empty
                    shown = part.name if re.fullmatch(_NAME, part.name) else "..."
                    doubt = doubt or f"uses ${{{shown}}}, which is empty or not set"
        if _NOT_FILLED_IN.search(text):
            doubt = doubt or "is taken as written; only ${NAME} and ${NAME:-default} are filled in"
        values[name] = value
        doubts.pop(name, None)
        if doubt:
            doubts[name] = doubt
    return values, doubts
