"""Airalo as a `Provider` that also tops up, refunds, sends webhooks and lists devices."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from types import MappingProxyType
from typing import Any

from pydantic import BaseModel

from app.core.iccid import normalize_iccid
from app.core.money import Money
from app.infra.redis import SharedRedis
from app.providers.airalo import admin, translate, webhooks, wire
from app.providers.airalo import endpoints as api
from app.providers.airalo.catalog import Catalog
from app.providers.airalo.errors import check
from app.providers.airalo.orders import WITH_DETAILS, Purchasing, ToppingUp
from app.providers.airalo.paging import fetch_page
from app.providers.airalo.refunds import Refunding
from app.providers.airalo.settings import Settings
from app.providers.airalo.usage import read_esim
from app.providers.errors import Garbled, ProviderError, Reason, Rejected
from app.providers.fanout import read_each
from app.providers.http import ProviderHttp
from app.providers.operations import RefundPolicy
from app.providers.protocol import NamedOperation, Registration
from app.providers.tokens import AccessToken, SharedToken
from app.providers.values import (
    Capability,
    Device,
    EsimRef,
    Hint,
    Offer,
    Page,
    Profile,
    Reading,
    Sale,
)
from app.providers.wire import parse, parse_each

# A token lasts a day, whatever its `expires_in` says: one example gives a year.
_TOKEN_SECONDS = 24 * 3600
# Not `order.user`, which is personal data.
_WITH_ORDER: dict[str, str | int] = {"include": "order,order.status"}


class Adapter:
    slug = "airalo"
    name = "Airalo"
    endpoints = api.ALL
    named_operations = admin.OPERATIONS
    limitations = MappingProxyType(
        {Capability.SUSPEND: "This eSIM's network offers no way to pause it."}
    )

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self._settings = settings
        credentials = (settings.client_id, settings.client_secret)
        token = SharedToken(self.slug, redis, self._new_token, credentials)
        self.http = ProviderHttp(
            self.slug, settings, redis, auth=token, limits=api.LIMITS, check=check
        )
        self._catalog = Catalog(self.http, redis)
        self.purchase = Purchasing(self.http, settings.recovery_seconds)
        self.top_up = ToppingUp(self.http, 3 * settings.recovery_seconds)
        self.refund = Refunding(self.http, settings)
        self.refund_policy = RefundPolicy(
            top_ups=False,
            used=True,
            decided_within=timedelta(seconds=settings.refund_decision_seconds),
        )

    async def offers(self) -> Sequence[Offer]:
        return await self._catalog.offers()

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        return await self._catalog.top_up_offers(esim)

    async def balance(self) -> Money:
        reply = await self.http.call(api.BALANCE)
        balances = parse(wire.Envelope[wire.Balances], reply.body).data.balances
        if not (accounts := balances if isinstance(balances, list) else [balances]):
            raise Rejected(
                Reason.NOT_SUPPORTED, "the account holds no credit, so it has no balance"
            )
        return Money.of(accounts[0].available.amount, accounts[0].available.currency)

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await read_each(esims, partial(read_esim, self.http))

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        reply = await self.http.call(api.SIM, iccid, params=_WITH_ORDER)
        sim = parse(wire.Envelope[wire.Sim], reply.body).data
        if normalize_iccid(sim.iccid) != normalize_iccid(iccid):
            raise Garbled("the reply is about another eSIM")
        if handle not in (None, sim.id):
            raise Rejected(Reason.NOT_FOUND, "the ICCID now belongs to another eSIM")
        return translate.profile(sim)

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        listing, following = await fetch_page(self.http, api.SIMS, cursor, _WITH_ORDER)
        return Page(parse_each(wire.Sim, listing.data, translate.profile), following)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        listing, following = await fetch_page(self.http, api.ORDERS, cursor, WITH_DETAILS)
        by_order = parse_each(wire.Order, listing.data, translate.sales)
        return Page([sale for sales in by_order for sale in sales], following)

    async def compatible_devices(self) -> Sequence[Device]:
        rows = parse(wire.Listing, (await self.http.call(api.DEVICES)).body).data
        return parse_each(wire.Device, rows, lambda row: Device(row.brand, row.name, row.os))

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        secret = self._settings.webhook_secret or self._settings.client_secret
        return webhooks.read_hint(secret, headers, body)

    async def register_webhook(self, url: str) -> Registration:
        """Airalo first tries the address with a HEAD, so the gateway must be running."""
        for kind, details in webhooks.WANTED.items():
            await self.http.call(api.OPT_IN, json={"type": kind, "webhook_url": url, **details})
        return Registration(list(webhooks.WANTED), secret=None)

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        return await admin.run(self.http, operation, arguments)

    async def _new_token(self) -> AccessToken:
        given = {
            "client_id": self._settings.client_id,
            "client_secret": self._settings.client_secret,
        }
        form = {name: secret.get_secret_value() for name, secret in given.items() if secret}
        reply = await self.http.call(api.TOKEN, form=form | {"grant_type": "client_credentials"})
        token = parse(wire.Envelope[wire.Token], reply.body).data
        return AccessToken(
            token.access_token, min(token.expires_in or _TOKEN_SECONDS, _TOKEN_SECONDS)
        )
