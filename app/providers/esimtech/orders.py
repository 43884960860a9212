"""Purchases and top-ups. Both assign a package, a call with no idempotency key.

So an assignment is never sent again on a guess: the eSIM's packages are noted beforehand, and a
lost reply is settled by looking for a new one.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from app.core import clock
from app.providers.errors import OutcomeUnknown, ProviderError, Reason, Rejected
from app.providers.esimtech import translate
from app.providers.esimtech.catalog import IMSI_PREFIX
from app.providers.esimtech.client import Client, number
from app.providers.esimtech.errors import Code, Refused
from app.providers.esimtech.stock import Stock
from app.providers.esimtech.wire import Package
from app.providers.fanout import both
from app.providers.operations import (
    Accepted,
    Delivery,
    Done,
    NeedsReview,
    NeverLanded,
    Notes,
    Outcome,
    Purchase,
    TopUp,
    Trail,
)
from app.providers.values import EsimRef, EsimStatus, Offer, Profile

# The vendor lists no expired package, so one that lasts a day can come and go in any longer time.
_RECOVERY_WINDOW = timedelta(hours=23)
_BEFORE = "packages_before"
_MORE_TO_TELL = "has_confirmation"


class Assignments:
    """What purchases and top-ups share."""

    def __init__(self, client: Client, settle_seconds: float) -> None:
        self._client = client
        self._settle_seconds = settle_seconds

    async def assign(self, esim: EsimRef, offer: Offer) -> dict[str, Any]:
        """The reply's fields, unchecked: status 0 has said that it is done, whatever they hold."""
        send = self._client.assign_series if offer.recurrence else self._client.assign
        try:
            fields = await send(esim, number(offer.code))
        except Rejected as error:
            if error.reason is Reason.NOT_FOUND:  # `prepare` has just found the subscriber
                raise Rejected(Reason.PACKAGE_UNAVAILABLE, str(error)) from None
            raise
        return fields if isinstance(fields, dict) else {}

    async def find(
        self, esim: EsimRef, offer: Offer, trail: Trail
    ) -> Package | NeverLanded | NeedsReview:
        # Judged before the read, which may itself be slow.
        settled = clock.seconds_since(trail.sent_at) >= self._settle_seconds
        before = trail.notes[_BEFORE].split()
        new = [each for each in await self._client.packages(esim) if str(each.id) not in before]
        match [each for each in new if each.offer_code in (offer.code, None)]:
            case [ours] if ours.offer_code:
                return ours
            case [] if not settled:
                raise OutcomeUnknown("the package does not show yet, and may still land")
            case [] if trail.reference is None:
                return NeverLanded()
            case []:
                return NeedsReview("the assignment was confirmed, but its package does not show")
            case candidates:
                ids = ", ".join(str(each.id) for each in candidates)
                return NeedsReview(f"cannot tell which new package is this order's: {ids}")


class Purchases:
    recovery_window = _RECOVERY_WINDOW

    def __init__(self, client: Client, assignments: Assignments, stock: Stock) -> None:
        self._client = client
        self._assignments = assignments
        self._stock = stock

    async def prepare(self, request: Purchase) -> Notes:
        esim = _claimed(request)
        try:
            subscriber, packages = await both(
                self._client.subscriber(esim), self._client.packages(esim)
            )
        except Rejected as error:
            if error.reason in (Reason.NOT_FOUND, Reason.INVALID_STATE):
                raise self._taken(esim) from None
            raise
        if not translate.is_free(subscriber) or any(each.is_used for each in packages):
            raise self._taken(esim)
        # The assignment's reply has none of these, and notes hold no secret: they are read later.
        more = subscriber.sim.confirmation_code or subscriber.sim.pin1 or subscriber.phone_number
        return _before(packages) | ({_MORE_TO_TELL: "1"} if more else {})

    async def send(self, request: Purchase, notes: Notes) -> Outcome[Delivery]:
        esim = _claimed(request)
        try:
            fields = await self._assignments.assign(esim, request.offer)
        except Refused as error:
            if error.code is Code.SUBS_END_OF_LIFE:
                raise self._taken(esim) from None
            raise
        self._stock.drop(esim)
        # Despite its name, `urlQrCode` is the activation code.
        code = translate.lpa(fields.get("urlQrCode")) or translate.activation_code(
            fields.get("smdpServer"), fields.get("activationCode")
        )
        profile = Profile(
            ref=esim,
            status=EsimStatus.READY,
            suspended=False,
            activation_code=code,
            offer_code=request.offer.code,
            partial=code is None or _MORE_TO_TELL in notes,
        )
        return _delivered(esim, fields, profile)

    async def recover(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        esim = _claimed(request)
        found = await self._assignments.find(esim, request.offer, trail)
        if isinstance(found, Package):
            self._stock.drop(esim)
            profile = await self._install_data(esim)
            profile = replace(profile, status=EsimStatus.READY, offer_code=request.offer.code)
            return Done(Delivery(reference=str(found.id), cost=None, profile=profile))
        if isinstance(found, NeverLanded) and translate.is_sold(
            await self._client.subscriber(esim)
        ):
            return NeedsReview("the eSIM is now sold, but this order's package does not show")
        return found

    async def poll(self, request: Purchase, trail: Trail) -> Outcome[Delivery]:
        return await self.recover(request, trail)

    async def _install_data(self, esim: EsimRef) -> Profile:
        try:
            return translate.profile(await self._client.subscriber(esim))
        except ProviderError:  # the sale stands, and the rest can be asked for later
            return Profile(ref=esim, partial=True)

    def _taken(self, esim: EsimRef) -> Rejected:
        self._stock.drop(esim)
        return Rejected(Reason.PROFILE_TAKEN, f"subscriber {esim.handle} is no longer free")


class TopUps:
    recovery_window = _RECOVERY_WINDOW

    def __init__(self, client: Client, assignments: Assignments) -> None:
        self._client = client
        self._assignments = assignments

    async def prepare(self, request: TopUp) -> Notes:
        esim, offer = request.esim, request.offer
        subscriber, packages = await both(
            self._client.subscriber(esim), self._client.packages(esim)
        )
        # The vendor's own form of the reply has no status; the gateway's record then decides.
        if subscriber.state is not None and subscriber.state_letters != "active":
            raise Rejected(Reason.INVALID_STATE, "a top-up would reactivate the subscriber")
        if offer.recurrence or not subscriber.imsi.startswith(offer.traits.get(IMSI_PREFIX, "")):
            raise Rejected(Reason.PACKAGE_UNAVAILABLE, "the template is no top-up for this eSIM")
        return _before(packages)

    async def send(self, request: TopUp, notes: Notes) -> Outcome[Delivery]:
        return _delivered(request.esim, await self._assignments.assign(request.esim, request.offer))

    async def recover(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        found = await self._assignments.find(request.esim, request.offer, trail)
        if isinstance(found, Package):
            return Done(Delivery(reference=str(found.id), cost=None))
        return found

    async def poll(self, request: TopUp, trail: Trail) -> Outcome[Delivery]:
        return await self.recover(request, trail)


def _claimed(request: Purchase) -> EsimRef:
    if request.profile is None:
        raise Rejected(Reason.NO_STOCK, "no eSIM was claimed for the order")
    return request.profile


def _before(packages: Sequence[Package]) -> dict[str, str]:
    return {_BEFORE: " ".join(str(each.id) for each in packages)}


def _delivered(
    esim: EsimRef, fields: dict[str, Any], profile: Profile | None = None
) -> Outcome[Delivery]:
    package = fields.get("subsPackageId")
    if type(package) is int and 0 < package < 2**63:
        return Done(Delivery(reference=str(package), cost=None, profile=profile))
    return Accepted(f"subscriber {esim.handle}")  # `poll` finds the package's id in the list
