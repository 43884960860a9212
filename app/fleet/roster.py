"""Reads a list of who has which eSIM, in the forms that spreadsheets save one."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from app.core.countries import fold
from app.core.errors import InvalidInput
from app.core.iccid import is_iccid, normalize_iccid
from app.subscribers.directory import Details

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A UTF-8 character, or a whole word outside ASCII as in a Cyrillic or Chinese code page.
_NOT_WESTERN = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|[\x80-\xff]{4}")
_COLUMNS = {
    "iccid": ("iccid",),
    "external_id": ("externalid", "customerid"),
    "name": ("name", "fullname", "customername"),
    "email": ("email", "emailaddress"),
}
_HEADER_WITHIN = 50
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+|\d[.,]\d+E\d+", re.IGNORECASE)
_MADE_A_NUMBER = re.compile(r"\d+[.,]0+|\d{1,3}(?:,\d{3})+")
# What a failed lookup or an export leaves in an empty cell. As an id, it would be one customer.
_NO_VALUE = re.compile(r"#(N/A|NV|NAME\?|[A-Z/0]+!)|N/A|NaN|nan|NULL|null|None|undefined|\\N|-+")
# The two ways in which people make a spreadsheet keep digits as text.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(\d[\w ]*)""")


class BadRoster(Exception):
    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


@dataclass(frozen=True, slots=True)
class Entry:
    row: int  # as the spreadsheet numbers it
    iccid: str
    details: Details


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    if content.startswith(_WORKBOOKS):
        raise BadRoster(["this is a workbook: save it as CSV first"])
    marked = next((name for mark, name in _BOMS if content.startswith(mark)), encoding)
    if marked is None and b"\0" in content[:2]:
        marked = "utf-16-be" if content[0] == 0 else "utf-16-le"
    for name in [marked] if marked else ["utf-8", "cp1252"]:
        if not marked and name == "cp1252":
            _check_western(content)
        try:
            return content.decode(name).rstrip("\x1a"), name
        except LookupError:
            raise BadRoster([f"{name} is not an encoding"]) from None
        except UnicodeError:
            continue
    raise BadRoster([f"the file is not {marked or 'UTF-8 or Windows-1252'}: name its --encoding"])


def _check_western(content: bytes) -> None:
    """Nearly any bytes decode as Windows-1252, so a wrong guess would only show in the names."""
    for number, line in enumerate(content.splitlines(), start=1):
        if _NOT_WESTERN.search(line):
            problem = "is not all UTF-8, nor like Windows-1252; name the file's --encoding"
            raise BadRoster([f"line {number}: the text {problem}"])


def read_roster(text: str) -> list[Entry]:
    """Raises BadRoster with every row that is wrong."""
    delimiter, header_row, header = _find_header(text)
    columns = _columns_of(header, header_row)
    entries: dict[str, Entry] = {}
    problems = []
    for number, cells in _rows(text, delimiter):
        if number <= header_row or not any(cells) or cells == header:
            continue
        try:
            if any(cells[len(header) :]):
                raise ValueError(
                    f"has more cells than the header; quote any {delimiter!r} in a value"
                )
            padded = cells + [""] * len(header)
            entry = _entry(number, {name: padded[place] for name, place in columns.items()})
            first = entries.setdefault(entry.iccid, entry)
            if first.details.external_id != entry.details.external_id:
                raise ValueError(f"row {first.row} gives this eSIM to someone else")
        except (ValueError, InvalidInput) as error:
            problems.append(f"row {number}: {error}")
    if problems or not entries:
        raise BadRoster(problems or ["there are no rows under the header"])
    return list(entries.values())


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [_clean(cell) for cell in cells]
    except csv.Error as error:
        raise BadRoster([f"row {number + 1}: is not valid CSV ({error})"]) from None


def _clean(cell: str) -> str:
    text = unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip("\ufeff\u200b").strip()
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "") if kept else text


def _find_header(text: str) -> tuple[str, int, list[str]]:
    """The first row that names both required columns, under whichever delimiter shows it."""
    for delimiter in ",;\t|":
        for number, cells in islice(_rows(text[:100_000], delimiter, strict=False), _HEADER_WITHIN):
            names = set(map(fold, cells))
            if all(names.intersection(_COLUMNS[column]) for column in ("iccid", "external_id")):
                return delimiter, number, cells
    raise BadRoster(["no header row names both an `iccid` and an `external id` column"])


def _columns_of(header: list[str], row: int) -> dict[str, int]:
    columns = {}
    for column, names in _COLUMNS.items():
        places = [place for place, cell in enumerate(header) if fold(cell) in names]
        if len(places) > 1:
            raise BadRoster([f"row {row}: more than one column could be the {column}"])
        if places:
            columns[column] = places[0]
    return columns


def _entry(row: int, cells: dict[str, str]) -> Entry:
    cells = {name: "" if _NO_VALUE.fullmatch(cell) else cell for name, cell in cells.items()}
    for label, value in (("ICCID", cells["iccid"]), ("external id", cells["external_id"])):
        if not value:
            raise ValueError(f"the {label} is empty, or only a mark such as #N/A")
        if _MADE_A_NUMBER.fullmatch(value):
            raise ValueError(
                f"the {label} {value} was written as a number; "
                "export again with the column formatted as text"
            )
        if _SCIENTIFIC.fullmatch(value):
            raise ValueError(
                f"a spreadsheet turned the {label} into {value}, and its digits are lost; "
                "export again with the column formatted as text"
            )
    iccid = unicodedata.normalize("NFKC", cells.pop("iccid"))  # full-width digits
    if not is_iccid(iccid):
        raise ValueError(f"{iccid[:40]!r} is not an ICCID")
    return Entry(row, normalize_iccid(iccid), Details.parse(**cells))
