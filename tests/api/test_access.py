import json

import jwt
from graphql import get_named_type
from sqlmodel import SQLModel

from app.esims.suspension import MAX_RESUMES
from tests.api.walking import every_read, household, input_for, leaves
from tests.support.client import Client, codes, key, schema
from tests.support.gateway import DEFAULTS

SCOPES = ["READ", "SALES", "SUPPORT", "FINANCE", "LOCATION", "ADMIN"]

# Who may call each mutation besides ADMIN. "own" is a subscriber, on what is theirs.
MUTATIONS = {
    "own SALES": "purchaseEsim purchaseBestEsim topUpEsim startCardPayment cancelCardPayment",
    "own SUPPORT FINANCE": "refundOrder",
    "own SUPPORT": "suspendEsim resumeEsim stopRenewal resumeRenewal",
    "own SALES SUPPORT": "renameEsim",
    "SALES": """createSubscriber createSubscriberToken linkLogin unlinkLogin purchaseEsims
        assignEsim unassignEsim""",
    "own": "deleteAccount",
    "SALES SUPPORT": "updateSubscriber revokeSubscriberTokens",
    "SALES FINANCE": "creditWallet",
    "SUPPORT FINANCE": "blockSubscriber unblockSubscriber",
    "SUPPORT": """sendSms setSpeedLimit setTraffic setTier terminateEsim suspendEsims resumeEsims
        setTiers createAlertRule deleteAlertRule""",
    "FINANCE": """resolveOrder resolveRefund debitWallet correctWallet setMarkup setPackageHidden
        setPackageName addHidingRule removeHidingRule updateShopSettings
        createPromoCode updatePromoCode dismissCardPaymentAttention fundProviderPool""",
    "": """eraseSubscriber providerCommand createApiKey revokeApiKey createWebhookEndpoint
        updateWebhookEndpoint deleteWebhookEndpoint rotateWebhookSecret pingWebhookEndpoint
        replayWebhookDelivery""",
}
# Likewise for each field that not every caller may read.
FIELDS = {
    " ".join(SCOPES): """Query.subscribers Query.providers Query.unassignedEsims Query.batch
        Query.batches Query.estimatePurchase Query.alerts Query.alertRules Query.hiddenPackages
        Query.packageProblems Query.catalogSyncs Query.hidingRules Package.leastPrice
        Query.promoCodes
        Package.listedName
        Esim.provider Package.cost Package.provider Order.cost Order.provider Order.attempts
        Order.reviewReason Order.providerReference Query.search""",
    "own SALES SUPPORT": "Esim.installation",
    "own SUPPORT": "Esim.usageHistory",
    "SUPPORT": """Esim.liveStatus Esim.networkEvents Esim.speedLimitKbps
        Esim.traffic""",
    "LOCATION": "Esim.location",
    "FINANCE": "Query.dailyReport Query.monthlyReport Query.markupRules Query.shopSettings",
    "": """Query.apiKeys Query.auditLog Query.providerQuery Query.webhookEndpoints
        Query.webhookDeliveries""",
}


def allowed(table, who):
    return {
        name
        for callers, names in table.items()
        for name in names.split()
        if who in (*callers.split(), "ADMIN")
    }


def payload_of(mutation):
    fields = get_named_type(schema().mutation_type.fields[mutation].type).fields
    return " ".join(
        f"{name} {leaves(get_named_type(field.type))}"
        for name, field in fields.items()
        if name != "errors"
    )


async def test_nothing_private_reaches_a_stranger(gateway, operator, sandbox):
    home = await household(operator, sandbox)
    reads = [
        *every_read(home.values).values(),
        f'{{ esim(iccid: "{home.values["iccid"]}") {{ id }} }}',
        f'{{ subscriber(externalId: "{home.values["externalId"]}") {{ id }} }}',
        f'{{ node(id: "{home.values["topUpPackage"]}") {{ id }} }}',
        '{ packages(filter: {provider: "nxtl"}) { totalCount } }',
        "{ esims { edges { node { id } } } orders { edges { node { id } } } }",
    ]

    async def seen_by(client):
        return json.dumps([await client.raw(query) for query in reads])

    own_view = await seen_by(home.client)
    assert all(secret in own_view for secret in home.secrets)  # so the walk does reach them
    assert "GRAPHQL_VALIDATION_FAILED" not in own_view
    state = (await home.client.wallet(), await home.client.order({"id": home.values["Order"]}))
    writes = (await sandbox.books("esimtech"))["writes"]

    for stranger in (gateway.anonymous, await operator.subscriber()):
        answers = await seen_by(stranger)
        for name in schema().mutation_type.fields:
            result = await stranger.try_mutate(
                name, payload_of(name), **input_for(name, home.values)
            )
            told = codes(result) or codes(result["data"][name])
            assert told in (["UNAUTHENTICATED"], ["FORBIDDEN"], ["NOT_FOUND"]), name
            answers += json.dumps(result)
        assert [secret for secret in home.secrets if secret in answers] == []

    assert (
        await home.client.wallet(),
        await home.client.order({"id": home.values["Order"]}),
    ) == state
    assert (await sandbox.books("esimtech"))["writes"] == writes
    assert not any(word in own_view.lower() for word in ("esimtech", "esim tech"))


async def test_each_scope_against_each_field_and_mutation(operator, sandbox):
    home = await household(operator, sandbox)
    callers = {"own": home.client} | {scope: await operator.api_key(scope) for scope in SCOPES}
    private = allowed(FIELDS, "ADMIN")
    reads = every_read(home.values)
    assert allowed(MUTATIONS, "ADMIN") == set(schema().mutation_type.fields)
    assert private <= set(reads)

    for who, client in callers.items():
        # A subscriber tries every field, which shows that the table leaves none out.
        tried = reads if who == "own" else private
        refused = {name for name in tried if "FORBIDDEN" in codes(await client.raw(reads[name]))}
        assert private - refused == allowed(FIELDS, who), who
        assert refused <= private

        # With ids that name nothing, so that a mutation that is let in changes little.
        let_in = {
            name
            for name in schema().mutation_type.fields
            if codes(await client.try_mutate(name, **input_for(name, {}))) != ["FORBIDDEN"]
        }
        assert let_in == allowed(MUTATIONS, who), who


async def test_what_only_the_operator_may_do_to_a_subscribers_own(operator, subscriber):
    package = await operator.package("esimfly")
    external = {"packageId": package["id"], "idempotencyKey": key(), "payment": "EXTERNAL"}
    assert codes(await subscriber.try_mutate("purchaseEsim", **external)) == ["FORBIDDEN"]

    order = await operator.buy(package, subscriberId=subscriber.id, payment="EXTERNAL")
    await subscriber.suspend(order["esim"])
    await operator.suspend(order["esim"])
    assert codes(await subscriber.resume(order["esim"])) == ["INVALID_STATE"]
    assert (await subscriber.esim(order["esim"]))["actions"] == []
    assert (await operator.resume(order["esim"]))["esim"]["status"] == "READY"

    assert codes(await subscriber.refund(order)) == ["NOT_REFUNDABLE"]
    refunded = await operator.refund(order, reason="Internal note")
    assert refunded["order"]["refund"]["status"] == "COMPLETED"
    assert await subscriber.wallet() == (100, 0)
    private = (
        "{ orders { nodes { refund { reason providerCredit { amount } attempts { key } } } } }"
    )
    assert codes(await subscriber.raw(private)) == ["FORBIDDEN"] * 3


async def test_a_subscriber_cannot_spend_the_budget_by_switching(operator, subscriber, sandbox):
    esim = (await subscriber.buy(await operator.package("nxtl")))["esim"]
    for _ in range(MAX_RESUMES):
        await subscriber.suspend(esim)
        assert codes(await subscriber.resume(esim)) == []
    assert codes(await subscriber.suspend(esim)) == []
    calls = await sandbox.calls("nxtl")

    assert codes(await subscriber.resume(esim)) == ["RATE_LIMITED"]
    assert codes(await subscriber.suspend(esim)) == []
    assert await sandbox.calls("nxtl") == calls
    assert (await operator.resume(esim))["esim"]["status"] == "READY"


async def test_a_bad_credential_is_refused_and_never_taken_as_anonymous(
    gateway, operator, subscriber
):
    claims = {"iss": "esim-gateway", "sub": subscriber.id, "exp": 2**32}
    secret = DEFAULTS["ESIM_TOKEN_SECRET"]
    good = Client(gateway.http, gateway.url, jwt.encode(claims, secret))
    assert (await good.data("{ me { id } }"))["me"]["id"] == subscriber.id

    for credential in (
        "nonsense",
        "egk_nonsense",
        jwt.encode(claims, "another-secret-of-a-sufficient-length"),
        jwt.encode(claims, None, "none"),
        jwt.encode(claims | {"exp": 1}, secret),
        jwt.encode(claims | {"iss": "elsewhere"}, secret),
        jwt.encode({"iss": "esim-gateway", "sub": subscriber.id}, secret),
    ):
        response = await Client(gateway.http, gateway.url, credential).post("{ __typename }")
        assert (response.status_code, codes(response.json())) == (401, ["UNAUTHENTICATED"])


async def test_an_api_key_is_shown_once_audited_and_revoked(gateway, operator, subscriber):
    made = await operator.must(
        "createApiKey", "secret apiKey { id }", name="Desk", scopes=["SALES"]
    )
    desk, key_id = Client(gateway.http, gateway.url, made["secret"]), made["apiKey"]["id"]
    await desk.credit(subscriber, 5)
    await desk.must("createSubscriber", name="Private Name")
    await desk.mutate("creditWallet", subscriberId=subscriber.id, amount=0, idempotencyKey="k")
    await desk.try_mutate("revokeApiKey", apiKeyId=key_id)

    shown = await operator.data(
        """query($actor: String) {
          apiKeys { nodes { name ending scopes revokedAt } }
          auditLog(actor: $actor) { nodes { action outcome arguments requestId } }
        }""",
        actor=key_id,
    )
    entries = shown["auditLog"]["nodes"][::-1]
    assert [(each["action"], each["outcome"]) for each in entries] == [
        ("creditWallet", "OK"),
        ("createSubscriber", "OK"),
        ("creditWallet", "INVALID_INPUT"),
        ("revokeApiKey", "FORBIDDEN"),
    ]
    assert (entries[0]["arguments"]["amount"], entries[1]["arguments"]) == (
        "5",
        {"name": "[hidden]"},
    )
    assert shown["apiKeys"]["nodes"] == [
        {"name": "Desk", "ending": made["secret"][-4:], "scopes": ["SALES"], "revokedAt": None}
    ]
    for table in SQLModel.metadata.sorted_tables:
        assert made["secret"] not in str((await gateway.services.db.execute(table.select())).all())

    await operator.must("revokeApiKey", apiKeyId=key_id)
    assert (await desk.post("{ __typename }")).status_code == 401
