from collections.abc import Mapping
from datetime import datetime
from enum import auto

import sqlalchemy as sa
from sqlmodel import Field

from app.catalog.package import Package
from app.core.ids import IdKind
from app.core.keyring import StoredSecret
from app.core.words import Word
from app.infra.columns import Record, document, encrypted, identifier, word
from app.providers.errors import Reason
from app.providers.values import Capability, EsimRef, EsimStatus, Offer

ESIM = IdKind("esim", "eSIM")
_UNREAD = sa.text("read_revision < revision")


class SuspensionCause(Word):
    OPERATOR = auto()
    SUBSCRIBER = auto()
    EMPTY_WALLET = auto()


Causes = frozenset[SuspensionCause]


class Esim(Record, table=True):
    __tablename__ = "esims"
    __table_args__ = (
        sa.UniqueConstraint("provider", "handle"),
        sa.Index(None, "subscriber_id", "id"),
        sa.Index(None, "status", "id"),
        sa.Index(None, "provider", "id"),
        sa.Index(None, "provider", "revised_at", postgresql_where=_UNREAD, sqlite_where=_UNREAD),
    )

    id: str = identifier(primary_key=True)
    subscriber_id: str | None = identifier(default=None, foreign_key="subscribers.id")
    provider: str
    handle: str
    iccid: str = Field(index=True)  # normalized; not a key, since providers may reuse one
    provider_iccid: str
    nickname: str | None = None
    package: Package | None = document(Package, default=None)
    lacks: Mapping[Capability, str] = document(Mapping[Capability, str], default_factory=dict)

    activation_code: StoredSecret | None = encrypted(default=None)
    install_pin: StoredSecret | None = encrypted(default=None)
    phone_number: StoredSecret | None = encrypted(default=None)
    sim_pin: StoredSecret | None = encrypted(default=None)
    apn: str | None = None
    described: bool = False  # the provider has told all the install data that it has

    plan_status: EsimStatus = word(EsimStatus)
    status: EsimStatus = word(EsimStatus)  # the plan's, or SUSPENDED
    # The eSIM should be suspended while there is any cause. `suspended_for` is what the provider
    # has confirmed, and `switching` says that it has yet to be told, or may not have heard.
    causes: Causes = document(Causes, default=frozenset())
    suspended_for: Causes = document(Causes, default=frozenset())
    switching: bool = False
    switch_refusal: Reason | None = word(Reason, default=None)
    switched_at: datetime | None = None

    busy_with: str | None = None  # the one provider write that may be under way
    # Counts our writes to the eSIM. A reading belongs to the revision at which it was asked for.
    revision: int = 0
    revised_at: datetime
    # The revision of its last reading. While it is behind, the background refresh wants a new one.
    read_revision: int = Field(default=-1, sa_column_kwargs={"server_default": "-1"})
    top_ups_read_at: datetime | None = None
    had_top_ups: bool | None = None  # whether that list held any

    imported: bool = False
    assigned_at: datetime | None = None  # of an imported eSIM: earlier usage is not charged
    created_at: datetime

    @property
    def ref(self) -> EsimRef:
        return EsimRef(self.handle, self.provider_iccid)

    @property
    def is_terminated(self) -> bool:
        return self.status is EsimStatus.TERMINATED

    def was_assigned_after(self, moment: datetime | None) -> bool:
        """Providers' times have no fraction of a second."""
        assigned_at = self.assigned_at and self.assigned_at.replace(microsecond=0)
        return bool(moment and assigned_at and moment < assigned_at)


class TopUpOffer(Record, table=True):
    __tablename__ = "top_up_offers"

    id: str = identifier(primary_key=True)  # the package's, different for every eSIM
    esim_id: str = identifier(foreign_key="esims.id", index=True)
    offer: Offer = document(Offer)
