"""The report as one CSV table, written row by row."""

import csv
import re
from decimal import Decimal
from typing import TextIO

from app.core.money import Money
from app.finance.figures import Figures
from app.finance.report import Grouping, Report

UNKNOWN = "unknown"

_FIGURE = re.compile(r"\W*\d[\W\d]*")  # such as "1 000", "(5)" or "$5"
# New columns go at the end, since a spreadsheet's formulas name them by position.
_COLUMNS = (
    "orders",
    "revenue",
    "subscriber_refunds",
    "cost",
    "provider_refunds",
    "margin",
    "known_cost",
    "known_margin",
    "from_wallets",
    "unknown_lines",
    "revenue_of_unknown_cost",
    "refunds_left_out",
    "discounts",
    "card_fees",
    "disputes",
    "uncollected",
    "from_cards",
    "known_margin_after_cards",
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
    writer.writerow(("group", "key", "name", "currency", *_COLUMNS))

    def write(group: str, figures: Figures) -> None:
        about = (group, figures.key, as_text(figures.name), report.currency)
        writer.writerow((*about, *(_cell(getattr(figures, name)) for name in _COLUMNS)))

    write("total", await report.totals())
    for group, rows in (("day", await report.by_day()), ("provider", await report.by_provider())):
        for figures in rows:
            write(group, figures)
    for grouping in Grouping:
        async for figures in report.every(grouping):
            write(grouping.lower(), figures)


def _cell(value: Money | int | None) -> Decimal | int | str:
    if isinstance(value, Money):
        return value.amount
    return UNKNOWN if value is None else value
