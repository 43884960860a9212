"""The shapes of replies. A list may come bare or wrapped, and an empty one may be null."""

from typing import Annotated, Any

from pydantic import AfterValidator, AliasChoices, BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from app.providers.errors import Garbled
from app.providers.wire import (
    Amount,
    Count,
    Iccid,
    Maybe,
    Quantity,
    Text,
    Utc,
    Whole,
    Wire,
    as_list,
)

Name = Annotated[Text, Field(min_length=1, max_length=255)]
Keyword = Annotated[Name, AfterValidator(str.lower)]
Currency = Annotated[str, Field(pattern=r"^[A-Za-z]{3}$"), AfterValidator(str.upper)]
Signed = Annotated[int, Field(strict=True, gt=-(2**53), lt=2**53)]  # -1 stands for unlimited
EmptyIsNone = BeforeValidator(lambda value: value or None)


def entries(body: Any, name: str) -> list[Any]:
    if not isinstance(body, dict):
        return as_list(body, name)
    if name not in body:  # which must not pass for an empty list: that would say "never landed"
        raise Garbled(f"unreadable reply: no {name}")
    return [] if body[name] is None else as_list(body[name], name)


class Shape(Wire):
    model_config = ConfigDict(alias_generator=to_camel)


class Organisation(Shape):
    """The reply also holds the API key, so it is never passed on."""

    balance: Amount
    currency: Currency


class Place(Shape):
    iso: Maybe[Name] = None
    name: Maybe[Name] = None
    region: Maybe[Name] = None


class Allowance(Shape):
    type: Keyword
    service: Maybe[Keyword] = None
    amount: Signed = 0
    unit: Maybe[Keyword] = None
    unlimited: bool = False


class Bundle(Shape):
    name: Name
    description: Maybe[Name] = None
    groups: Maybe[list[Name]] = None
    countries: list[Place] | None = None
    roaming_enabled: Annotated[Maybe[list[Place]], EmptyIsNone] = None
    data_amount: Signed  # in MB
    duration: Count
    autostart: Maybe[bool] = None
    unlimited: bool = False
    price: Quantity
    billing_type: Maybe[Keyword] = None
    profile_name: Maybe[Name] = None
    allowances: Maybe[list[Allowance]] = None


class Validation(Shape):
    valid: bool
    total: Quantity
    currency: Currency


class Issued(Shape):
    iccid: Iccid


class Line(Shape):
    type: Keyword
    item: Maybe[Name] = None
    quantity: Maybe[Count] = None
    price_per_unit: Maybe[Quantity] = None
    esims: Maybe[list[Issued]] = None
    iccids: Maybe[list[Iccid]] = None

    @property
    def issued(self) -> list[str]:
        return [each.iccid for each in self.esims or ()] or self.iccids or []


class Order(Shape):
    order_reference: Name
    status: Maybe[Keyword] = None
    total: Maybe[Quantity] = None
    currency: Maybe[Currency] = None
    assigned: Maybe[bool] = None
    lines: Maybe[list[Line]] = Field(None, alias="order")
    source_ip: Maybe[Name] = Field(None, alias="sourceIP")

    @property
    def bundles(self) -> list[Line]:
        """Deposits and the like are lines too."""
        return [line for line in self.lines or () if line.type == "bundle"]

    @property
    def iccids(self) -> list[str]:
        return [iccid for line in self.bundles for iccid in line.issued]


class ListedOrder(Order):
    created: Utc = Field(validation_alias=AliasChoices("createdDate", "createDate"))
    lines: list[Line] | None = Field(alias="order")


class ListedEsim(Shape):
    iccid: Iccid
    customer_ref: Text | None = None
    state: Maybe[Keyword] = None
    assigned_date: Maybe[Utc] = None
    physical: Maybe[bool] = None


class Esim(ListedEsim):
    matching_id: Maybe[Name] = Field(None, repr=False)
    smdp_address: Maybe[Name] = None
    profile_status: Maybe[Keyword] = None
    first_installed_date_time: Maybe[Whole] = None  # in epoch milliseconds, and 0 for never
    profile_name: Maybe[Name] = None
    pin: Maybe[Name] = Field(None, repr=False)
    msisdn: Maybe[Annotated[str, Field(pattern=r"^\+?[0-9]{5,15}$")]] = None


class Assignment(Shape):
    id: Name
    assignment_reference: Maybe[Name] = None
    bundle_state: Keyword
    # On an unlimited bundle these two are the day's full-speed quota.
    initial_quantity: Signed
    remaining_quantity: Signed
    unlimited: bool = False
    start_time: Maybe[Utc] = None
    end_time: Maybe[Utc] = None


class HeldBundle(Shape):
    name: Name
    description: Maybe[Name] = None
    assignments: list[Assignment] | None = None


class Compatibility(Shape):
    compatible: bool


class Suspension(Shape):
    suspended: bool


class Acknowledgement(Shape):
    status: Annotated[Text, AfterValidator(str.lower)]


class Event(Shape):
    name: Keyword
    bundle_name: Maybe[Name] = None
    date: Utc


class Notification(Shape):
    kind: Name = Field(validation_alias=AliasChoices("alertType", "event"))
    iccid: Maybe[Iccid] = None
