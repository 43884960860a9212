"""The report as one CSV table, written row by row."""

import csv
import re
from decimal import Decimal
from typing import TextIO

from app.core.money import Money
from app.finance.report import Figures, Grouping, Report

UNKNOWN = "unknown"

_FIGURE = re.compile(r"\W*\d[\W\d]*")  # such as "1 000", "(5)" or "$5"
_AMOUNTS = (
    "revenue",
    "subscriber_refunds",
    "cost",
    "provider_refunds",
    "margin",
    "known_cost",
    "known_margin",
    "from_wallets",
)


def as_text(cell: str | None) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula, or rounding it."""
    text = cell or ""
    start = text.lstrip()[:1]
    risky = start in tuple("=+-@\uff1d\uff0b\uff0d\uff20") or text[:1] in ("\t", "\r", "\n")
    numeric = (start.isdigit() and " " not in text) or _FIGURE.fullmatch(text)
    return f"'{text}" if risky or numeric else text


async def write_csv(report: Report, file: TextIO) -> None:
    file.write("\ufeff")  # without the mark, Excel reads UTF-8 as a legacy code page
    # Text is always quoted, so a semicolon cannot start a new cell where that is the separator.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(("group", "key", "name", "currency", "orders", *_AMOUNTS, "unknown_lines"))

    def write(group: str, figures: Figures) -> None:
        about = (group, figures.key, as_text(figures.name), report.currency, figures.orders)
        amounts = (_amount(getattr(figures, name)) for name in _AMOUNTS)
        writer.writerow((*about, *amounts, figures.unknown_lines))

    write("total", await report.totals())
    for grouping in Grouping:
        async for figures in report.every(grouping):
            write(grouping.lower(), figures)


def _amount(money: Money | None) -> Decimal | str:
    return UNKNOWN if money is None else money.amount
