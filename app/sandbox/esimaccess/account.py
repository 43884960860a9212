"""One partner's balance, orders and eSIMs, and the webhooks that tell of their changes."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from itertools import count
from random import Random
from typing import Any

from pydantic import BaseModel, ConfigDict

from app.sandbox.books import Books, Sale
from app.sandbox.esimaccess.catalog import Catalog, Package
from app.sandbox.esimaccess.dialect import dollars, now
from app.sandbox.esimaccess.records import Esim, Held
from app.sandbox.webhooks import Courier, Webhook

_THRESHOLDS = (0.5, 0.2, 0.1)


class Habits(BaseModel):
    """What the real service may do, and the simulator does when it is told to."""

    model_config = ConfigDict(extra="forbid")

    refuse_repeats: bool = False  # answer a repeated order with 310402, and not with its orderNo
    check_repeats: bool = False  # check a repeated order's price and funds before its key
    reuse_iccids: bool = False  # give a cancelled eSIM's ICCID to the next order


class Account:
    def __init__(self, random: Random, courier: Courier) -> None:
        self.catalog = Catalog()
        self.books = Books("USD", Decimal(50_000))
        self.habits = Habits()
        self.esims: dict[str, Esim] = {}  # by esimTranNo, oldest first
        self.orders: dict[str, list[Esim]] = {}
        self.by_iccid: dict[str, list[Esim]] = {}
        self.order_of_key: dict[str, str] = {}
        self.top_up_keys: set[str] = set()
        self._random = random
        self._courier = courier
        self._serials = count(1)
        self._freed: list[str] = []

    def order(self, key: str, lines: Sequence[Held], *, seeded: bool = False) -> str:
        """Charges for one eSIM of each line. They are not to be seen until they are allocated."""
        order_no = f"B{self._number()}"
        self.order_of_key[key], self.orders[order_no] = order_no, []
        for held in lines:
            number = self._number()
            reused = self._freed.pop() if self._freed and self.habits.reuse_iccids else None
            iccid = reused or f"899906{number[-8:]:0>13}"
            sale = self._sell(order_no, held, key, seeded=seeded)
            matching_id = f"{self._random.getrandbits(64):016X}"
            esim = Esim(
                number=number,
                order_no=order_no,
                key=key,
                iccid=iccid,
                matching_id=matching_id,
                held=[held],
                sale=sale,
            )
            self.orders[order_no].append(esim)
            self.esims[number] = esim
        return order_no

    def allocate(self, order_no: str) -> None:
        for esim in self.orders[order_no]:
            esim.allocated, esim.sale.state, esim.sale.iccid = True, "delivered", esim.iccid
            self.by_iccid.setdefault(esim.iccid, []).append(esim)
        first = self.orders[order_no][0]
        if not first.sale.seeded:
            order = {"orderNo": order_no, "transactionId": first.key}
            self._notify("ORDER_STATUS", order | {"orderStatus": "GOT_RESOURCE"})

    def top_up(self, esim: Esim, held: Held, key: str | None) -> str:
        """With no key it is made in the dashboard. Returns its topUpEsimTranNo."""
        number = self._number()
        sale = self._sell(key or number, held, key, seeded=key is None)
        sale.kind, sale.state, sale.iccid = "top_up", "delivered", esim.iccid
        esim.held.append(held)
        self.top_up_keys.add(key or number)
        return number

    def cancel(self, esim: Esim) -> None:
        """Top-ups on it are not returned."""
        esim.ended, esim.sale.state, esim.sale.returned = "CANCEL", "refunded", esim.sale.charged
        self.books.balance += esim.sale.charged
        self._freed.append(esim.iccid)

    def seed(self, how_many: int) -> list[str]:
        """Sold in the dashboard in the last days; two in three have been used."""
        popular = [each for each in self.catalog.base[:120] if each.days == 30]
        iccids = []
        for place in range(how_many):
            package: Package = self._random.choice(popular)
            held = Held(package, package.days, now() - timedelta(days=3))
            order_no = self.order(f"dashboard-{len(self.orders)}", [held], seeded=True)
            self.allocate(order_no)
            [esim] = self.orders[order_no]
            if place % 3:
                esim.profile, esim.used = "ENABLED", self._random.randrange(package.volume // 2)
                esim.installed_at = esim.activated_at = held.at + timedelta(days=1)
            iccids.append(esim.iccid)
        return iccids

    @contextmanager
    def announcing(self, esim: Esim) -> Iterator[None]:
        """Sends the events for whatever happens to the eSIM inside."""
        status, profile, used = esim.status, esim.profile, esim.used
        yield
        state = {"esimStatus": esim.status.replace("REVOKE", "REVOKED"), "smdpStatus": esim.profile}
        if esim.profile != profile:
            self._notify("SMDP_EVENT", esim.names() | state | {"seqNumber": None})
        if esim.status != status:
            self._notify("ESIM_STATUS", esim.names() | state)
        left = max(esim.volume - esim.used, 0)
        for share in _THRESHOLDS if esim.runs_out else ():
            if left <= share * esim.volume < esim.volume - used:
                figures = {"totalVolume": esim.volume, "orderUsage": esim.used, "remain": left}
                self._notify("DATA_USAGE", esim.names() | figures | {"remainThreshold": share})

    def event(self, kind: str, content: dict[str, Any]) -> bytes:
        header = {
            "notifyType": kind,
            "notifyId": f"{self._random.getrandbits(128):032x}",
            "eventGenerateTime": f"{now():%Y-%m-%dT%H:%M:%SZ}",
        }
        return json.dumps(header | {"content": content}).encode()

    def _notify(self, kind: str, content: dict[str, Any]) -> None:
        self._courier.send(Webhook(kind, self.event(kind, content), dict))

    def _sell(self, reference: str, held: Held, key: str | None, *, seeded: bool) -> Sale:
        sale = Sale(
            reference=reference,
            kind="purchase",
            state="pending",
            package=held.package.code,
            iccid=None,
            charged=dollars(held.package.price_for(held.days)),
            key=None if seeded else key,
            seeded=seeded,
        )
        self.books.sales.append(sale)
        if not seeded:
            self.books.balance -= sale.charged
        return sale

    def _number(self) -> str:
        return f"{now():%y%m%d}{next(self._serials):08}"
