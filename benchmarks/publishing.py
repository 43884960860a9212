"""Puts a run's figures into the performance page, between the comments that bear their name."""

import re

from tests.support.gateway import ROOT

PAGE = ROOT / "docs/contributors/performance.md"


def publish(name: str, text: str) -> None:
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    block = re.compile(f"{opening}.*?{closing}", re.DOTALL)
    page, found = block.subn(lambda _: f"{opening}\n{text}\n{closing}", PAGE.read_text())
    if not found:
        raise LookupError(f"{PAGE.name} has no place for these figures: add {opening}{closing}")
    PAGE.write_text(page)
