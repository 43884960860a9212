"""Bad input gets a typed error that names the field, and changes nothing."""

from graphql import get_named_type

from tests.api.walking import household, input_for
from tests.support.client import codes, schema


def blamed(payload):
    return [(error["code"], error["field"]) for error in payload["errors"]]


async def test_bad_amounts_and_keys(operator, subscriber):
    good = {"subscriberId": subscriber.id, "amount": "12.50", "idempotencyKey": "k"}
    for field, values in {
        "amount": [0, "0.00", -5, "NaN", "Infinity", "1.005", 0.001, "1e40", "1e-999999"],
        "idempotencyKey": ["", "   ", "k" * 201, "a\0b"],
        "description": ["a\0b", "x" * 501],
        "subscriberId": ["", "1", subscriber.id.upper(), subscriber.id.replace("sub", "ord")],
    }.items():
        for value in values:
            payload = await operator.mutate("creditWallet", **good | {field: value})
            assert blamed(payload) == [("INVALID_INPUT", field)], value
    for value in ("ten", True, [1], "1,50"):
        result = await operator.try_mutate("creditWallet", **good | {"amount": value})
        assert codes(result) == ["INVALID_INPUT"]
        assert "amount" in result["errors"][0]["message"]
    assert await subscriber.wallet() == (100, 0)

    for spelling in ("12.50", 12.5, "12.500"):  # one credit, three times over
        await operator.must("creditWallet", **good | {"amount": spelling})
    conflict = await operator.mutate("creditWallet", **good | {"amount": 13})
    assert blamed(conflict) == [("IDEMPOTENCY_CONFLICT", "idempotencyKey")]
    literal = await operator.data(f"""mutation {{
      creditWallet(input: {{
        subscriberId: "{subscriber.id}", amount: 99999999.99, idempotencyKey: "big"
      }}) {{ wallet {{ balance {{ amount }} }} }}
    }}""")
    assert literal["creditWallet"]["wallet"]["balance"] == {"amount": "100000112.49"}


async def test_a_nul_in_any_text_of_any_mutation(operator, sandbox):
    home = await household(operator, sandbox)
    for name, mutation in schema().mutation_type.fields.items():
        for field, declared in get_named_type(mutation.args["input"].type).fields.items():
            if get_named_type(declared.type).name in ("String", "ID"):
                value = ["a\0b"] if "[" in str(declared.type) else "a\0b"
                payload = await operator.mutate(
                    name, **input_for(name, home.values) | {field: value}
                )
                assert payload["errors"], (name, field)
    assert (await home.client.esim({"id": home.values["Esim"]}))["status"] == "READY"


async def test_bad_orders(operator, subscriber, sandbox):
    package = await operator.package("esimfly")
    mine, other = [(await subscriber.buy(package))["esim"] for _ in range(2)]
    before = await subscriber.wallet()
    [foreign, *_] = await subscriber.top_up_packages(other)

    for field, value, code in [
        ("packageId", mine["id"], "INVALID_INPUT"),
        ("packageId", "pkg_" + "0" * 24, "NOT_FOUND"),
        ("packageId", foreign["id"], "NOT_FOUND"),
        ("waitSeconds", 31, "INVALID_INPUT"),
        ("waitSeconds", -1, "INVALID_INPUT"),
        ("maxPrice", "NaN", "INVALID_INPUT"),
        ("idempotencyKey", "", "INVALID_INPUT"),
    ]:
        assert blamed(await subscriber.purchase(package, **{field: value})) == [(code, field)]
    assert blamed(await operator.purchase(package)) == [("INVALID_INPUT", "subscriberId")]
    for wrong in (foreign, package):
        assert blamed(await subscriber.top_up(mine, wrong)) == [("INVALID_INPUT", "packageId")]
    assert await subscriber.wallet() == before
    assert len(await sandbox.sales("esimfly")) == 2


async def test_bad_arguments_of_queries(operator, subscriber):
    cursors = await operator.data(
        "{ packages { pageInfo { endCursor } } subscribers { pageInfo { endCursor } } }"
    )
    by_price, of_subscribers = (each["pageInfo"]["endCursor"] for each in cursors.values())
    for field, query in [
        ("id", 'node(id: "nonsense") { id }'),
        ("id", f'esim(id: "{subscriber.id}") {{ id }}'),
        ("id", f'order(id: "{subscriber.id}") {{ id }}'),
        ("id", f'package(id: "{subscriber.id}") {{ id }}'),
        ("id", "subscriber { id }"),
        ("iccid", 'esim(iccid: "8.91E+18") { id }'),
        ("first", "orders(first: 0) { totalCount }"),
        ("first", "packages(first: 101) { totalCount }"),
        ("after", 'esims(after: "nonsense") { totalCount }'),
        ("after", f'orders(after: "{of_subscribers}") {{ totalCount }}'),
        ("after", f'packages(after: "{by_price}", sort: DATA) {{ totalCount }}'),
        ("search", r'subscribers(search: "a\u0000") { totalCount }'),
        ("externalId", r'subscriber(externalId: "a\u0000") { id }'),
        ("countries", 'packages(filter: {countries: ["Atlantis"]}) { totalCount }'),
        ("maxPrice", "packages(filter: {maxPrice: -1}) { totalCount }"),
        ("provider", 'esims(filter: {provider: "acme"}) { totalCount }'),
        ("locale", 'destinations { name(locale: "../en") }'),
        (
            "currency",
            'packages(first: 1) { nodes { price { converted(currency: "XYZ") { amount } } } }',
        ),
    ]:
        [error] = (await operator.raw(f"{{ {query} }}"))["errors"]
        assert (error["extensions"]["code"], error["extensions"]["field"]) == (
            "INVALID_INPUT",
            field,
        )


async def test_what_people_type_works(operator):
    subscriber = await operator.subscriber(externalId=" crm_1 ", name="Élodie 100%")
    await operator.subscriber(externalId="crmx1", name="O'Neil; DROP TABLE --")
    esim = (await subscriber.buy(await operator.package("nxtl")))["esim"]

    for search, found in {
        "%": 1,
        "m_1": 1,
        "ÉLODIE": 1,
        "élodie": 1,
        "o'neil;": 1,
        "\\": 0,
        "crm": 2,
    }.items():
        result = await operator.data(
            "query($s: String) { subscribers(search: $s) { totalCount } }", s=search
        )
        assert result["subscribers"]["totalCount"] == found, search
    spaced = " ".join(esim["iccid"][at : at + 4] for at in range(0, 20, 4))
    for typed in (spaced, f"{esim['iccid']}F", f"{esim['iccid']}f "):
        found = await subscriber.data("query($i: String) { esim(iccid: $i) { id } }", i=typed)
        assert found["esim"]["id"] == esim["id"]
    taken = await operator.mutate("createSubscriber", externalId="crm_1")
    assert blamed(taken) == [("ALREADY_EXISTS", "externalId")]
