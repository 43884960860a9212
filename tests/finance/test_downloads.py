"""The report as CSV and PDF."""

from tests.finance.steps import csv_rows, download, pdf_text, this_month

AS_TEXT = {
    "=1+1": "'=1+1",
    "+44 20 7946 0000": "'+44 20 7946 0000",
    "-2+3": "'-2+3",
    "@SUM(A1)": "'@SUM(A1)",
    "00123456789012345678": "'00123456789012345678",
    "1 000": "'1 000",
    'Doe, "Jo";=1\nLtd': 'Doe, "Jo";=1\nLtd',
    "Zoë Dvořák-Łoś": "Zoë Dvořák-Łoś",
    "Иван Петров": "Иван Петров",
    "Łukasz Żółć": "Łukasz Żółć",
    "Νίκος Παπάς 🌍": "Νίκος Παπάς 🌍",
    "**Bold** {nb}": "**Bold** {nb}",
    "山田太郎": "山田太郎",
}


async def test_names_stay_text_in_both_forms(operator):
    package, ids = await operator.package("esimfly"), {}
    for name in AS_TEXT:
        ids[name] = (await operator.subscriber(credit=0, name=name)).id
        await operator.buy(package, subscriberId=ids[name], payment="EXTERNAL")

    sheet = await download(operator, f"/reports/{this_month()}.csv")
    printed = pdf_text(await download(operator, f"/reports/{this_month()}.pdf"))

    cells = {row["key"]: row["name"] for row in csv_rows(sheet) if row["group"] == "subscriber"}
    assert cells == {ids[name]: cell for name, cell in AS_TEXT.items()}
    for name in ("Zoë Dvořák-Łoś", "Иван Петров", "Łukasz Żółć", "Νίκος Παπάς", "**Bold** {nb}"):
        assert f"{name} 1 6.10" in printed
    assert f"{package['name']} (esimfly)" in printed
    assert ids["山田太郎"] in printed


async def test_a_download_needs_the_finance_scope_and_a_real_name(gateway, operator, subscriber):
    finance, support = await operator.api_key("FINANCE"), await operator.api_key("SUPPORT")

    for caller, name, status in (
        (gateway.anonymous, "2025-01.csv", 401),
        (subscriber, "2025-01.csv", 403),
        (support, "2025-01.pdf", 403),
        (finance, "2025-13.csv", 400),
        (finance, "2025-01.xlsx", 404),
    ):
        assert (await download(caller, f"/reports/{name}")).status_code == status, name

    empty = await download(finance, "/reports/2025-01.pdf")
    assert "January 2025" in pdf_text(empty)
    assert empty.headers["content-disposition"] == 'attachment; filename="2025-01.pdf"'
    assert "no-store" in empty.headers["cache-control"]
