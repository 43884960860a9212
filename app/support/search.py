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
_ENDING_LENGTH = 8
_ENDING = "substr(iccid, length(iccid) - 7)"  # as migration 0003 indexes it
_ICCID_PART = re.compile(r"\d{4}[\dA-Z]*", re.ASCII)


@dataclass(frozen=True, slots=True)
class Search:
    """Each statement finds its rows by index.

    The time that a trigram index takes still grows with the table. So what is quoted most often
    is first looked up in a plain one: a whole address or external id, and the end of an ICCID.
    """

    db: Database
    text: str

    @classmethod
    def parse(cls, db: Database, text: str) -> "Search":
        # Text that is pasted from a chat or a PDF often has invisible direction marks around it.
        visible = re.sub("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]", "", text)
        return cls(db, required_text(visible, "text", MAX_SEARCH_LENGTH))

    async def subscribers(self) -> SelectOfScalar[Subscriber]:
        if self._id and SUBSCRIBER.matches(self._id):
            return select(Subscriber).filter_by(id=self._id)
        if re.search(r"[@\d]", self.text):  # so not a name, which several people may share
            # Not an OR, which recent versions of SQLite answer by a scan if it has a COLLATE.
            ids = select(Subscriber.id).correlate(None)
            exactly = col(Subscriber.id).in_(
                sa.union_all(ids.filter_by(external_id=self.text), ids.where(self._is_email))
            )
            if await self.db.first(whole := select(Subscriber).where(exactly)):
                return whole
        # In any order, so that "Müller, Anna" and "Anna <anna@example.com>" both find her.
        words = re.findall(r'[^\s,;<>"]+', self.text)[:_MAX_WORDS] or [self.text]
        return select(Subscriber).where(subscribers_with(self.db, words))

    async def esims(self) -> SelectOfScalar[Esim]:
        if self._id:
            return select(Esim).filter_by(id=self._id)
        ids = [select(Esim.id).where(_at_any_provider(Esim), col(Esim.handle) == self.text)]
        if _ICCID_PART.fullmatch(digits := normalize_iccid(self.text.strip(".…*"))):
            ids.append(await self._with_iccid(digits))
        return select(Esim).where(col(Esim.id).in_(sa.union_all(*ids)))

    async def _with_iccid(self, digits: str) -> SelectOfScalar[str]:
        if len(digits) >= _ENDING_LENGTH:
            ending = select(Esim.id).where(
                sa.literal_column(_ENDING) == digits[-_ENDING_LENGTH:],
                col(Esim.iccid).concat("").endswith(digits),  # the concat keeps trigrams out of it
            )
            if await self.db.scalars(ending):
                return ending
        return select(Esim.id).where(containing(self.db, Esim.table(), "iccid", [digits]))

    @property
    def _is_email(self) -> sa.ColumnElement[bool]:
        if self.db.is_sqlite:
            return col(Subscriber.email).collate("NOCASE") == self.text
        return sa.func.lower(Subscriber.email) == self.text.lower()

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
