"""A GraphQL client, with the steps that many tests share."""

import uuid
from decimal import Decimal
from functools import cache

from graphql import build_schema

from app.core.sizes import GB
from app.graphql.schema import print_schema
from app.providers.plugins import installed_plugins
from tests.support.waiting import eventually

# What a test runs on unless it asks `world.prepare` for others.
PROVIDERS = ["esimdatastore", "esimfly", "nxtl", "esimtech"]
ALL_PROVIDERS = list(installed_plugins())

ERRORS = "errors { code message field retryAfterSeconds }"
ESIM = "id iccid status suspensionCauses switching actions"
ORDER = f"""
    id kind status failure {{ code message }} price {{ amount currency }} package {{ id name }}
    refundable {{ amount }} refund {{ status amount {{ amount }} failure {{ code }} }}
    esim {{ {ESIM} }}
"""
USAGE = "allowance usedBytes totalBytes remainingBytes activatedAt expiresAt fetchedAt stale"
PACKAGE = "id name allowance dataBytes validityDays countries price { amount } recurrence { every }"


@cache
def schema():
    return build_schema(print_schema())


def key():
    return str(uuid.uuid4())


def amount(money):
    return Decimal(money["amount"])


def codes(result):
    """The error codes of a payload, or of a whole response."""
    return [e.get("code") or e["extensions"]["code"] for e in result.get("errors", [])]


class Client:
    """One caller. `id` is the subscriber's, if it is one."""

    def __init__(self, http, url, credential=None, id=None):
        self.http, self.url, self.credential, self.id = http, url, credential, id
        self.headers = {"Authorization": f"Bearer {credential}"} if credential else {}

    def at(self, gateway):
        """The same caller on another gateway."""
        return Client(self.http, gateway.url, self.credential, self.id)

    async def post(self, query, **variables):
        body = {"query": query, "variables": variables}
        return await self.http.post(f"{self.url}/graphql", json=body, headers=self.headers)

    async def raw(self, query, **variables):
        return (await self.post(query, **variables)).json()

    async def data(self, query, **variables):
        result = await self.raw(query, **variables)
        assert "errors" not in result, result["errors"]
        return result["data"]

    async def try_mutate(self, name, selection="", /, **input):
        """The whole response to one mutation."""
        input_type = schema().mutation_type.fields[name].args["input"].type
        query = f"mutation($in: {input_type}) {{ {name}(input: $in) {{ {selection} {ERRORS} }} }}"
        return await self.raw(query, **{"in": input})

    async def mutate(self, name, selection="", /, **input):
        """The payload, which may hold refusals."""
        result = await self.try_mutate(name, selection, **input)
        assert "errors" not in result, result["errors"]
        return result["data"][name]

    async def must(self, name, selection="", /, **input):
        payload = await self.mutate(name, selection, **input)
        assert payload["errors"] == []
        return payload

    async def node(self, type_name, id, selection):
        query = f"query($id: ID!) {{ node(id: $id) {{ ... on {type_name} {{ {selection} }} }} }}"
        return (await self.data(query, id=id))["node"]

    async def esim(self, esim, selection=ESIM):
        return await self.node("Esim", esim["id"], selection)

    async def order(self, order, selection=ORDER):
        return await self.node("Order", order["id"], selection)

    async def usage(self, esim, max_age=0):
        argument = "" if max_age is None else f"(maxAgeSeconds: {max_age})"
        return (await self.esim(esim, f"usage{argument} {{ {USAGE} }}"))["usage"]

    async def wallet(self):
        """(balance, held), having checked that the ledger sums to the balance."""
        query = """{ me { wallet { balance { amount } held { amount }
                     transactions(first: 100) { nodes { amount { amount } } } } } }"""

        async def consistent():  # the two are separate reads, and money may move between them
            wallet = (await self.data(query))["me"]["wallet"]
            total = sum(amount(entry["amount"]) for entry in wallet["transactions"]["nodes"])
            return total == amount(wallet["balance"]) and wallet

        wallet = await eventually(consistent)
        return amount(wallet["balance"]), amount(wallet["held"])

    async def packages(self, **filter):
        query = f"""query($f: PackageFilter) {{
                      packages(filter: $f, first: 100) {{ nodes {{ {PACKAGE} }} }} }}"""
        return (await self.data(query, f=filter))["packages"]["nodes"]

    async def purchase(self, package, **input):
        given = {"packageId": package["id"], "idempotencyKey": key(), "waitSeconds": 30} | input
        return await self.mutate("purchaseEsim", f"order {{ {ORDER} }}", **given)

    async def buy(self, package, **input):
        """A completed order."""
        payload = await self.purchase(package, **input)
        assert payload["errors"] == []
        assert payload["order"]["status"] == "COMPLETED"
        return payload["order"]

    async def top_up_packages(self, esim):
        return (await self.esim(esim, f"topUpPackages {{ {PACKAGE} }}"))["topUpPackages"]

    async def top_up(self, esim, package=None, **input):
        package = package or (await self.top_up_packages(esim))[0]
        given = {"packageId": package["id"], "idempotencyKey": key(), "waitSeconds": 30} | input
        return await self.mutate("topUpEsim", f"order {{ {ORDER} }}", esimId=esim["id"], **given)

    async def refund(self, order, **input):
        given = {"orderId": order["id"], "waitSeconds": 30} | input
        return await self.mutate("refundOrder", f"order {{ {ORDER} }}", **given)

    async def suspend(self, esim):
        return await self.mutate("suspendEsim", f"esim {{ {ESIM} }}", esimId=esim["id"])

    async def resume(self, esim):
        return await self.mutate("resumeEsim", f"esim {{ {ESIM} }}", esimId=esim["id"])

    async def until_order(self, order, *statuses, selection=ORDER, timeout=30):
        async def reached():
            latest = await self.order(order, f"status {selection}")
            return latest["status"] in statuses and latest

        return await eventually(reached, timeout)

    # These need an API key.

    async def package(self, provider, country="JP", size=5 * GB):
        """The provider's cheapest plain package of this size, or its pay-as-you-go one."""
        return next(
            each
            for each in await self.packages(provider=provider, countries=[country])
            if each["allowance"] == "PAY_AS_YOU_GO"
            or (
                each["dataBytes"] == size
                and not each["recurrence"]
                and each["countries"] == [country]
            )
        )

    async def credit(self, subscriber, amount):
        given = {"subscriberId": subscriber.id, "amount": str(amount), "idempotencyKey": key()}
        await self.must("creditWallet", **given)

    async def subscriber(self, credit=100, **details):
        """A new subscriber's own client."""
        created = await self.must("createSubscriber", "subscriber { id }", **details)
        subscriber_id = created["subscriber"]["id"]
        issued = await self.must("createSubscriberToken", "token", subscriberId=subscriber_id)
        subscriber = Client(self.http, self.url, issued["token"], subscriber_id)
        if credit:
            await self.credit(subscriber, credit)
        return subscriber

    async def api_key(self, *scopes):
        """A new API key's own client."""
        created = await self.must("createApiKey", "secret", name="test", scopes=scopes)
        return Client(self.http, self.url, created["secret"])
