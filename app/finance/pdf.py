"""An A4 page in a font that has Latin, Cyrillic and Greek, for reports and receipts."""

import asyncio
import logging
import tempfile
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pymupdf_fonts
from fpdf import FPDF, FontFace

BOLD = FontFace(emphasis="B")
_FAMILY = "noto"
_FONTS = {"": "notos", "B": "notosbo"}  # Noto Sans, by style
_INK, _GREY, _SHADE = (24, 32, 48), (105, 113, 128), (243, 245, 249)

# It logs every table of the font that it trims, for every document.
logging.getLogger("fontTools").setLevel(logging.ERROR)


@cache
def _font(name: str) -> bytes:
    return bytes(pymupdf_fonts.myfont(name))


class Document(FPDF):
    def footer(self) -> None:
        self.set_y(-12)
        self.set_font(_FAMILY, size=8)
        self.set_text_color(*_GREY)
        self.cell(0, 6, f"{self.title}, page {self.page_no()}", align="R")

    def paragraph(self, text: str, size: int, style: str = "", grey: bool = False) -> None:
        self.set_font(_FAMILY, style, size)
        self.set_text_color(*(_GREY if grey else _INK))
        self.multi_cell(0, size * 0.55, text, align="L", new_x="LMARGIN", new_y="NEXT")

    @contextmanager
    def figures(self, headings: Sequence[str], widths: Sequence[int], size: int) -> Iterator[Any]:
        """A table whose first column is text, and whose others are numbers."""
        self.set_font(_FAMILY, size=size)
        self.set_text_color(*_INK)
        with self.table(
            col_widths=tuple(widths),
            text_align=("LEFT", *["RIGHT"] * (len(headings) - 1)),
            headings_style=FontFace(emphasis="B", color=255, fill_color=_INK),
            borders_layout="NONE",
            cell_fill_color=_SHADE,
            cell_fill_mode="EVEN_ROWS",
            line_height=size * 0.56,
            padding=(size / 10, 1.5),
        ) as table:
            table.row(headings)
            yield table

    def printable(self, text: str | None) -> str | None:
        """The text on one line, without symbols that the font lacks. None if it lacks a letter."""
        known = self.fonts[_FAMILY].cmap  # type: ignore[union-attr]
        line = unicodedata.normalize("NFC", " ".join((text or "").split()))
        if any(each.isalnum() and ord(each) not in known for each in line):
            return None
        shown = "".join(each for each in line if ord(each) in known and each.isprintable())
        return " ".join(shown.split()) or None


async def render(title: str, draw: Callable[[Document], None], *, landscape: bool = False) -> bytes:
    loop = asyncio.get_running_loop()
    return await loop.run_in_executor(_printer(), _render, title, draw, landscape)


@cache
def _printer() -> ThreadPoolExecutor:
    """One at a time, so that a burst of downloads leaves the event loop its share."""
    return ThreadPoolExecutor(1, "pdf")


def _render(title: str, draw: Callable[[Document], None], landscape: bool) -> bytes:
    document = Document(orientation="L" if landscape else "P", format="A4")
    document.alias_nb_pages("")  # or a "{nb}" in a name would become the number of pages
    # fpdf takes fonts only from files, and reads them until the document is written.
    with tempfile.TemporaryDirectory() as folder:
        for style, name in _FONTS.items():
            path = Path(folder, f"{name}.ttf")
            path.write_bytes(_font(name))
            document.add_font(_FAMILY, style, path)
        document.set_title(title)
        document.set_margins(15, 16)
        document.add_page()
        document.paragraph(title, 20, "B")
        draw(document)
        return bytes(document.output())
