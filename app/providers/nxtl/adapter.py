"""NXTL behind the Provider protocol. An eSIM's handle is its normalized ICCID."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from app.core import clock
from app.core.countries import find_country
from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.infra.redis import SharedRedis
from app.providers.budget import Limit
from app.providers.diagnostics import UsageHistory
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.http import ProviderHttp
from app.providers.nxtl import admin, endpoints, translate, webhooks, wire
from app.providers.nxtl.errors import AlreadyTerminated, check
from app.providers.nxtl.headers import idempotency_headers
from app.providers.nxtl.install_data import find_activation_code
from app.providers.nxtl.ledger import Ledger
from app.providers.nxtl.orders import Issue
from app.providers.nxtl.readings import read_esims
from app.providers.nxtl.settings import Settings
from app.providers.protocol import NamedOperation, Registration
from app.providers.transport import KeyInHeader
from app.providers.values import (
    Capability,
    Charge,
    EsimRef,
    Hint,
    Offer,
    Page,
    Profile,
    Reading,
    Sale,
)
from app.providers.wire import parse, parse_each, reading

_PAGE_SIZE = 200
_MAX_PAGES = 10_000


class Adapter:
    slug = "nxtl"
    name = "NXTL"
    tiers = tuple(translate.OFFER_NAMES)
    named_operations: Mapping[str, NamedOperation] = admin.NAMED_OPERATIONS
    limitations: Mapping[Capability, str] = {
        Capability.TOP_UP: "This eSIM is pay as you go: its usage is charged to your wallet.",
        Capability.REFUND: "The fee for issuing a pay-as-you-go eSIM cannot be refunded.",
    }

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self.http = ProviderHttp(
            self.slug,
            settings,
            redis,
            auth=KeyInHeader("X-NXTL-Key", settings.api_key),
            limits={"all": [Limit(settings.calls_per_minute, 60)], endpoints.PUBLIC: []},
            check=check,
        )
        named = (operation.endpoint for operation in self.named_operations.values())
        self.endpoints = tuple(dict.fromkeys([*endpoints.CORE, *named]))
        self.purchase = Issue(self.http, settings.poll_seconds)
        self._settings = settings
        self._ledger = Ledger(self.http, redis)

    async def offers(self) -> Sequence[Offer]:
        fee = (await self._account()).b2b_issue_fee_usd
        if fee is None:
            raise Garbled("unreadable Balance: b2b_issue_fee_usd")
        return translate.to_offers(fee, await self._rates())

    async def balance(self) -> Money:
        account = await self._account()
        for total in (account.available_usd, account.customer_total_usd):
            if total is not None:
                return Money.of(total, translate.POOL_CURRENCY)
        raise Garbled("unreadable Balance: available_usd")

    async def fund_pool(self, amount: Money, key: str) -> None:
        if amount.currency != translate.POOL_CURRENCY or amount.minor <= 0:
            raise Rejected(Reason.INVALID_REQUEST, "the pool takes a positive amount of USD")
        # A float prints any amount that Money allows digit for digit.
        body = {"amount_usd": float(amount.amount)}
        await self.http.call(endpoints.FUND_POOL, json=body, headers=idempotency_headers(key))

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await read_esims(self.http, self._ledger, esims)

    async def usage_history(self, esim: EsimRef, days: int) -> UsageHistory:
        today = clock.now().replace(hour=0, minute=0, second=0, microsecond=0)
        since = today - timedelta(days=days - 1)
        cdrs = await self._ledger.since(esim.handle, since)
        with reading("usage history"):
            return translate.to_history(cdrs, since.date())

    async def charges_after(self, cursor: str | None) -> Page[Charge]:
        return await self._ledger.charges_after(cursor)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        iccid = normalize_iccid(iccid)
        reply = await self.http.call(endpoints.ESIM, iccid)
        esim = parse(wire.Esim, reply.body)
        if esim.iccid not in (iccid, None):
            raise Garbled("the reply describes another eSIM")
        code = find_activation_code(reply.body, iccid)
        return replace(translate.to_profile(iccid, esim), activation_code=code, partial=False)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        page = await self._list_esims(cursor)
        issued = (esim for esim in page.items if not translate.is_being_issued(esim))
        return Page([translate.to_profile(esim.iccid, esim) for esim in issued], page.cursor)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        page = await self._list_esims(cursor)
        return Page([translate.to_sale(esim) for esim in page.items], page.cursor)

    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        await self.http.call(endpoints.SUSPEND if suspended else endpoints.RESUME, esim.handle)

    async def set_tier(self, esim: EsimRef, tier: str) -> None:
        if tier not in self.tiers:
            raise Rejected(Reason.INVALID_REQUEST, f"the tiers are {' and '.join(self.tiers)}")
        await self.http.call(endpoints.SET_TIER, esim.handle, json={"tier": tier})

    async def terminate(self, esim: EsimRef) -> None:
        with suppress(AlreadyTerminated):
            await self.http.call(endpoints.SET_STATUS, esim.handle, json={"action": "terminate"})

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        webhooks.verify(headers, body, self._settings.signing_secrets, time.time())
        return webhooks.to_hint(body)

    async def register_webhook(self, url: str) -> Registration:
        """Asks first, because one event that the account does not know fails the whole request."""
        reply = await self.http.call(endpoints.WEBHOOK_EVENTS)
        kinds = parse(wire.EventKinds, reply.body).events
        offered = parse_each(wire.EventKind, kinds, lambda kind: kind.event)
        events = [event for event in webhooks.WANTED_EVENTS if event in offered]
        if not events:
            raise Garbled("none of the expected webhook events is on offer")
        await self.http.call(endpoints.SET_WEBHOOK, json={"webhook_url": url, "events": events})
        return Registration(events, secret=None)

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        return await admin.run(self.http, operation.endpoint, arguments)

    async def _account(self) -> wire.Balance:
        return parse(wire.Balance, (await self.http.call(endpoints.BALANCE)).body)

    async def _rates(self) -> dict[str, Decimal | None]:
        try:
            reply = await self.http.call(endpoints.PRICING, url=self._settings.pricing_address)
        except Rejected as error:
            if error.reason is Reason.NOT_FOUND:
                return {}
            raise
        countries = parse(wire.Pricing, reply.body).countries
        return {
            code: each.cheapest_eur_per_gb
            for each in parse_each(wire.PricedCountry, countries, lambda each: each)
            if (code := find_country(each.iso2))
        }

    async def _list_esims(self, cursor: str | None) -> Page[wire.ListedEsim]:
        """With no `pages`, a short page may only be the server's own size. The list then ends at
        `total`, or at a page that is empty, missing, or the one before again. So the cursor is
        the page's number, how many rows came before it, and the last of those."""
        number, before, last = [*(cursor or "1").split(":"), "0", ""][:3]
        if int(number) > _MAX_PAGES:
            raise Garbled(f"more than {_MAX_PAGES} pages of eSIMs")
        try:
            params = {"page": int(number), "per_page": _PAGE_SIZE}
            page = parse(wire.EsimPage, (await self.http.call(endpoints.ESIMS, params=params)).body)
        except Rejected as refusal:
            if refusal.reason is Reason.NOT_FOUND and int(before):
                return Page([])
            raise
        esims = parse_each(wire.ListedEsim, page.esims, lambda esim: esim)
        following = int(number) + 1
        if page.pages is not None:
            return Page(esims, str(following) if following <= page.pages and page.esims else None)
        if not esims or esims[-1].iccid == last:
            return Page([])
        listed = int(before) + len(page.esims)
        ended = page.total is not None and listed >= page.total
        return Page(esims, None if ended else f"{following}:{listed}:{esims[-1].iccid}")
