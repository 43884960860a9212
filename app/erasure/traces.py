"""Clears the typed text in a subscriber's own records, since any of it may name them."""

from collections.abc import Sequence

import orjson
import sqlalchemy as sa
from sqlmodel import col, select

from app.access.tables import AuditEntry
from app.alerts.tables import AlertAction, AlertRule, Crossing
from app.core import clock
from app.core.redaction import HIDDEN
from app.erasure.mentions import Mentions, Rewrite
from app.esims.tables import Esim
from app.events.tables import Event, EventType
from app.fleet.tables import Batch
from app.infra.database import Transaction
from app.orders.tables import Attempt, Order, Refund, Step
from app.outbox.tables import WebhookDelivery
from app.payments.tables import CardPayment
from app.subscribers.tables import Subscriber
from app.wallets.tables import OPERATOR_KEY, EntryKind, LedgerEntry

_TYPED_ENTRIES = (EntryKind.CREDIT, EntryKind.DEBIT, EntryKind.CORRECTION)


async def clear_traces(
    tx: Transaction, subscriber: Subscriber, rewrites: Sequence[Rewrite]
) -> None:
    """The subscriber must be locked."""
    subscriber_id, mentions = subscriber.id, Mentions(subscriber)
    await tx.lock(select(Esim).filter_by(subscriber_id=subscriber_id).order_by(Esim.id))
    rewritten = [await tx.change(each.record, **{each.column: each.value}) for each in rewrites]
    named = (col(Esim.subscriber_id) == subscriber_id) & col(Esim.nickname).is_not(None)
    await tx.update(Esim, named, nickname=None)
    await _clear_orders(tx, subscriber_id, mentions)
    await _clear_ledger(tx, subscriber_id, mentions)
    rules = [each for each in rewritten if isinstance(each, AlertRule)]
    for rule in rules + await _clear_alert_rules(tx, subscriber_id):
        await _rename_in_events(tx, rule)
    await tx.update(AuditEntry, col(AuditEntry.actor) == subscriber_id, arguments={})


async def _clear_orders(tx: Transaction, subscriber_id: str, mentions: Mentions) -> None:
    orders = select(Order.id).filter_by(subscriber_id=subscriber_id)
    refunded = col(Refund.order_id).in_(orders)
    await tx.update(Refund, refunded, reason=None)
    written = col(Attempt.write_id).in_(sa.union_all(orders, select(Refund.id).where(refunded)))
    for verdict in await tx.all(select(Attempt).filter_by(step=Step.RESOLVE).where(written)):
        actor, _, _ = (verdict.detail or "").partition(": ")
        await tx.change(verdict, detail=f"{actor}: {HIDDEN}")
    # Backends build idempotency keys from whatever is at hand, an email address included.
    for table in (Order, Batch, CardPayment):
        columns = table.table().c
        keys = sa.select(columns.id, columns.idempotency_key).filter_by(subscriber_id=subscriber_id)
        for row_id, key in await tx.execute(keys.order_by(columns.id)):
            if key and mentions.may_be_in(key):
                await tx.update(table, columns.id == row_id, idempotency_key=f"erased:{row_id}")


async def _clear_ledger(tx: Transaction, subscriber_id: str, mentions: Mentions) -> None:
    """No amount changes, and the descriptions that the gateway wrote itself stay."""
    typed = select(LedgerEntry).where(
        col(LedgerEntry.subscriber_id) == subscriber_id,
        col(LedgerEntry.kind).in_(_TYPED_ENTRIES),
        col(LedgerEntry.key).startswith(OPERATOR_KEY),
    )
    changes = []
    for entry in await tx.all(typed):
        personal = mentions.may_be_in(entry.key.removeprefix(OPERATOR_KEY))
        key = f"erased:{entry.id}" if personal else entry.key
        changes.append({"id": entry.id, "key": key, "description": entry.kind.capitalize()})
    await tx.update_each(LedgerEntry, changes)


async def _clear_alert_rules(tx: Transaction, subscriber_id: str) -> list[AlertRule]:
    esims = select(Esim.id).filter_by(subscriber_id=subscriber_id)
    theirs = (col(AlertRule.subscriber_id) == subscriber_id) | col(AlertRule.esim_id).in_(esims)
    # A rule that suspends guards the operator's money for as long as the eSIM lives.
    needless = (col(AlertRule.action) != AlertAction.SUSPEND) & col(AlertRule.deleted_at).is_(None)
    if ended := await tx.update(AlertRule, theirs, needless, deleted_at=clock.now()):
        await tx.delete(Crossing, col(Crossing.rule_id).in_([rule.id for rule in ended]))
    return await tx.update(AlertRule, theirs, name=HIDDEN)


async def _rename_in_events(tx: Transaction, rule: AlertRule) -> None:
    """An alert's event copies its rule's name, and each delivery copies the event."""
    data = sa.type_coerce(Event.data, sa.Text)
    fired = select(Event).filter_by(type=EventType.ALERT_FIRED).where(data.contains(rule.id))
    for event in await tx.all(fired.where(col(Event.created_at) >= rule.created_at)):
        await tx.change(event, data={**event.data, "ruleName": rule.name})
    sent = select(WebhookDelivery).where(
        col(WebhookDelivery.created_at) >= rule.created_at,
        col(WebhookDelivery.event_type) == EventType.ALERT_FIRED,
        col(WebhookDelivery.body).contains(rule.id),
    )
    for delivery in await tx.all(sent):
        body = orjson.loads(delivery.body)
        body["data"]["ruleName"] = rule.name
        await tx.change(delivery, body=orjson.dumps(body).decode())
