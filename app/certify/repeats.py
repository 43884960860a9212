"""Tries what the gateway would do had the reply to a purchase been lost."""

from contextlib import suppress
from dataclasses import replace
from uuid import uuid4

from app.catalog.package import Package
from app.certify.buyer import Buyer, outlay_of
from app.certify.findings import CannotTry, Mismatch, expect
from app.core import clock
from app.orders.tables import Attempt, Order
from app.providers.calls import calling, current_terms
from app.providers.errors import NotApplied, OutcomeUnknown, ProviderError
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    NeedsReview,
    Notes,
    Outcome,
    Purchase,
    Trail,
)
from app.providers.plugins import ProviderPlugin
from app.providers.protocol import KeepsStock, Provider


async def _no_write() -> float:
    raise CannotTry("the provider's way is to send the key again; see the replay")


class Repeats:
    def __init__(self, provider: Provider, plugin: ProviderPlugin, buyer: Buyer) -> None:
        self._provider = provider
        self._plugin = plugin
        self._buyer = buyer
        self._notes: Notes | None = None

    async def prepare(self, package: Package) -> None:
        """Before the purchase, since recovery may compare with what was there then."""
        if not isinstance(self._provider, KeepsStock):
            with suppress(ProviderError):
                request = Purchase(key=str(uuid4()), offer=package.offer)
                self._notes = await self._provider.purchase.prepare(request)

    async def recover(self, order: Order, package: Package) -> str:
        """Only reads: any write that the adapter tries is stopped before it leaves."""
        if self._notes is None:
            raise CannotTry("what the order was compared with is not known")
        attempt = await self._first_attempt(order)
        request = Purchase(key=attempt.key, offer=package.offer)
        trail = Trail(notes=self._notes, sent_at=attempt.created_at)

        async def look() -> Outcome[Delivery] | None:
            with (
                suppress(OutcomeUnknown, NotApplied),  # either can mean "too soon to say"
                calling(replace(current_terms(), before_write=_no_write)),
            ):
                return await self._provider.purchase.recover(request, trail)
            return None

        match await self._buyer.until(look, bool):
            case None:
                raise CannotTry("it was too soon to say; a longer --wait-seconds may tell")
            case NeedsReview():
                raise CannotTry("it would have gone to review, as other sales can make it")
            case Done(found):
                expect(found.reference == order.reference, "another order was taken for ours")
            case Accepted():
                pass
            case _:
                raise Mismatch("the order was not found, so a lost reply could BUY TWICE")
        return "the order was found again without its reply"

    async def replay(self, order: Order, package: Package) -> str:
        if not self._plugin.idempotency_keys:
            raise CannotTry("the provider has no idempotency keys")
        cost = outlay_of(package, order.cost)
        self._buyer.check_can_afford(cost, "should the key not hold, a second eSIM")
        attempt = await self._first_attempt(order)
        before = await self._buyer.balance()
        self._buyer.spent += cost  # until it is known to have bought nothing
        try:
            outcome = await self._send_again(Purchase(key=attempt.key, offer=package.offer))
        except NotApplied:
            self._buyer.spent -= cost
            raise
        if isinstance(outcome, Done):
            expect(outcome.result.reference == order.reference, "the key BOUGHT A SECOND eSIM")
        elif before is None:
            raise CannotTry("the first order did not come back, and there is no balance to go by")
        if before:
            await self._buyer.expect_balance(before, "a replay should cost nothing")
        self._buyer.spent -= cost
        return "the same order came back" if isinstance(outcome, Done) else "it bought nothing"

    async def _send_again(self, request: Purchase) -> Outcome[Delivery] | None:
        """None for an error, which may be the provider's way of refusing a repeat."""
        operation, sent_at = self._provider.purchase, clock.now()
        notes = dict(await operation.prepare(request))
        try:
            outcome = await operation.send(request, notes)
        except NotApplied:
            raise
        except ProviderError:
            return None

        async def advance() -> Outcome[Delivery]:
            nonlocal outcome
            if isinstance(outcome, Accepted):
                notes.update(outcome.notes)
                trail = Trail(notes=notes, sent_at=sent_at, reference=outcome.reference)
                with suppress(NotApplied):
                    outcome = await operation.poll(request, trail)
            return outcome

        return await self._buyer.until(advance, lambda latest: not isinstance(latest, Accepted))

    async def _first_attempt(self, order: Order) -> Attempt:
        return (await self._buyer.attempts(order.id))[0]
