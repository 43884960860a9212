"""The assignment file, as spreadsheets and people save it."""

import codecs

import pytest

from app.fleet.roster import BadRoster, decode, read_roster

A, B = "8999020000000000011", "8999020000000000029"
ROWS = [
    ["iccid", "external_id", "name", "email"],
    [A, "c-1", "Zoë Müller", "zoe@example.com"],
    [B, "001002", "Seán O\u2019Neil", ""],
]


def table(rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def read(content, encoding=None):
    data = content.encode() if isinstance(content, str) else content
    return [
        [entry.iccid, entry.details.external_id, entry.details.name, entry.details.email or ""]
        for entry in read_roster(decode(data, encoding)[0])
    ]


SAME = {
    "plain": table(),
    "utf-8 mark": table().encode("utf-8-sig"),
    "excel's unicode text": table(delimiter="\t", end="\r\n").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + table().encode("utf-16-be"),
    "utf-16 with no mark": table().encode("utf-16-le"),
    "windows-1252 with semicolons": table(delimiter=";", end="\r\n").encode("cp1252"),
    "separator line": "sep=;\n" + table(delimiter=";"),
    "old mac line ends": table(end="\r"),
    "header case": table([["ICCID", " External ID ", "Full Name", "E-Mail"], *ROWS[1:]]),
    "title and blank rows": 'Customers, "March"\n,,,\n\n' + table(end="\n\n") + ",,,\n",
    "other columns and order": table([["x", *reversed(row), ""] for row in ROWS]),
    "quoted and padded": table([[f' " {cell}\xa0"' for cell in row] for row in ROWS]),
    "kept as text": table().replace(A, f'="{A}"').replace(B, f"'{B}"),
    "grouped and padded iccid": table().replace(A, f"{A[:4]} {A[4:]}F"),
    "two exports joined": table() + table(),
    "decomposed accents": table().replace("ë", "e\u0308"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_form_reads_the_same(content):
    assert read(content) == ROWS[1:]


CYRILLIC = f"iccid,external id,name\n{A},c-1,Мария\n".encode("cp1251")
REFUSED = {
    "row 2: a spreadsheet turned the ICCID into 8.91E+18": table().replace(A, "8.91E+18"),
    "row 3: a spreadsheet turned the ICCID into 8,91E+18": table(delimiter=";").replace(
        B, "8,91E+18"
    ),
    "row 3: a spreadsheet turned the external id": table().replace("001002", "1.2E+15"),
    "row 2: 'pending' is not an ICCID": table().replace(A, "pending"),
    "row 2: the external id is empty, or only a mark": table().replace("c-1", "#N/A"),
    "row 3: the external id 1002.0 was written as a number": table().replace("001002", "1002.0"),
    "row 2: the external id is empty": table().replace("c-1", ""),
    "row 2: email is not an email address": table().replace("@", " at "),
    "row 2: has more cells than the header": table().replace("Zoë Müller", "Müller, Zoë"),
    "row 3: row 2 gives this eSIM to someone else": table().replace(B, A),
    "row 2: is not valid CSV": table().replace("Zoë", '"Zoë'),
    "row 1: more than one column could be the name": table().replace("email", "Full name"),
    "no header row names both": table(ROWS[1:]),
    "there are no rows under the header": table(ROWS[:1]),
    "this is a workbook": b"PK\x03\x04",
    "line 2: the text is not all UTF-8": table().encode() + b"\xe9",
    "name the file's --encoding": CYRILLIC,
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_a_bad_file_is_refused_by_row_and_cause(cause, content):
    with pytest.raises(BadRoster) as refused:
        read(content)
    [problem] = refused.value.problems
    assert cause in problem


def test_every_bad_row_is_named_at_once():
    with pytest.raises(BadRoster) as refused:
        read("Title\n\n" + table().replace(A, "8.91E+18").replace(B, "?"))
    assert [problem[:6] for problem in refused.value.problems] == ["row 4:", "row 5:"]


def test_another_code_page_is_read_when_named():
    assert read(CYRILLIC, "cp1251") == [[A, "c-1", "Мария", ""]]
    with pytest.raises(BadRoster, match="is not an encoding"):
        read(CYRILLIC, "russian")
