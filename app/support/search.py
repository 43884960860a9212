"""One search over whatever a customer or a provider may quote to the support desk."""

import re
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.core.iccid import normalize_iccid
from app.core.ids import prefix_of
from app.core.text import required_text
from app.esims.tables import Esim
from app.infra.database import Database
from app.orders.tables import Order, ProviderWrite, Refund
from app.payments.tables import CardPayment
from app.providers.plugins import installed_plugins
from app.subscribers.search import containing, subscribers_with
from app.subscribers.tables import SUBSCRIBER, Subscriber

MAX_SEARCH_LENGTH = 255
_MAX_WORDS = 8
_ICCID_PART = re.compile(r"\d{4}[\dA-Z]*", re.ASCII)


@dataclass(frozen=True, slots=True)
class Search:
    """Each statement finds its rows by index."""

    db: Database
    text: str

    @classmethod
    def parse(cls, db: Database, text: str) -> "Search":
        # Text that is pasted from a chat or a PDF often has invisible direction marks around it.
        visible = re.sub("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]", "", text)
        return cls(db, required_text(visible, "text", MAX_SEARCH_LENGTH))

    @property
    def subscribers(self) -> SelectOfScalar[Subscriber]:
        if self._id and SUBSCRIBER.matches(self._id):
            return select(Subscriber).filter_by(id=self._id)
        # In any order, so that "Müller, Anna" and "Anna <anna@example.com>" both find her.
        words = re.findall(r'[^\s,;<>"]+', self.text)[:_MAX_WORDS] or [self.text]
        return select(Subscriber).where(subscribers_with(self.db, words))

    @property
    def esims(self) -> SelectOfScalar[Esim]:
        if self._id:
            return select(Esim).filter_by(id=self._id)
        ids = [select(Esim.id).where(_at_any_provider(Esim), col(Esim.handle) == self.text)]
        if part := _ICCID_PART.fullmatch(normalize_iccid(self.text.strip(".…*"))):
            in_iccid = containing(self.db, Esim.table(), "iccid", [part[0]])
            ids.append(select(Esim.id).where(in_iccid))
        return select(Esim).where(col(Esim.id).in_(sa.union_all(*ids)))

    @property
    def orders(self) -> SelectOfScalar[Order]:
        ids: list[SelectOfScalar[Any]]
        if self._id:
            ids = [
                select(Order.id).filter_by(id=self._id),
                select(Refund.order_id).filter_by(id=self._id),
            ]
        else:
            ids = [
                select(Order.id).where(_at_any_provider(Order), col(Order.reference) == self.text)
            ]
            ids.append(select(CardPayment.order_id).filter_by(reference=self.text))
        # Until an order settles, the provider knows it by these. Only open orders have such a row.
        known_as = (col(ProviderWrite.reference) == self.text) | (
            col(ProviderWrite.key) == self.text
        )
        ids.append(select(ProviderWrite.order_id).where(known_as))
        return select(Order).where(col(Order.id).in_(sa.union_all(*ids)))

    @property
    def _id(self) -> str | None:
        return self.text.lower() if prefix_of(self.text.lower()) else None


def _at_any_provider(table: type[Esim] | type[Order]) -> sa.ColumnElement[bool]:
    """The indexes of providers' own names begin with the provider."""
    return col(table.provider).in_(list(installed_plugins()))
