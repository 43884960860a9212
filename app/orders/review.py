"""The operator's verdict on an order or refund that the gateway cannot settle safely."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import auto
from typing import Any

from sqlmodel import col, select

from app.access.caller import Caller
from app.core import clock
from app.core.errors import ErrorCode, InvalidInput, Refusal
from app.core.iccid import parse_iccid
from app.core.money import Money
from app.core.redaction import HIDDEN
from app.core.text import optional_text, required_text
from app.core.words import Word
from app.infra.database import Database
from app.infra.jobs import Jobs
from app.orders.book import ADVANCE_ORDER, find_order, read_order
from app.orders.fulfilment import Fulfilment
from app.orders.handler import Contradiction, Result, Stage, WriteHandler
from app.orders.lost_sales import find_sale
from app.orders.repayment import ADVANCE_REFUND, Repayment
from app.orders.stock import claimed_profile
from app.orders.tables import AttemptOutcome, Order, Phase, ProviderWrite, Refund, Step
from app.orders.writes import Superseded, change_write, close_write, new_attempt
from app.providers.calls import Lane, Terms, calling
from app.providers.errors import ProviderError, Rejected
from app.providers.operations import Credit, Delivery
from app.providers.registry import Providers
from app.providers.values import EsimStatus, OrderKind, Profile
from app.trade.facts import lock_subscriber


class Resolution(Word):
    COMPLETE = auto()
    FAIL = auto()
    RETRY = auto()


_OUTCOMES = {
    Resolution.COMPLETE: AttemptOutcome.DONE,
    Resolution.FAIL: AttemptOutcome.NOT_DONE,
    Resolution.RETRY: AttemptOutcome.UNKNOWN,
}


@dataclass(frozen=True, slots=True)
class Verdict:
    caller: Caller
    order_id: str
    resolution: Resolution
    reason: str


class ReviewDesk:
    def __init__(
        self,
        db: Database,
        providers: Providers,
        fulfilment: Fulfilment,
        repayment: Repayment,
        jobs: Jobs,
    ) -> None:
        self._db = db
        self._providers = providers
        self._fulfilment = fulfilment
        self._repayment = repayment
        self._jobs = jobs

    async def resolve_order(
        self, verdict: Verdict, iccid: str | None, reference: str | None
    ) -> Order:
        order = await find_order(self._db, verdict.caller, verdict.order_id)
        found = await self._fulfilment.open_order(order.id)
        if found is None or found[0].review_reason is None:
            raise _not_in_review("order")
        write, handler = found

        async def delivery() -> Delivery:
            named = optional_text(reference, "providerReference", 200)
            profile = None
            if order.kind is OrderKind.PURCHASE:
                profile = await self._delivered_profile(order, iccid)
            sale = None
            if named is None:
                sale = await find_sale(self._db, self._providers, order, write, profile)
            named = named or (sale.reference if sale else write.reference)
            if named is None and profile is None:  # or a sync would import it as a second top-up
                raise InvalidInput("providerReference", "is required to complete this top-up")
            return Delivery(
                reference=named or "", cost=sale.cost if sale else None, profile=profile
            )

        return await self._resolve(verdict, write, handler, delivery, ADVANCE_ORDER)

    async def resolve_refund(self, verdict: Verdict, credited: Decimal | None) -> Order:
        order = await find_order(self._db, verdict.caller, verdict.order_id)
        of_refund = select(ProviderWrite).join(Refund, col(Refund.id) == ProviderWrite.id)
        write = await self._db.first(of_refund.where(Refund.order_id == order.id))
        # An accepted refund may be settled too: the operator can see the money before we do.
        if write is None or not (write.review_reason or write.phase is Phase.ACCEPTED):
            raise _not_in_review("order's refund")

        async def credit() -> Credit:
            if credited is None:
                return Credit(None)
            if order.cost_currency is None:
                raise InvalidInput("providerCredit", "does not apply: this order has no cost")
            return Credit(Money.parse(credited, order.cost_currency, "providerCredit"))

        handler = await self._repayment.handler(write)
        return await self._resolve(verdict, write, handler, credit, ADVANCE_REFUND)

    async def _resolve(
        self,
        verdict: Verdict,
        write: ProviderWrite,
        handler: WriteHandler[Any, Result],
        result: Callable[[], Awaitable[Result]],
        job: str,
    ) -> Order:
        reason = required_text(verdict.reason, "reason")
        owner = (await find_order(self._db, verdict.caller, verdict.order_id)).subscriber_id
        found = await result() if verdict.resolution is Resolution.COMPLETE else None
        try:
            async with self._db.transaction() as tx:
                if verdict.resolution is Resolution.RETRY:
                    afresh = {"since": clock.now(), "steps": 0, "rebuffs": 0}
                    await change_write(tx, write, review_reason=None, **afresh)
                else:
                    await close_write(tx, write)
                if owner and (await lock_subscriber(tx, owner)).erased_at:
                    reason = HIDDEN  # it may name them
                if verdict.resolution is Resolution.RETRY:
                    sent = write.phase is Phase.SENT
                    await handler.mark(tx, Stage.UNCONFIRMED if sent else Stage.PENDING)
                elif found is None:
                    message = "The provider did not carry this out."
                    refusal = Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message)
                    await handler.failed(tx, write, refusal, None)
                else:
                    await handler.done(tx, found)
                note = f"{verdict.caller.actor}: {reason}"
                await tx.add(new_attempt(write, Step.RESOLVE, _OUTCOMES[verdict.resolution], note))
                self._jobs.enqueue(tx, job, write.id, urgent=True)
        except Superseded:
            message = "It changed while you were deciding. Read it again."
            raise Refusal(ErrorCode.INVALID_STATE, message, "orderId") from None
        except Contradiction as error:
            raise Refusal(ErrorCode.ALREADY_EXISTS, f"Not possible: {error}.") from None
        return await read_order(self._db, str(write.order_id))

    async def _delivered_profile(self, order: Order, iccid: str | None) -> Profile:
        claimed = await claimed_profile(self._db, order.id)
        if iccid is None and claimed is None:
            raise InvalidInput("iccid", "is required to complete a purchase")
        named = (claimed.iccid, claimed.handle) if claimed and iccid is None else None
        wanted, handle = named or (parse_iccid(iccid or "", "iccid"), None)
        try:
            with calling(Terms(Lane.URGENT)):
                profile = await self._providers[order.provider].describe(wanted, handle)
        except Rejected:
            message = "The provider has sold no eSIM with this ICCID."
            raise Refusal(ErrorCode.NOT_FOUND, message, "iccid") from None
        except (ProviderError, Refusal) as error:
            message = f"COMPLETE has to read the eSIM from the provider, and could not ({error})."
            raise Refusal(ErrorCode.PROVIDER_UNAVAILABLE, message) from None
        if profile.status is EsimStatus.TERMINATED:
            message = "The eSIM with this ICCID has been terminated, so it cannot be handed over."
            raise Refusal(ErrorCode.INVALID_STATE, message, "iccid")
        return profile


def _not_in_review(what: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_STATE, f"This {what} does not need review.", "orderId")
