"""/reports/<month>.csv and .pdf, and /receipts/<id>.pdf."""

import tempfile
from collections.abc import Iterator
from typing import TextIO

from sqlmodel import select
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from app.access.caller import Scope, Unauthenticated
from app.finance.report import Month, Report
from app.finance.spreadsheet import write_csv
from app.graphql.declare import require
from app.payments.tables import CardPayment
from app.receipts.tables import RECEIPT, Receipt
from app.services import Services
from app.subscribers.tables import Subscriber
from app.web.admission import Admission
from app.web.errors import RequestError
from app.web.requests import NO_STORE


async def download_report(services: Services, admission: Admission, request: Request) -> Response:
    caller = await admission.admit(request, request.headers.get("authorization"))
    if caller.is_anonymous:
        raise Unauthenticated("This needs an API key.")
    require(caller, Scope.FINANCE)
    name, _, form = request.path_params["name"].rpartition(".")
    if form not in ("csv", "pdf"):
        raise RequestError("NOT_FOUND", "A report ends in .csv or .pdf.", 404)
    report = Report(services.db, services.catalog.pricing.currency, Month.parse(name))
    headers = _saved_as(f"{report.month}.{form}")
    if form == "pdf":
        from app.finance.printout import render_pdf  # fpdf and its fonts are large, and seldom used

        return Response(await render_pdf(report), headers=headers, media_type="application/pdf")
    # Written out first, so that a slow download holds no database connection.
    file = tempfile.TemporaryFile("w+", encoding="utf-8", newline="")  # noqa: SIM115
    try:
        await write_csv(report, file)
    except BaseException:
        file.close()
        raise
    return StreamingResponse(_contents(file), headers=headers, media_type="text/csv")


async def download_receipt(services: Services, admission: Admission, request: Request) -> Response:
    caller = await admission.admit(request, request.headers.get("authorization"))
    receipt_id, _, form = request.path_params["name"].rpartition(".")
    own = caller.visible(Receipt).filter_by(id=receipt_id)
    receipt = await services.db.first(own) if RECEIPT.matches(receipt_id) else None
    if receipt is None or form != "pdf":
        raise RequestError("NOT_FOUND", "There is no such receipt.", 404)
    from app.receipts.printout import render_receipt

    [customer] = await services.db.all(select(Subscriber).filter_by(id=receipt.subscriber_id))
    of_order = select(CardPayment).filter_by(order_id=receipt.order_id)
    card = await services.db.first(of_order) if receipt.is_card_sale else None
    content = await render_receipt(receipt, customer, services.receipts.seller, card)
    headers = _saved_as(f"receipt-{receipt.number}.pdf")
    return Response(content, headers=headers, media_type="application/pdf")


def _saved_as(name: str) -> dict[str, str]:
    return NO_STORE | {"Content-Disposition": f'attachment; filename="{name}"'}


def _contents(file: TextIO) -> Iterator[str]:
    with file:
        file.seek(0)
        while chunk := file.read(64 * 1024):
            yield chunk
