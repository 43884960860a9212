"""Acme, a made-up provider: it sells eSIMs at once, under an idempotency key."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from pydantic import HttpUrl

from app import plugin as kit

PLANS = kit.Endpoint("GET", "/plans")
BALANCE = kit.Endpoint("GET", "/balance")
BUY = kit.Endpoint("POST", "/esims", write=True)
ESIMS = kit.Endpoint("GET", "/esims")
ESIM = kit.Endpoint("GET", "/esims/{iccid}")

STATUSES = {"new": kit.EsimStatus.READY, "used": kit.EsimStatus.ACTIVE}
REFUSALS = {
    "no_funds": kit.Reason.NO_FUNDS,
    "no_plan": kit.Reason.PACKAGE_UNAVAILABLE,
    "not_found": kit.Reason.NOT_FOUND,
}


class Settings(kit.ProviderSettings):
    """Read from ESIM_PROVIDERS__ACME__BASE_URL and ESIM_PROVIDERS__ACME__API_KEY."""

    base_url: HttpUrl = HttpUrl("https://api.acme.example/v1")
    api_key: kit.Credential = None

    @property
    def enabled(self) -> bool:
        return self.api_key is not None


class Balance(kit.Wire):
    usd: kit.Amount


class Plan(kit.Wire):
    id: kit.Text
    country: kit.Text
    gb: kit.Count
    days: kit.Count
    usd: kit.Quantity

    def offer(self) -> kit.Offer:
        return kit.Offer(
            code=self.id,
            name=f"{self.country} {self.gb} GB",
            allowance=kit.Allowance.LIMITED,
            data_bytes=kit.to_bytes(self.gb, "GB"),
            validity_days=self.days,
            countries=(self.country,),
            cost=kit.Money.of(self.usd, "USD"),
        )


class Esim(kit.Wire):
    iccid: kit.Iccid
    code: kit.Text
    status: kit.Text
    used: kit.Bytes
    plan: Plan

    def reading(self) -> kit.Reading:
        return kit.Reading(
            allowance=kit.Allowance.LIMITED,
            used_bytes=self.used,
            total_bytes=self.plan.offer().data_bytes,
            status=kit.look_up(STATUSES, self.status, "eSIM status", kit.EsimStatus.UNKNOWN),
        )

    def profile(self) -> kit.Profile:
        with kit.reading("activation code"):
            code = kit.ActivationCode.parse(self.code)
        ref = kit.EsimRef(handle=self.iccid, iccid=self.iccid)
        return kit.Profile(ref=ref, activation_code=code, offer_code=self.plan.id)

    def sale(self) -> kit.Sale:
        return kit.Sale(
            reference=self.iccid,
            kind=kit.OrderKind.PURCHASE,
            state=kit.SaleState.DELIVERED,
            iccid=self.iccid,
            cost=self.plan.offer().cost,
        )


def check(endpoint: kit.Endpoint, reply: kit.Reply) -> None:
    """Only the provider's own refusal proves that nothing was done."""
    match reply.status, reply.body:
        case 200, _:
            return
        case 401, _:
            raise kit.Unauthorized("the API key was not accepted")
        case 429, _:
            raise kit.RateLimited("rate limit reached", reply.retry_after)
        case 400 | 404, {"error": str(code)} if code in REFUSALS:
            raise kit.Rejected(REFUSALS[code], f"refused as {code}")
    raise kit.OutcomeUnknown(f"unexpected reply (HTTP {reply.status})")


class Purchasing:
    recovery_window = timedelta(hours=23)  # Acme remembers a key for 24

    def __init__(self, http: kit.ProviderHttp) -> None:
        self._http = http

    async def prepare(self, request: kit.Purchase) -> kit.Notes:
        return {}

    async def send(self, request: kit.Purchase, notes: kit.Notes) -> kit.Outcome[kit.Delivery]:
        reply = await self._http.call(BUY, json={"plan": request.offer.code, "key": request.key})
        esim = kit.parse(Esim, reply.body)
        cost = esim.plan.offer().cost
        return kit.Done(kit.Delivery(reference=esim.iccid, cost=cost, profile=esim.profile()))

    async def recover(self, request: kit.Purchase, trail: kit.Trail) -> kit.Outcome[kit.Delivery]:
        """The same key gives the first order back, or buys if that one never arrived."""
        return await self.send(request, trail.notes)

    poll = recover  # never called, since `send` never answers Accepted


class Adapter:
    slug = "acme"
    name = "Acme"
    endpoints = (PLANS, BALANCE, BUY, ESIMS, ESIM)

    def __init__(self, settings: Settings, redis: kit.SharedRedis | None) -> None:
        auth, limits = kit.KeyInHeader("X-Key", settings.api_key), {"all": [kit.Limit(120, 60)]}
        self.http = kit.ProviderHttp("acme", settings, redis, auth=auth, limits=limits, check=check)
        self.purchase = Purchasing(self.http)
        self.limitations: Mapping[kit.Capability, str] = {}

    async def offers(self) -> Sequence[kit.Offer]:
        plans = kit.as_list((await self.http.call(PLANS)).body, "plans")
        return kit.parse_each(Plan, plans, Plan.offer)

    async def balance(self) -> kit.Money:
        return kit.Money.of(kit.parse(Balance, (await self.http.call(BALANCE)).body).usd, "USD")

    async def read(
        self, esims: Sequence[kit.EsimRef]
    ) -> Mapping[str, kit.Reading | kit.ProviderError]:
        async def read_one(esim: kit.EsimRef) -> kit.Reading:
            return (await self._esim(esim.iccid)).reading()

        return await kit.read_each(esims, read_one)

    async def describe(self, iccid: str, handle: str | None = None) -> kit.Profile:
        return (await self._esim(iccid)).profile()

    async def list_profiles(self, cursor: str | None) -> kit.Page[kit.Profile]:
        return kit.Page(kit.parse_each(Esim, await self._all_esims(), Esim.profile))

    async def list_sales(self, cursor: str | None) -> kit.Page[kit.Sale]:
        return kit.Page(kit.parse_each(Esim, await self._all_esims(), Esim.sale))

    async def _esim(self, iccid: str) -> Esim:
        return kit.parse(Esim, (await self.http.call(ESIM, iccid)).body)

    async def _all_esims(self) -> list[object]:
        return kit.as_list((await self.http.call(ESIMS)).body, "eSIMs")


PLUGIN = kit.ProviderPlugin(
    slug="acme",
    settings=Settings,
    adapter=Adapter,
    simulator="acme_esim.simulator:AcmeSimulator",
    idempotency_keys=True,
    assumptions=(kit.Assumption("A repeated key gives the first eSIM back.", kit.Check.REPLAY),),
)
