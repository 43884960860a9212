"""Incoming webhooks. They are not signed, so only the names in them are used, to prompt a read."""

import hashlib

from app.providers.bodies import load_json
from app.providers.esimaccess import wire
from app.providers.values import Hint
from app.providers.wire import parse

# One address gets them all, and others that have no documented name.
EVENTS = ("ORDER_STATUS", "ESIM_STATUS", "SMDP_EVENT", "DATA_USAGE", "VALIDITY_USAGE")


def read_hint(body: bytes) -> Hint:
    notification = parse(wire.Notification, load_json(body))
    content = notification.content or wire.Content()
    # CHECK_HEALTH has an order number too, which is not that of an order.
    of_order = notification.notify_type == "ORDER_STATUS"
    return Hint(
        event_id=notification.notify_id or hashlib.sha256(body).hexdigest(),
        recurs=notification.notify_id is None,
        event=notification.notify_type,
        reference=content.order_no if of_order else None,
        order_key=content.transaction_id if of_order else None,
        handle=content.esim_tran_no,
        iccid=content.iccid,
    )
