from collections.abc import Awaitable
from datetime import datetime

import strawberry

from app.core import money
from app.graphql.context import Context, Info
from app.graphql.declare import enum, field, output
from app.graphql.money import Money
from app.orders.tables import Order, OrderStatus, Payment, Refund, RefundStatus
from app.payments.tables import CardPayment
from app.receipts import tables
from app.receipts.tables import ReceiptKind

enum(ReceiptKind, "What a receipt is for.", SALE="A purchase or a top-up.", REFUND="A refund.")


async def _receipts(context: Context, subject_ids: list[str]) -> list[tables.Receipt | None]:
    return await context.services.receipts.of(subject_ids)


async def _all_receipts(context: Context, order_ids: list[str]) -> list[list[tables.Receipt]]:
    return await context.services.receipts.of_orders(order_ids)


def _is_sold(order: Order) -> bool:
    return order.status is OrderStatus.COMPLETED and not order.imported


def order_receipt(root: Order, info: Info) -> Awaitable[tables.Receipt | None] | None:
    return info.context.load(_receipts, root.id) if _is_sold(root) else None


async def order_receipts(root: Order, info: Info) -> list[tables.Receipt]:
    return await info.context.load(_all_receipts, root.id) if _is_sold(root) else []


async def refund_receipt(root: Refund, info: Info) -> tables.Receipt | None:
    if root.status is not RefundStatus.COMPLETED:
        return None
    order = await info.context.find(Order, root.order_id)
    return await info.context.load(_receipts, root.id) if order and not order.imported else None


async def unpaid(root: tables.Receipt, info: Info) -> money.Money:
    by_card = root.is_card_sale
    card = await info.context.find(CardPayment, root.order_id, "order_id") if by_card else None
    return root.unpaid(card)


def pdf_path(root: tables.Receipt) -> str:
    return f"/receipts/{root.id}.pdf"


@output
class Receipt:
    """The record of a sale or a refund. Prices include any tax; the gateway computes none."""

    id: strawberry.ID = field("The receipt's id.")
    number: int = field("Sales and refunds share one series, from 1, with no gaps.")
    kind: ReceiptKind = field("Whether it is for a sale or a refund.")
    refunds_number: int | None = field("On a refund's receipt, the number of the sale's.")
    description: str = field("What was sold.")
    subtotal: Money = field("The price before any discount.")
    discount: Money = field("What a promo code took off.")
    promo_code: str | None = field("That promo code.")
    total: Money = field("What was paid, or paid back.")
    payment: Payment = field("How it was paid.")
    unpaid: Money = field(
        "On a card sale, the part of the total that the card has not been charged: until the "
        "capture, or for good if that failed. Otherwise zero.",
        unpaid,
    )
    settled_at: datetime = field("When the order or the refund completed.")
    issued_at: datetime = field("When the receipt got its number.")
    pdf_path: str = field("Where to GET it as a PDF, with the same Authorization header.", pdf_path)
