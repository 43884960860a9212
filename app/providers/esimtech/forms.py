"""The arguments of a named operation, and how they become its params.

Arguments carry the dialect's own names, except that an eSIM is always given by `iccid`.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainSerializer, StrictBool

from app.core.clock import as_utc
from app.core.iccid import normalize_iccid
from app.providers.esimtech.client import Client

Flag = StrictBool
Whole = Annotated[int, Field(strict=True, ge=0, lt=2**53)]
Days = Annotated[int, Field(strict=True, ge=1, le=36_500)]
Label = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Digits = Annotated[str, Field(pattern=r"^[0-9]{5,22}$")]
Iccid = Annotated[
    str, Field(pattern=r"^[0-9][0-9 -]{16,30}[Ff]?$"), AfterValidator(normalize_iccid)
]
Sum = Annotated[float, Field(gt=-1e9, lt=1e9)]
Price = Annotated[float, Field(ge=0, lt=1e9)]
Tadigs = Annotated[list[Annotated[str, Field(pattern=r"^[A-Z0-9]{5,6}$")]], Field(min_length=1)]
Time = Annotated[
    datetime,
    Field(ge=datetime.fromisoformat("2000-01-01"), lt=datetime.fromisoformat("3000-01-01")),
    PlainSerializer(lambda moment: f"{as_utc(moment):%Y-%m-%dT%H:%M:%S}"),
]

Given = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Form:
    fields: Mapping[str, Any]  # types by name; one that admits None is optional
    params: Callable[[Client, Given], Awaitable[Any]]


def plain(**fields: Any) -> Form:
    async def params(client: Client, given: Given) -> Given:
        return given

    return Form(fields, params)


def bare(name: str) -> Form:
    """The params are one number."""

    async def params(client: Client, given: Given) -> Any:
        return given[name]

    return Form({name: Whole}, params)


def own_reseller(key: str | None = None, /, **fields: Any) -> Form:
    """Our reseller id is filled in under this key or, with none, is the params.

    Under a key, a caller may name another reseller, such as one of their own customers.
    """

    async def params(client: Client, given: Given) -> Any:
        reseller = await client.reseller_id()
        return reseller if key is None else {key: reseller, **given}

    return Form({key: Whole | None, **fields} if key else fields, params)


def with_defaults(form: Form, **defaults: Any) -> Form:
    """For fields that the provider demands, and that have an obvious value."""

    async def params(client: Client, given: Given) -> Any:
        return await form.params(client, defaults | given)

    return Form(form.fields, params)


def over_template(form: Form, **fallbacks: Any) -> Form:
    """For fields that OCS demands in a change: unless given, they keep the template's value."""

    async def params(client: Client, given: Given) -> Any:
        if missing := [name for name in fallbacks if name not in given]:
            current = await client.raw_template(given["prepaidpackagetemplateid"])
            given = {name: current.get(name, fallbacks[name]) for name in missing} | given
        return await form.params(client, given)

    return Form(form.fields, params)


def account_or_own_reseller() -> Form:
    """The operation takes exactly one of the two."""

    async def params(client: Client, given: Given) -> Given:
        if "accountId" in given:
            return {"accountId": given["accountId"]}
        return given or {"resellerId": await client.reseller_id()}

    return Form({"accountId": Whole | None, "resellerId": Whole | None}, params)


def subscriber(key: str = "subscriber", /, **fields: Any) -> Form:
    """The eSIM is nested under this key."""

    async def params(client: Client, given: Given) -> Given:
        return {key: {"iccid": given.pop("iccid")}, **given}

    return Form({"iccid": Iccid, **fields}, params)


def subscriber_id() -> Form:
    """The operation takes no ICCID, so the subscriber is looked up first."""

    async def params(client: Client, given: Given) -> Given:
        return {"subscriberId": (await client.subscriber_with(given["iccid"])).id}

    return Form({"iccid": Iccid}, params)
