"""Drives the sandbox through its control API, as a frontend developer would."""

import json
from contextlib import asynccontextmanager
from decimal import Decimal

import httpx
from httpx_aiohttp import AiohttpTransport

from app.providers.transport import trust_store
from app.sandbox.server import run_sandbox


class SandboxControl:
    def __init__(self, url, environment):
        self.url = url
        self.environment = environment
        self._http = httpx.AsyncClient(
            base_url=f"{url}/control", transport=AiohttpTransport(trust_store()), timeout=60
        )

    async def request(self, method, path, **body):
        response = await self._http.request(method, path, json=body or None)
        assert response.status_code == 200, response.text
        return json.loads(response.content, parse_float=Decimal)

    async def fault(self, provider, kind, route="*", **details):
        await self.request("POST", f"/{provider}/faults", kind=kind, route=route, **details)

    async def clear_faults(self, provider):
        await self.request("DELETE", f"/{provider}/faults")

    async def release(self, provider):
        return (await self.request("POST", f"/{provider}/release"))["released"]

    async def books(self, provider):
        return await self.request("GET", f"/{provider}/books")

    async def sales(self, provider):
        """What was sold through the API."""
        return [sale for sale in (await self.books(provider))["sales"] if not sale["seeded"]]

    async def calls(self, provider):
        return sum((await self.books(provider))["calls"].values())

    async def set_balance(self, provider, amount):
        await self.request("PUT", f"/{provider}/balance", amount=str(amount))

    async def sell(self, provider, count):
        return (await self.request("POST", f"/{provider}/esims", count=count))["iccids"]

    async def webhooks(self, provider):
        return await self.request("GET", f"/{provider}/webhooks")

    async def inspect(self, iccid):
        return await self.request("GET", f"/esims/{iccid}")

    async def install(self, iccid):
        return await self.request("POST", f"/esims/{iccid}/install")

    async def use(self, iccid, size, country=None):
        return await self.request("POST", f"/esims/{iccid}/use", bytes=size, country=country)

    async def change(self, iccid, action):
        return await self.request("POST", f"/esims/{iccid}/change", action=action)

    async def pay(self, client_secret, payment_method="pm_card_visa"):
        """What the payer does in Stripe's form. Returns the payment as Stripe's books have it."""
        intent = client_secret.partition("_secret_")[0]
        path = f"/stripe/payments/{intent}/pay"
        return await self.request("POST", path, payment_method=payment_method)

    async def change_payment(self, intent, action, **details):
        path = f"/stripe/payments/{intent}/change"
        return await self.request("POST", path, action=action, **details)

    async def payments(self):
        return (await self.books("stripe"))["payments"]

    def settings_for(self, provider):
        """Keyword arguments for the adapter's settings class."""
        prefix = f"ESIM_PROVIDERS__{provider.upper()}__"
        return {
            name.removeprefix(prefix).lower(): value
            for name, value in self.environment.items()
            if name.startswith(prefix)
        }

    async def close(self):
        await self._http.aclose()


@asynccontextmanager
async def controlled_sandbox(*simulators):
    async with run_sandbox(simulators) as sandbox:
        control = SandboxControl(sandbox.url, sandbox.environment())
        try:
            yield control
        finally:
            await control.close()
