"""eSIM Go behind the provider protocols."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BaseModel, Field

from app.core.errors import InvalidInput
from app.core.money import Money
from app.core.text import optional_text, required_text
from app.infra.redis import SharedRedis
from app.providers.errors import ProviderError, Reason, Rejected
from app.providers.esimgo import endpoints, listing, translate, webhooks, wire
from app.providers.esimgo.catalog import Catalog
from app.providers.esimgo.client import Client
from app.providers.esimgo.errors import Deactivated, Denied, check
from app.providers.esimgo.orders import Purchasing, ToppingUp
from app.providers.esimgo.refunds import POLICY, Refunding
from app.providers.esimgo.settings import Settings
from app.providers.fanout import both, read_each
from app.providers.http import ProviderHttp
from app.providers.protocol import NamedOperation, Registration
from app.providers.transport import KeyInHeader
from app.providers.values import (
    Allowance,
    Capability,
    EsimRef,
    EsimStatus,
    Hint,
    Offer,
    Page,
    Profile,
    Reading,
    Sale,
)
from app.providers.wire import Arguments, parse, reading

_MAX_SMS_LENGTH = 160
_MAX_SENDER_LENGTH = 11
_USUAL_SENDER = "eSIM"


class _ByIccid(Arguments):
    iccid: Annotated[str, Field(pattern=r"^[0-9]{18,22}$")]


_NAMED_OPERATIONS = {
    name: NamedOperation(name=name, description=description, endpoint=endpoint, arguments=shape)
    for name, endpoint, shape, description in (
        ("groups", endpoints.GROUPS, Arguments, "The groups of bundles that the account may sell."),
        ("esim_history", endpoints.HISTORY, _ByIccid, "What was applied to an eSIM, or revoked."),
        ("esim_network", endpoints.LOCATION, _ByIccid, "The country and network it was last on."),
    )
}


class Adapter:
    slug = "esimgo"
    name = "eSIM Go"
    endpoints = endpoints.ALL
    refund_policy = POLICY
    named_operations: Mapping[str, NamedOperation] = _NAMED_OPERATIONS

    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self.http = ProviderHttp(
            self.slug,
            settings,
            redis,
            auth=KeyInHeader("X-API-Key", settings.api_key),
            limits=endpoints.LIMITS,
            check=check,
        )
        self.limitations: Mapping[Capability, str] = (
            {} if settings.refunds else {Capability.REFUND: "This eSIM cannot be refunded."}
        )
        self._settings = settings
        self._client = client = Client(self.http)
        self._catalog = Catalog(client)
        self.purchase = Purchasing(client, settings, self._catalog.forget)
        self.top_up = ToppingUp(client, settings, self._catalog.forget)
        self.refund = Refunding(client, settings)

    async def offers(self) -> Sequence[Offer]:
        return await self._catalog.offers()

    async def top_up_offers(self, esim: EsimRef) -> Sequence[Offer]:
        return await self._catalog.top_ups(esim)

    async def balance(self) -> Money:
        return await self._client.balance()

    async def read(self, esims: Sequence[EsimRef]) -> Mapping[str, Reading | ProviderError]:
        return await read_each(esims, self._read_one)

    async def describe(self, iccid: str, handle: str | None = None) -> Profile:
        return translate.profile(await self._client.esim(iccid))

    async def list_profiles(self, cursor: str | None) -> Page[Profile]:
        return await listing.profiles(self._client, cursor)

    async def list_sales(self, cursor: str | None) -> Page[Sale]:
        return await listing.sales(self._client, cursor)

    async def set_suspended(self, esim: EsimRef, suspended: bool) -> None:
        try:
            await self._client.call(endpoints.SUSPEND, esim.iccid, json={"suspend": suspended})
        except Denied:
            if suspended:
                raise
            message = "the provider does not let it resume, as after its own suspension"
            raise Rejected(Reason.INVALID_STATE, message) from None
        except Rejected as refusal:
            # Asking for the state that it already has is refused too.
            if refusal.reason is not Reason.INVALID_REQUEST:
                raise
            reply = await self._client.call(endpoints.SUSPENSION, esim.iccid)
            if parse(wire.Suspension, reply).suspended != suspended:
                raise

    async def terminate(self, esim: EsimRef) -> None:
        with suppress(Denied, Deactivated):  # a deleted eSIM is no longer the account's
            await self._client.call(endpoints.DELETE, esim.iccid)

    async def send_sms(self, esim: EsimRef, message: str, sender: str | None) -> None:
        body = {"message": required_text(message, "message", _MAX_SMS_LENGTH)}
        if name := optional_text(sender, "sender", _MAX_SENDER_LENGTH):
            body["from"] = name
        try:
            await self._client.call(endpoints.SEND_SMS, esim.iccid, json=body)
        except Rejected as refusal:
            if refusal.reason is Reason.INVALID_REQUEST and name not in (None, _USUAL_SENDER):
                problem = f"must be {_USUAL_SENDER}, or one that the provider has agreed to"
                raise InvalidInput("sender", problem) from None
            raise

    def read_webhook(self, headers: Mapping[str, str], body: bytes) -> Hint:
        return webhooks.read_hint(self._settings.api_key, headers, body)

    async def register_webhook(self, url: str) -> Registration:
        steps = "In the eSIM Go portal, set this as the callback URL and choose version V3."
        return Registration(webhooks.ABOUT_AN_ESIM, None, by_hand=steps)

    async def run_named(self, operation: NamedOperation, arguments: BaseModel) -> Any:
        return await self._client.call(operation.endpoint, *arguments.model_dump().values())

    async def _read_one(self, ref: EsimRef) -> Reading:
        try:
            esim, held = await both(self._client.esim(ref.iccid), self._client.held(ref.iccid))
        except Deactivated:
            return Reading(allowance=Allowance.LIMITED, status=EsimStatus.TERMINATED)
        with reading("bundles"):
            return translate.reading(esim, held)
