"""Builds operations from the schema itself, so that a new field is tested without being listed."""

import json
import re
from dataclasses import dataclass

from graphql import get_named_type, get_nullable_type, is_enum_type, is_leaf_type, is_list_type

from app.payments.tables import CARD_PAYMENT
from tests.support.client import key, schema


@dataclass
class Household:
    """A subscriber with something of everything, and the ids that arguments should name."""

    client: object
    values: dict
    secrets: set


async def household(operator, sandbox):
    details = {"externalId": "crm-4711", "name": "Private Name", "email": "private@example.com"}
    client = await operator.subscriber(**details)
    package = await operator.package("esimtech")
    order = await client.buy(package)
    esim = order["esim"]
    await client.must("renameEsim", esimId=esim["id"], nickname="Private nickname")
    [top_up, *_] = await client.top_up_packages(esim)
    code = (await client.esim(esim, "installation { matchingId }"))["installation"]["matchingId"]
    wallet = (await client.data("{ me { wallet { id } } }"))["me"]["wallet"]
    values = {
        "Subscriber": client.id,
        "Esim": esim["id"],
        "Order": order["id"],
        "Wallet": wallet["id"],
        "Package": package["id"],
        **dict.fromkeys(("CardPayment", "paymentId"), CARD_PAYMENT.new()),  # see tests/payments
        "topUpPackage": top_up["id"],
        "subscriberId": client.id,
        "esimId": esim["id"],
        "esimIds": [esim["id"]],
        "orderId": order["id"],
        "packageId": package["id"],
        "iccid": esim["iccid"],
        "externalId": details["externalId"],
    }
    ids = {client.id, esim["id"], order["id"], wallet["id"], top_up["id"]}
    return Household(
        client, values, ids | {*details.values(), "Private nickname", esim["iccid"], code}
    )


_BY_NAME = {
    "month": "2026-01",
    "url": "https://127.0.0.1/",
    "provider": "nxtl",
    "countries": ["JP"],
    "stops": [{"country": "JP", "days": 1, "dataBytes": 1}],
}
_BY_TYPE = {"String": "text", "ID": "none", "Int": 1, "Decimal": "1", "Boolean": False}


def value_for(name, kind, values):
    named = get_named_type(kind)
    if name in values or name in _BY_NAME:
        return (_BY_NAME | values)[name]
    if name == "idempotencyKey":
        return key()
    one = next(iter(named.values)) if is_enum_type(named) else _BY_TYPE[named.name]
    return [one] if is_list_type(get_nullable_type(kind)) else one


def input_for(mutation, values):
    """Every required field, and every id."""
    fields = get_named_type(schema().mutation_type.fields[mutation].args["input"].type).fields
    return {
        name: value_for(name, field.type, values)
        for name, field in fields.items()
        if str(field.type).endswith("!") or name == "subscriberId"
    }


def _literal(value):
    """JSON without the quotes around keys."""
    return re.sub(r'"(\w+)":', r"\1:", json.dumps(value))


def call(name, field, values):
    """`name(arguments) { every plain field }`."""
    named = get_named_type(field.type)
    given = {
        argument: values.get(named.name, "none")
        if argument == "id"
        else value_for(argument, each.type, values)
        for argument, each in field.args.items()
        if str(each.type).endswith("!") or argument == "id"
    }
    arguments = ", ".join(f"{argument}: {_literal(value)}" for argument, value in given.items())
    return f"{name}{f'({arguments})' if arguments else ''} {leaves(named)}"


def leaves(kind):
    if is_leaf_type(kind):
        return ""
    plain = [
        name
        for name, field in kind.fields.items()
        if is_leaf_type(get_named_type(field.type)) and "Needs an API key" not in field.description
    ]
    nodes = kind.fields.get("nodes")
    inner = f"nodes {leaves(get_named_type(nodes.type))}" if nodes else ""
    return f"{{ __typename {' '.join(plain)} {inner} }}"


def every_read(values):
    """By `Type.field`, a query for each root field and for each field of each Node."""
    reads = {
        f"Query.{name}": f"{{ {call(name, field, values)} }}"
        for name, field in schema().query_type.fields.items()
        if name != "_entities"
    }
    kinds = schema().get_possible_types(schema().type_map["Node"])
    references = " ".join(f'{{__typename: "{k.name}", id: "{values[k.name]}"}}' for k in kinds)
    selections = " ".join(f"... on {kind.name} {{ id }}" for kind in kinds)
    reads["Query._entities"] = (
        f"{{ _entities(representations: [{references}]) {{ {selections} }} }}"
    )
    for kind in kinds:
        for name, field in kind.fields.items():
            selection = f"... on {kind.name} {{ {call(name, field, values)} }}"
            reads[f"{kind.name}.{name}"] = (
                f'{{ node(id: "{values[kind.name]}") {{ {selection} }} }}'
            )
    return reads
