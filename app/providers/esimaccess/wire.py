"""The shapes of replies and of webhooks."""

from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from app.providers.transport import Reply
from app.providers.wire import Amount, Bytes, Count, Maybe, Text, Utc, Whole, Wire, parse

T = TypeVar("T")

# Text that is not set is "" or null.
Unset = Annotated[T | None, BeforeValidator(lambda value: None if value == "" else value)]
Listed = Annotated[list[T], BeforeValidator(lambda value: [] if value is None else value)]
Name = Annotated[Text, Field(min_length=1, max_length=200)]
Price = Annotated[Whole, Field(le=10**12)]  # in ten-thousandths of a dollar


def dollars(price: int | Decimal) -> Decimal:
    return Decimal(price).scaleb(-4)


class Shape(Wire):
    model_config = ConfigDict(alias_generator=to_camel)


S = TypeVar("S", bound=Shape)


def payload(shape: type[S], reply: Reply) -> S:
    return parse(shape, reply.body.get("obj"))


class Balance(Shape):
    balance: Amount


class Operator(Shape):
    operator_name: Unset[Text] = None
    network_type: Unset[Text] = None


class Place(Shape):
    location_name: Unset[Text] = None
    location_code: Unset[Text] = None
    operator_list: Listed[Operator] = Field(default_factory=list)


class Package(Shape):
    package_code: Name
    name: Name
    description: Maybe[Text] = None
    price: Price
    currency_code: Unset[Text] = None
    volume: Bytes
    duration: Annotated[Count, Field(ge=1, le=36_500)]
    duration_unit: Unset[Text] = None
    unused_valid_time: Maybe[Count] = None
    location: Text
    location_network_list: Maybe[list[Place]] = None
    active_type: Maybe[Count] = None
    sms_status: Maybe[Count] = None
    support_top_up_type: Maybe[Count] = None
    data_type: Count | None = None
    fup_policy: Maybe[Text] = None
    discount_rule_code: Unset[Name] = None


class Packages(Shape):
    package_list: list[Any]


class Tier(Shape):
    min_days: Count
    max_days: Count
    pay_ratio: Annotated[Amount, Field(gt=0, le=1)] | None = None


class ValidPeriod(Shape):
    start_time: Unset[Utc] = None
    end_time: Unset[Utc] = None


class DiscountRule(Shape):
    discount_rule_code: Text
    valid_period: ValidPeriod | None = None
    period_rule_list: Listed[Tier] = Field(default_factory=list)


class DiscountRules(Shape):
    rules: Listed[Any] = Field(alias="list")


class Receipt(Shape):
    order_no: Name


class HeldPackage(Shape):
    package_code: Unset[Name] = None
    package_name: Unset[Text] = None
    duration: Maybe[Count] = None
    create_time: Maybe[Unset[Utc]] = None


class Row(Shape):
    """One eSIM. While it is being issued, it may lack everything but its order's names."""

    order_no: Name
    transaction_id: Unset[Text] = None
    esim_tran_no: Unset[Name] = None
    iccid: Unset[Text] = None
    ac: Unset[Text] = None
    msisdn: Maybe[Text] = None
    apn: Maybe[Text] = None
    pin: Maybe[Text] = None
    esim_status: Unset[Text] = None
    smdp_status: Unset[Text] = None
    data_type: Count | None = None
    activate_time: Unset[Utc] = None
    expired_time: Maybe[Unset[Utc]] = None
    total_volume: Bytes | None = None
    total_duration: Count | None = None
    order_usage: Bytes | None = None
    package_list: Maybe[list[HeldPackage]] = None


class Pager(Shape):
    page_size: Maybe[Count] = None
    total: Maybe[Count] = None


class Rows(Shape):
    esim_list: Listed[Any]
    pager: Maybe[Pager] = None


class Content(Shape):
    order_no: Maybe[Name] = None
    transaction_id: Maybe[Name] = None
    esim_tran_no: Maybe[Name] = None
    iccid: Maybe[Name] = None


class Notification(Shape):
    notify_type: Annotated[Text, Field(pattern=r"^[\w.-]{1,100}$")]
    notify_id: Maybe[Name] = None
    content: Maybe[Content] = None
