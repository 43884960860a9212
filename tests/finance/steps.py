"""What the finance tests share."""

import csv
import io
from datetime import UTC, datetime

from pypdf import PdfReader

AMOUNTS = ("revenue", "subscriberRefunds", "cost", "providerRefunds", "margin")
_KNOWN = ("knownCost", "knownMargin", "fromWallets", "revenueOfUnknownCost", "refundsLeftOut")
_OF_CARDS = ("discounts", "cardFees", "disputes", "fromCards", "knownMarginAfterCards")
_ROW = "key name orders unknownLines " + " ".join(
    f"{n} {{ amount }}" for n in AMOUNTS + _KNOWN + _OF_CARDS
)
_REPORT = f"""query($month: String!) {{ monthlyReport(month: $month) {{
  totals {{ ...Row }} byDay {{ ...Row }} byProvider {{ ...Row }} csvPath pdfPath
  byPackage {{ nodes {{ ...Row }} }} bySubscriber {{ nodes {{ ...Row }} }} }} }}
fragment Row on ReportRow {{ {_ROW} }}"""


def this_month():
    return f"{datetime.now(UTC):%Y-%m}"


async def report(operator, month=None):
    return (await operator.data(_REPORT, month=month or this_month()))["monthlyReport"]


async def daily(operator, **arguments):
    query = f"""query($days: Int, $until: Date) {{
                  dailyReport(days: $days, until: $until) {{ {_ROW} }} }}"""
    return (await operator.data(query, **arguments))["dailyReport"]


def figures(row, names=AMOUNTS):
    """Orders, then revenue, refunds to subscribers, cost, refunds from providers and margin."""
    amounts = (row[name]["amount"] if row[name] else "unknown" for name in names)
    return " ".join((str(row["orders"]), *amounts))


async def download(caller, path):
    return await caller.http.get(caller.url + path, headers=caller.headers)


def csv_rows(response):
    assert response.content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))


def pdf_text(response):
    pages = PdfReader(io.BytesIO(response.content)).pages
    return " ".join(word for page in pages for word in page.extract_text().split())
