"""The report as a PDF."""

from collections.abc import Mapping

from app.core import clock
from app.core.money import Money
from app.finance.figures import Figures
from app.finance.pdf import Document, render
from app.finance.report import Grouping, Report
from app.finance.spreadsheet import UNKNOWN
from app.infra.paging import Slice

MAX_ROWS = 100
_MAX_LABEL = 70
_COLUMNS = {
    "Revenue": "revenue",
    "Refunded": "subscriber_refunds",
    "Cost": "cost",
    "Provider refunds": "provider_refunds",
    "Net margin": "margin",
    "Known margin": "known_margin",
}
# Left out of a month that has none of them.
_CARD_COLUMNS = {
    "Discounts": "discounts",
    "Card fees": "card_fees",
    "Disputes": "disputes",
    "Not collected": "uncollected",
}


async def render_pdf(report: Report) -> bytes:
    totals = await report.totals()
    sections = {
        "provider": Slice(await report.by_provider(), False),
        "day": Slice(await report.by_day(), False),
        **{each.lower(): await report.largest(each, MAX_ROWS) for each in Grouping},
    }

    columns = _COLUMNS | {k: v for k, v in _CARD_COLUMNS.items() if getattr(totals, v).minor}
    if totals.known_margin_after_cards != totals.known_margin:
        columns["After card costs"] = "known_margin_after_cards"

    def draw(document: Document) -> None:
        made = f"{clock.now():%Y-%m-%d %H:%M}"
        document.paragraph(f"Amounts in {report.currency}. Days in UTC. Made {made}.", 9, grey=True)
        _table(document, "Total", "Month", columns, Slice([totals], False))
        if totals.unknown_lines:
            document.ln(2)
            document.paragraph(_left_out(totals), 9, grey=True)
        for subject, rows in sections.items():
            if rows.items:
                _table(document, f"By {subject}", subject.title(), columns, rows)

    title = f"Monthly report, {report.month.start:%B %Y}"
    return await render(title, draw, landscape=True)


def _left_out(totals: Figures) -> str:
    return (
        f"The known margin leaves out {_amount(totals.revenue_of_unknown_cost)} of revenue and "
        f"{_amount(totals.refunds_left_out)} of refunds. Lines with an unknown amount: "
        f"{totals.unknown_lines}. The other sales cost {_amount(totals.known_cost)}."
    )


def _table(
    document: Document,
    title: str,
    first_heading: str,
    columns: Mapping[str, str],
    rows: Slice[Figures],
) -> None:
    document.ln(7)
    if document.will_page_break(28):
        document.add_page()
    document.paragraph(title, 12, "B")
    if rows.has_more:
        document.paragraph(f"The {MAX_ROWS} largest by revenue; the CSV has all.", 9, grey=True)
    document.ln(1)
    widths = (60, 15, *[23] * len(columns))
    with document.figures((first_heading, "Orders", *columns), widths, 8) as table:
        for row in rows.items:
            name = document.printable(row.name and row.name[:_MAX_LABEL]) or row.key
            label = f"{name} ({row.provider})" if row.provider else name
            amounts = (_amount(getattr(row, each)) for each in columns.values())
            table.row((label, f"{row.orders:,}", *amounts))


def _amount(money: Money | None) -> str:
    return UNKNOWN if money is None else f"{money.amount:,}"
