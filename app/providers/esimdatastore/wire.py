"""The shapes of the provider's replies."""

from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from app.core.activation import ActivationCode
from app.providers.wire import Amount, Iccid, Maybe, Quantity, Text, Utc, Wire

# Only the form is checked, as the vendor's own examples have impossible version digits.
Uuid = Annotated[str, Field(pattern=r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")]
Keyword = Annotated[Text, AfterValidator(str.upper)]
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
    description: Maybe[Text] = None


class TopUpPlan(PlanTerms):
    plan_id: Uuid
    amount: Quantity
    amount_unit: Keyword
    coverage: list[Text]


class Order(Record):
    status: Keyword
    operation_type: Maybe[Keyword] = None
    plan_id: Maybe[Uuid] = None
    iccid: Maybe[Iccid] = None
    subscription_status: Maybe[Keyword] = None
    plan_price: Maybe[Quantity] = None
    provisioning_fee: Maybe[Quantity] = None
    sale_price: Maybe[Quantity] = None
    # Only its presence matters, and an unreadable time must not pass for an absent one.
    refund_requested_at: object = None
    refunded_amount: Maybe[Quantity] = None
    created_at: Maybe[Utc] = None


class Refund(Shape):
    order_id: Uuid
    status: Keyword
    refunded_amount: Maybe[Quantity] = None


class ListedEsim(Record):
    iccid: Iccid
    status: Maybe[Keyword] = None
    created_at: Maybe[Utc] = None


class LiveStatus(Shape):
    iccid: Maybe[Iccid] = None
    status: Maybe[Keyword] = None
    esim_qr: Maybe[Qr] = Field(default=None, repr=False)


class Esim(ListedEsim):
    esim_qr: Maybe[Qr] = Field(default=None, repr=False)
    live_status: Maybe[LiveStatus] = None


class Usage(Shape):
    iccid: Iccid | None = None
    used_amount: Quantity | None = None
    total_amount: Quantity
    amount_unit: Keyword
    status: Maybe[Keyword] = None
    activation_time: Maybe[Utc] = None
    expiry: Maybe[Utc] = None


class Balance(Shape):
    balance: Amount
