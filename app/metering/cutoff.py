"""An empty wallet suspends its owner's pay-as-you-go eSIMs; a credit lifts that cause alone."""

from sqlmodel import col, select

from app.esims.suspension import Suspensions
from app.esims.tables import Esim, SuspensionCause
from app.infra.database import Database
from app.infra.jobs import Lease
from app.providers.protocol import Meters, Suspends
from app.providers.registry import Providers
from app.providers.values import EsimStatus
from app.wallets.ledger import wallet_of

# A provider may refuse the change, so it is looked at again until it holds.
_CHECK_AGAIN_SECONDS = 60
_EMPTY = frozenset({SuspensionCause.EMPTY_WALLET})


class Cutoff:
    def __init__(self, db: Database, providers: Providers, suspensions: Suspensions) -> None:
        self._db = db
        self._slugs = providers.having(Meters).keys() & providers.having(Suspends).keys()
        self._suspensions = suspensions

    async def follow_wallet(self, lease: Lease) -> float | None:
        metered = (
            select(Esim)
            .filter_by(subscriber_id=lease.key)
            .where(col(Esim.provider).in_(self._slugs), Esim.status != EsimStatus.TERMINATED)
        )
        if not await self._db.count(metered):
            return None
        async with lease.transaction() as tx:
            esims = await tx.lock(metered.order_by(Esim.id))
            wallet = await wallet_of(tx, lease.key)
            settled = True
            for esim in esims:
                causes = esim.causes | _EMPTY if wallet.balance_minor <= 0 else esim.causes - _EMPTY
                if causes != esim.causes:
                    esim = await self._suspensions.want(tx, esim, causes)
                settled &= not esim.switching
        return None if settled else _CHECK_AGAIN_SECONDS
