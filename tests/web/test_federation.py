import re

from tests.api.walking import household
from tests.support.client import codes, schema

KINDS = [kind.name for kind in schema().get_possible_types(schema().type_map["Node"])]
IDS = " ".join(f"... on {name} {{ id }}" for name in KINDS)
ENTITIES = f"query($all: [_Any!]!) {{ _entities(representations: $all) {{ __typename {IDS} }} }}"


async def test_every_node_is_an_entity_that_the_same_callers_see(gateway, operator, sandbox):
    home = await household(operator, sandbox)
    sdl = (await gateway.anonymous.data("{ _service { sdl } }"))["_service"]["sdl"]
    assert sorted(re.findall(r'type (\w+) implements Node @key\(fields: "id"\)', sdl)) == KINDS
    assert {"Subscriber", "Esim", "Package", "Order", "Wallet"} <= set(KINDS)

    providers = (await operator.data("{ providers { wallet { id } } }"))["providers"]
    references = [
        *(
            {"__typename": name, "id": home.values[name]} for name in KINDS if name != "CardPayment"
        ),  # no Stripe here
        {"__typename": "Package", "id": home.values["topUpPackage"]},
        {"__typename": "Wallet", "id": providers[0]["wallet"]["id"]},
    ]
    assert (await operator.data(ENTITIES, all=references))["_entities"] == references
    node = "query($id: ID!) { node(id: $id) { __typename id } }"
    for caller in (home.client, await operator.subscriber(credit=0), gateway.anonymous):
        together = await caller.raw(ENTITIES, all=references)
        alone = [await caller.raw(node, id=each["id"]) for each in references]
        assert together["data"]["_entities"] == [each["data"]["node"] for each in alone]
        assert codes(together) == [code for each in alone for code in codes(each)]

    good = {"__typename": "Esim", "id": home.values["Esim"]}
    bad = ["text", {}, good | {"id": 1}, good | {"id": "x\0"}, good | {"__typename": "Money"}]
    result = await home.client.raw(ENTITIES, all=[*bad, good | {"__typename": "Order"}, good])
    assert result["data"]["_entities"] == [None] * 6 + [good]
    assert codes(result) == ["INVALID_INPUT"] * 5

    qr_codes = "_entities(representations: %s) { ... on Esim { installation { qrCode } } }"
    written = f'{{__typename: "Esim", id: "{good["id"]}"}} ' * 300
    for query, variables in [
        (f"query($all: [_Any!]!) {{ {qr_codes % '$all'} }}", {"all": [good] * 300}),
        (f"query($all: [_Any!]! = [{written}]) {{ {qr_codes % '$all'} }}", {}),
        (f"{{ {qr_codes % f'[{written}]'} }}", {}),
    ]:
        assert codes(await home.client.raw(query, **variables)) == ["COST_LIMIT_EXCEEDED"]
