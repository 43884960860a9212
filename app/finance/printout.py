"""The report as a PDF."""

import asyncio
import unicodedata
from collections.abc import Mapping

from fpdf import FPDF, FontFace

from app.core import clock
from app.core.money import Money
from app.finance.report import Figures, Grouping, Report
from app.finance.spreadsheet import UNKNOWN
from app.infra.paging import Slice

MAX_ROWS = 100
_INK, _GREY, _SHADE = (24, 32, 48), (105, 113, 128), (243, 245, 249)
_UNSTROKED = str.maketrans("ŁłĐđ\u0131", "LlDdi")  # letters that Unicode does not decompose
_HEADINGS = ("Orders", "Revenue", "Refunded", "Cost", "Provider refunds", "Net margin")


async def render_pdf(report: Report) -> bytes:
    sections = {
        Grouping.PROVIDER: await report.largest(Grouping.PROVIDER, MAX_ROWS),
        Grouping.DAY: await report.page(Grouping.DAY, 31),
        Grouping.PACKAGE: await report.largest(Grouping.PACKAGE, MAX_ROWS),
        Grouping.SUBSCRIBER: await report.largest(Grouping.SUBSCRIBER, MAX_ROWS),
    }
    return await asyncio.to_thread(_draw, report, await report.totals(), sections)


class _Sheet(FPDF):
    def footer(self) -> None:
        self.set_y(-12)
        self.set_font("Helvetica", size=8)
        self.set_text_color(*_GREY)
        self.cell(0, 6, f"{self.title}, page {self.page_no()}", align="R")

    def line_of(self, text: str, size: int, style: str = "", grey: bool = False) -> None:
        self.set_font("Helvetica", style, size)
        self.set_text_color(*(_GREY if grey else _INK))
        self.multi_cell(0, size * 0.55, text, align="L", new_x="LMARGIN", new_y="NEXT")


def _draw(report: Report, totals: Figures, sections: Mapping[Grouping, Slice[Figures]]) -> bytes:
    sheet = _Sheet(format="A4")
    sheet.core_fonts_encoding = "windows-1252"
    sheet.set_title(f"Monthly report, {report.month.start:%B %Y}")
    sheet.set_margins(15, 16)
    sheet.add_page()
    sheet.line_of(str(sheet.title), 20, "B")
    made = f"{clock.now():%Y-%m-%d %H:%M}"
    sheet.line_of(f"Amounts in {report.currency}. Days in UTC. Made {made}.", 9, grey=True)
    _table(sheet, "Total", "Month", Slice([totals], False))
    if totals.unknown_lines:
        sheet.ln(2)
        note = (
            f"Sales and refunds whose provider's amount is unknown: {totals.unknown_lines}. "
            f"On the rest, cost is {_amount(totals.known_cost)} "
            f"and net margin {_amount(totals.known_margin)}."
        )
        sheet.line_of(note, 9, grey=True)
    for grouping, rows in sections.items():
        if rows.items:
            _table(sheet, f"By {grouping.lower()}", grouping.title(), rows)
    return bytes(sheet.output())


def _table(sheet: _Sheet, title: str, first_heading: str, rows: Slice[Figures]) -> None:
    sheet.ln(7)
    if sheet.will_page_break(28):
        sheet.add_page()
    sheet.line_of(title, 12, "B")
    if rows.has_more:
        sheet.line_of(f"The {MAX_ROWS} largest by revenue; the CSV has all.", 9, grey=True)
    sheet.ln(1)
    sheet.set_font("Helvetica", size=8)
    sheet.set_text_color(*_INK)
    with sheet.table(
        col_widths=(55, 14, 21, 21, 21, 27, 21),
        text_align=("LEFT", *["RIGHT"] * len(_HEADINGS)),
        headings_style=FontFace(emphasis="B", color=255, fill_color=_INK),
        borders_layout="NONE",
        cell_fill_color=_SHADE,
        cell_fill_mode="EVEN_ROWS",
        line_height=4.5,
        padding=(0.8, 1.5),
    ) as table:
        table.row((first_heading, *_HEADINGS))
        for row in rows.items:
            amounts = (
                row.revenue,
                row.subscriber_refunds,
                row.cost,
                row.provider_refunds,
                row.margin,
            )
            label = f"{_label(row)} ({row.provider})" if row.provider else _label(row)
            table.row((label, f"{row.orders:,}", *map(_amount, amounts)))


def _amount(money: Money | None) -> str:
    return UNKNOWN if money is None else f"{money.amount:,}"


def _label(row: Figures) -> str:
    """PDF's built-in fonts are Western. A name that they cannot show gives way to the id."""
    name = unicodedata.normalize("NFC", " ".join((row.name or "").split()))[:70]
    spelling = "".join(
        letter if _is_western(letter) else unicodedata.normalize("NFKD", letter)[0]
        for letter in name.translate(_UNSTROKED)
    )
    return spelling if spelling and all(map(_is_western, spelling)) else row.key


def _is_western(letter: str) -> bool:
    return letter.isprintable() and bool(letter.encode("windows-1252", "ignore"))
