"""The shapes of the provider's replies."""

from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic.alias_generators import to_camel

from app.core.activation import ActivationCode
from app.core.iccid import is_iccid
from app.providers.wire import Amount, Text, Utc, Wire

T = TypeVar("T")


def _none_if_unreadable(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    try:
        return validate(value)
    except (ValueError, ArithmeticError):
        return None


def _iccid(text: str) -> str:
    if not is_iccid(text):
        raise ValueError("not an ICCID")
    return text


def _not_negative(amount: Decimal) -> Decimal:
    if amount < 0:
        raise ValueError("negative")
    return amount


# A field that is not worth losing the reply for: a paid order must settle without it.
Detail = Annotated[T | None, WrapValidator(_none_if_unreadable)]

# Only the form is checked, as the vendor's own examples have impossible version digits.
Uuid = Annotated[str, Field(pattern=r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")]
Iccid = Annotated[Text, AfterValidator(_iccid)]
Keyword = Annotated[Text, AfterValidator(str.upper)]
Quantity = Annotated[Amount, AfterValidator(_not_negative)]
Qr = Annotated[str, AfterValidator(lambda text: ActivationCode.parse(text).text)]


class Shape(Wire):
    model_config = ConfigDict(alias_generator=to_camel)


class Record(Shape):
    id: Uuid


class PlanTerms(Shape):
    """What plans and top-up plans spell alike."""

    name: Text
    duration: Quantity
    duration_unit: Keyword
    price: Quantity
    provisioning_fee: Quantity


class Plan(Record, PlanTerms):
    data_amount: Quantity
    data_amount_unit: Keyword
    coverage: Text


class TopUpPlan(PlanTerms):
    plan_id: Uuid
    amount: Quantity
    amount_unit: Keyword
    coverage: list[Text]


class Order(Record):
    status: Keyword
    operation_type: Detail[Keyword] = None
    plan_id: Detail[Uuid] = None
    iccid: Detail[Iccid] = None
    subscription_status: Detail[Keyword] = None
    plan_price: Detail[Quantity] = None
    provisioning_fee: Detail[Quantity] = None
    sale_price: Detail[Quantity] = None
    # Only its presence matters, and an unreadable time must not pass for an absent one.
    refund_requested_at: object = None
    refunded_amount: Detail[Quantity] = None
    created_at: Detail[Utc] = None


class Refund(Shape):
    order_id: Uuid
    status: Keyword
    refunded_amount: Detail[Quantity] = None


class ListedEsim(Record):
    iccid: Iccid
    status: Detail[Keyword] = None
    created_at: Detail[Utc] = None


class LiveStatus(Shape):
    status: Detail[Keyword] = None
    esim_qr: Detail[Qr] = Field(default=None, repr=False)


class Esim(ListedEsim):
    esim_qr: Detail[Qr] = Field(default=None, repr=False)
    live_status: Detail[LiveStatus] = None


class Usage(Shape):
    used_amount: Quantity | None = None
    total_amount: Quantity
    amount_unit: Keyword
    status: Detail[Keyword] = None
    activation_time: Detail[Utc] = None
    expiry: Detail[Utc] = None


class Balance(Shape):
    balance: Amount
