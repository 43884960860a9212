"""Collects usage charges by poll and webhook, and books each to its subscriber's wallet."""

from collections.abc import Sequence
from fractions import Fraction

import structlog
from sqlmodel import col, select

from app.catalog.catalog import Catalog
from app.core import clock
from app.core.countries import country_name
from app.core.iccid import normalize_iccid
from app.core.money import minor_digits
from app.esims.inventory import Inventory, lock_esim
from app.esims.tables import Esim
from app.infra.database import Database, Transaction
from app.infra.jobs import Jobs, Lease
from app.infra.state import read_state, write_state
from app.metering.tables import PARTS_OF_A_MINOR_UNIT, ChargeState, UsageCharge
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError
from app.providers.protocol import Meters
from app.providers.registry import Providers
from app.providers.values import Charge
from app.wallets.ledger import Ledger, Posting
from app.wallets.tables import EntryKind

log = structlog.get_logger()

POLL_CHARGES = "metering.poll"
BOOK_CHARGES = "metering.book"
_BATCH = 200


class Meter:
    def __init__(
        self,
        db: Database,
        providers: Providers,
        catalog: Catalog,
        inventory: Inventory,
        ledger: Ledger,
        jobs: Jobs,
    ) -> None:
        self._db = db
        self._metered = providers.having(Meters)
        self._catalog = catalog
        self._inventory = inventory
        self._ledger = ledger
        self._jobs = jobs

    async def take(self, tx: Transaction, slug: str, charges: Sequence[Charge]) -> None:
        if not charges:
            return
        if unpriced := {c.currency for c in charges if not self._catalog.pricing.rate(c.currency)}:
            log.warning("metering.no_rate", provider=slug, currencies=sorted(map(str, unpriced)))
        rows = [
            UsageCharge(
                provider=slug,
                charge_id=charge.id,
                iccid=normalize_iccid(charge.iccid),
                cost=charge.amount,
                cost_currency=charge.currency,
                used_bytes=charge.used_bytes,
                country=charge.country,
                used_at=charge.at,
            ).to_row()
            for charge in {each.id: each for each in charges}.values()
        ]
        # A record may lack the currency that the webhook for the same charge tells.
        insert = tx.insert(UsageCharge)
        statement = insert.on_conflict_do_update(
            index_elements=["provider", "charge_id"],
            set_={name: insert.excluded[name] for name in ("cost", "cost_currency")},
            where=col(UsageCharge.cost_currency).is_(None),
        )
        await tx.execute(statement, rows)
        self._jobs.enqueue(tx, BOOK_CHARGES, slug)

    async def poll(self, lease: Lease) -> float | None:
        slug, name = lease.key, f"metering.cursor.{lease.key}"
        if slug not in self._metered:
            return None
        cursor = await read_state(self._db, name)
        try:
            with calling(Terms(Lane.NORMAL, patience=60)):
                page = await self._metered[slug].charges_after(cursor)
        except ProviderError as error:
            log.warning("metering.poll_failed", provider=slug, error=str(error))
            return min(lease.period, 30)
        charges = list(page.items)
        if page.cursor in (None, cursor) and not charges:
            return None
        async with lease.transaction() as tx:
            await self.take(tx, slug, charges)
            await write_state(tx, name, page.cursor or cursor)
        return 0 if page.cursor not in (None, cursor) else None

    async def book_waiting(self, lease: Lease) -> float | None:
        """Also runs on a schedule, since a charge may come before our record of its eSIM."""
        if lease.key not in self._metered:
            return None
        pricing = self._catalog.pricing
        on_esim = (col(Esim.provider) == UsageCharge.provider) & (
            col(Esim.iccid) == UsageCharge.iccid
        )
        bookable = (
            select(UsageCharge)
            .filter_by(state=ChargeState.WAITING, provider=lease.key)
            .join(Esim, on_esim & col(Esim.subscriber_id).is_not(None))
            .where(col(UsageCharge.cost_currency).in_([pricing.currency, *pricing.rates]))
        )
        charges = await self._db.all(bookable.order_by(col(UsageCharge.used_at)).limit(_BATCH))
        for charge in charges:
            async with lease.transaction() as tx:
                await self._book(tx, charge)
        return 0 if len(charges) == _BATCH else None

    async def _book(self, tx: Transaction, charge: UsageCharge) -> None:
        named = select(Esim.id).filter_by(provider=charge.provider, iccid=charge.iccid)
        esim = await lock_esim(tx, await tx.scalar(named.order_by(col(Esim.id).desc())))
        waiting = col(UsageCharge.state) == ChargeState.WAITING
        pricing, now = self._catalog.pricing, clock.now()
        rate = pricing.rate(charge.cost_currency)
        assert rate is not None
        if esim.subscriber_id is None or esim.was_assigned_after(charge.used_at):
            await tx.change(charge, waiting, state=ChargeState.WAIVED, esim_id=esim.id)
            return
        # A rule for the package is about its issue fee, and not about the data used later.
        markup = pricing.markup(esim.provider, charge.country, None, pricing.markup_percent)
        cost = Fraction(charge.cost * rate) * 10 ** minor_digits(pricing.currency)
        price = pricing.price(charge.cost, rate, markup)
        booked = await tx.change(
            charge,
            waiting,
            state=ChargeState.BOOKED,
            esim_id=esim.id,
            subscriber_id=esim.subscriber_id,
            rate=rate,
            price_minor=price.minor,
            booked_cost_minor=round(cost),
            cost_remainder=round((cost - round(cost)) * PARTS_OF_A_MINOR_UNIT),
            booked_at=now,
        )
        if not booked:
            return
        await self._inventory.revise(tx, esim)
        if price.minor:
            where = f" in {country_name(charge.country)}" if charge.country else ""
            posting = Posting(
                subscriber_id=esim.subscriber_id,
                key=f"usage:{charge.provider}:{charge.charge_id}",
                kind=EntryKind.USAGE,
                amount=-price,
                description=f"Data used{where}, eSIM ending {esim.iccid[-4:]}",
                at=now,
            )
            await self._ledger.post(tx, posting)
