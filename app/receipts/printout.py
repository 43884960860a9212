"""A receipt as a PDF."""

import re

from cachetools import TTLCache

from app.core.money import Money
from app.finance.pdf import BOLD, Document, render
from app.orders.tables import Payment
from app.payments.tables import CardPayment, CardPaymentStatus
from app.receipts.tables import Receipt, ReceiptKind
from app.subscribers.tables import Subscriber

# How it was paid, and how it was paid back.
_METHODS = {
    Payment.WALLET: ("Paid from the wallet", "Returned to the wallet"),
    Payment.CARD: ("Paid by card", "Returned to the card"),
    Payment.EXTERNAL: ("Settled separately", "Settled separately"),
}
# Drawing one takes a tenth of a second, which a subscriber could otherwise ask for in a loop.
_drawn: TTLCache[tuple[str | None, ...], bytes] = TTLCache(256, 600)


async def render_receipt(
    receipt: Receipt, customer: Subscriber, seller: str | None, card: CardPayment | None
) -> bytes:
    """`seller` stands in on a receipt that was issued before there was one."""
    is_refund, method = receipt.kind is ReceiptKind.REFUND, _method(receipt, card)

    def draw(document: Document) -> None:
        document.paragraph(f"{receipt.settled_at:%Y-%m-%d %H:%M} UTC", 10, grey=True)
        _block(document, "From", *re.split(r"[|\n]", receipt.seller or seller or ""))
        known_as = [each for each in (customer.name, customer.email) if document.printable(each)]
        _block(document, "To", *known_as or [customer.id])
        document.ln(9)
        with document.figures(
            ("Refund of" if is_refund else "Item", "Amount"), (4, 1), 10
        ) as table:
            item = document.printable(receipt.description) or "eSIM data"
            table.row((item, _written(receipt.subtotal)))
            if receipt.discount_minor:
                code = document.printable(receipt.promo_code) or ""
                table.row((f"Discount {code}", _written(-receipt.discount)))
            total = ("Total refunded" if is_refund else "Total", _written(receipt.total))
            table.row(total, style=BOLD)
        document.ln(5)
        document.paragraph(f"{method}. Prices include any tax.", 10)
        sale = f", sold with receipt {receipt.refunds_number}" if is_refund else ""
        document.paragraph(f"Order {receipt.order_id}{sale}", 9, grey=True)

    key = (receipt.id, customer.name, customer.email, seller, method)
    if (content := _drawn.get(key)) is None:
        title = f"{'Refund receipt' if is_refund else 'Receipt'} {receipt.number}"
        content = _drawn[key] = await render(title, draw)
    return content


def _method(receipt: Receipt, card: CardPayment | None) -> str:
    if card and card.status is CardPaymentStatus.AUTHORIZED:
        return "The card has yet to be charged"
    if (unpaid := receipt.unpaid(card)).minor:
        paid = "Not paid" if unpaid == receipt.total else "Paid in part"
        return f"{paid}: {_written(unpaid)} could not be charged to the card"
    if receipt.kind is ReceiptKind.SALE:
        return _METHODS[receipt.payment][0]
    return _METHODS[receipt.payment][1] if receipt.total_minor else "Nothing was left to return"


def _block(document: Document, heading: str, *lines: str | None) -> None:
    if shown := [text for line in lines if (text := document.printable(line))]:
        document.ln(6)
        document.paragraph(heading, 9, "B", grey=True)
        for text in shown:
            document.paragraph(text, 10)


def _written(money: Money) -> str:
    return f"{money.amount:,} {money.currency}"
