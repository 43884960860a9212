"""Every change to an eSIM's row goes through here, so status, revision and events keep in step."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import bindparam
from sqlmodel import col, select

from app.access.caller import Caller
from app.catalog.package import Package
from app.core import clock
from app.core.errors import ErrorCode, NotFound, Refusal
from app.core.iccid import normalize_iccid
from app.core.text import optional_text
from app.esims.tables import ESIM, Causes, Esim, SuspensionCause
from app.events.journal import Journal
from app.events.tables import EventType
from app.infra.database import Database, Queries, Transaction
from app.providers.protocol import Provider
from app.providers.registry import F, Feature, Providers, capability_for
from app.providers.values import Capability, EsimStatus, Profile
from app.trade.facts import lock_subscriber
from app.trade.orders import check_present

# A provider's reads may lag behind a suspension that it has just confirmed.
_SWITCH_LAG_SECONDS = 60
_BY_ID = select(Esim).where(col(Esim.id) == bindparam("id"))
_BY_IDS = select(Esim).where(col(Esim.id).in_(bindparam("ids", expanding=True))).order_by(Esim.id)


async def find_esim(db: Queries, caller: Caller, esim_id: str) -> Esim:
    esim = await db.first(caller.visible(Esim).filter_by(id=ESIM.parse(esim_id, "esimId")))
    if esim is None:
        raise NotFound("eSIM", "esimId")
    return esim


async def read_esim(db: Queries, esim_id: str) -> Esim:
    return (await db.all(_BY_ID, {"id": esim_id}))[0]


async def lock_esim(tx: Transaction, esim_id: str) -> Esim:
    return (await tx.lock(_BY_ID, {"id": esim_id}))[0]


async def lock_esims(tx: Transaction, esim_ids: Collection[str]) -> list[Esim]:
    """In order of id, so that two batches cannot deadlock."""
    return await tx.lock(_BY_IDS, {"ids": list(esim_ids)})


def new_esim(provider: str, profile: Profile, package: Package | None, **columns: Any) -> Esim:
    created_at = profile.created_at if columns.get("imported") else None
    causes = frozenset({SuspensionCause.OPERATOR} if profile.suspended else ())
    return Esim(
        id=ESIM.new(created_at),
        provider=provider,
        handle=profile.ref.handle,
        iccid=normalize_iccid(profile.ref.iccid),
        provider_iccid=profile.ref.iccid,
        package=package,
        lacks=package.offer.lacks if package else {},
        plan_status=profile.status,
        status=_status(profile.status, causes),
        causes=causes,
        suspended_for=causes,
        revised_at=clock.now(),
        created_at=created_at or clock.now(),
        **install_columns(profile),
        **columns,
    )


def install_columns(profile: Profile) -> dict[str, Any]:
    """Only what the profile tells, so that nothing known is overwritten with nothing."""
    told = {
        "activation_code": profile.activation_code and profile.activation_code.text,
        "install_pin": profile.install_pin,
        "phone_number": profile.phone_number,
        "sim_pin": profile.sim_pin,
        "apn": profile.apn,
        "described": profile.activation_code is not None and not profile.partial,
    }
    return {name: value for name, value in told.items() if value}


def _status(plan_status: EsimStatus, suspended_for: Causes) -> EsimStatus:
    suspended = suspended_for and plan_status is not EsimStatus.TERMINATED
    return EsimStatus.SUSPENDED if suspended else plan_status


class Inventory:
    def __init__(self, db: Database, providers: Providers, journal: Journal) -> None:
        self._db = db
        self._providers = providers
        self._journal = journal

    def supports(self, esim: Esim, feature: Feature[object]) -> bool:
        capability = capability_for(feature)
        able = capability in self._providers.capabilities(esim.provider)
        return able and capability not in esim.lacks

    def provider_of(self, esim: Esim) -> Provider:
        return self._providers[esim.provider]

    def require(self, esim: Esim, feature: Feature[F]) -> F:
        """The eSIM's provider as that feature, or NOT_SUPPORTED with the reason."""
        found = self._providers.require(esim.provider, feature)
        if reason := esim.lacks.get(capability_for(feature)):
            raise Refusal(ErrorCode.NOT_SUPPORTED, reason)
        return found

    async def update(self, tx: Transaction, esim: Esim, /, **columns: Any) -> Esim:
        """Change a locked eSIM. Termination is final, whatever a later reading says."""
        if esim.is_terminated:
            columns["plan_status"] = EsimStatus.TERMINATED
        status = _status(
            columns.get("plan_status", esim.plan_status),
            columns.get("suspended_for", esim.suspended_for),
        )
        if status is not esim.status and (status is EsimStatus.EXPIRED or not esim.had_top_ups):
            columns["top_ups_read_at"] = None  # what a provider sells for it depends on its state
        changed = await tx.change(esim, status=status, **columns) or esim
        if status is not esim.status:
            await self.record(
                tx, EventType.ESIM_STATUS_CHANGED, changed, previousStatus=esim.status
            )
        else:
            self._journal.announce(tx, esim.id, changed.subscriber_id)
        return changed

    async def revise(self, tx: Transaction, esim: Esim, /, **columns: Any) -> Esim:
        """Like `update`, for a change at the provider that makes earlier readings out of date."""
        revised = {"revision": esim.revision + 1, "revised_at": clock.now()}
        return await self.update(tx, esim, **revised, **columns)

    async def observe(
        self, tx: Transaction, esim: Esim, status: EsimStatus | None, suspended: bool | None
    ) -> Esim:
        """Take in what the provider says of a locked eSIM, as after a change in its dashboard."""
        columns: dict[str, Any] = {}
        if status not in (None, EsimStatus.UNKNOWN, esim.plan_status) and not esim.is_terminated:
            columns["plan_status"] = status
        settled = not esim.switching and not (
            esim.switched_at and clock.seconds_since(esim.switched_at) < _SWITCH_LAG_SECONDS
        )
        if suspended is not None and suspended != bool(esim.suspended_for) and settled:
            causes = frozenset({SuspensionCause.OPERATOR} if suspended else ())
            columns |= {"causes": causes, "suspended_for": causes}
        return await self.update(tx, esim, **columns) if columns else esim

    async def give_up_handle(self, tx: Transaction, esim: Esim) -> None:
        """The provider has sold its ICCID again, so no call about this eSIM may name it."""
        lacks = dict.fromkeys(Capability, "This eSIM has ended, and its ICCID has been reused.")
        await self.update(tx, esim, handle=esim.id, provider_iccid=esim.id, lacks=lacks)

    async def take_turn(self, tx: Transaction, esim_id: str, holder: str) -> Esim | None:
        """Become the one write under way on this eSIM, or return None if another is."""
        free = col(Esim.busy_with).is_(None) | (col(Esim.busy_with) == holder)
        return next(
            iter(await tx.update(Esim, col(Esim.id) == esim_id, free, busy_with=holder)), None
        )

    async def end_turn(self, tx: Transaction, esim_id: str, holder: str) -> None:
        held = (col(Esim.id) == esim_id) & (col(Esim.busy_with) == holder)
        await tx.update(Esim, held, busy_with=None)

    async def rename(self, caller: Caller, esim_id: str, nickname: str | None) -> Esim:
        name = optional_text(nickname, "nickname", 80)
        async with self._db.transaction() as tx:
            esim = await find_esim(tx, caller, esim_id)
            if name and esim.subscriber_id:
                check_present(await lock_subscriber(tx, esim.subscriber_id))
            return await self.update(tx, await lock_esim(tx, esim.id), nickname=name)

    async def record(self, tx: Transaction, type: EventType, esim: Esim, **data: Any) -> None:
        await self._journal.record(
            tx,
            type,
            esim.id,
            esim.subscriber_id,
            esimId=esim.id,
            iccid=esim.iccid,
            provider=esim.provider,
            status=esim.status,
            **data,
        )
