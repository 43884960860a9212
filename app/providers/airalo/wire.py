"""The shapes of Airalo's replies. A number may come as text, which pydantic reads either way."""

from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from app.core.activation import ActivationCode
from app.providers.wire import Amount, Count, Iccid, Maybe, Quantity, Text, Utc, Wire

T = TypeVar("T")


def _rows(value: Any) -> Any:
    """From the second page on, PHP writes a list as an object keyed by row number."""
    numbered = isinstance(value, dict) and all(key.isdecimal() for key in value)
    return list(value.values()) if numbered else value


Rows = Annotated[list[Any], BeforeValidator(_rows)]
Number = Annotated[str, Field(pattern=r"^[0-9]{1,18}$")]
Code = Annotated[Text, Field(min_length=1, max_length=200)]
Lowered = Annotated[Text, AfterValidator(str.lower)]
Raised = Annotated[Text, AfterValidator(str.upper)]
Qr = Annotated[str, AfterValidator(lambda text: ActivationCode.parse(text).text)]


class Envelope(Wire, Generic[T]):
    data: T


class Token(Wire):
    access_token: str = Field(pattern=r"^[!-~]+$", repr=False)
    expires_in: Maybe[Count] = None


class Credit(Wire):
    amount: Amount
    currency: Annotated[Raised, Field(pattern=r"^[A-Za-z]{3}$")]


class Account(Wire):
    available: Credit = Field(alias="availableBalance")


class Balances(Wire):
    balances: Account | list[Account]


class Links(Wire):
    next: str | None = None


class Paging(Wire):
    current_page: Count | None = None
    last_page: Count | None = None
    total: Maybe[Count] = None


class Pricing(Wire):
    model: Lowered | None = None
    discount_percentage: Maybe[Annotated[Quantity, Field(lt=100)]] = None


class Listing(Wire):
    data: Rows
    links: Maybe[Links] = None
    meta: Maybe[Paging] = None
    pricing: Maybe[Pricing] = None


class Place(Wire):
    """A country, or a region, whose `country_code` is blank."""

    title: Text
    country_code: Text | None = None
    operators: Rows


class Country(Wire):
    country_code: Maybe[Text] = None


class Carrier(Wire):
    name: Text
    types: Maybe[list[Text]] = None


class Coverage(Wire):
    name: Maybe[Text] = None
    code: Maybe[Text] = None
    networks: Maybe[list[Maybe[Carrier]]] = None


class Operator(Wire):
    activation_policy: Maybe[Lowered] = None
    rechargeability: Maybe[bool] = None
    is_kyc_verify: Maybe[bool] = None
    install_window_days: Maybe[Count] = None
    topup_grace_window_days: Maybe[Count] = None
    info: Maybe[list[Maybe[Text]]] = None
    other_info: Maybe[Text] = None
    warning: Maybe[Text] = None
    countries: tuple[Country, ...] = ()
    coverages: Maybe[list[Maybe[Coverage]]] = None
    packages: Rows


class Terms(Wire):
    """What a package is, in the catalogue and in an eSIM's history alike."""

    id: Code
    title: Maybe[Text] = None
    is_unlimited: bool | None = None
    amount: Maybe[Quantity] = None  # MB; meaningless when unlimited


class Package(Terms):
    type: Lowered
    day: Annotated[Count, Field(ge=1, le=36_500)]
    price: Annotated[Quantity, Field(gt=0)]  # retail, and the least that we may sell it for
    net_price: Maybe[Annotated[Quantity, Field(gt=0)]] = None
    voice: Maybe[Count] = None
    text: Maybe[Count] = None
    short_info: Maybe[Text] = None
    fair_usage_policy: Maybe[Text] = None


class Status(Wire):
    slug: Lowered


class OrderHead(Wire):
    id: Number
    package_id: Maybe[Code] = None
    description: Text | None = None


class Sim(Wire):
    id: Number
    iccid: Iccid
    created_at: Maybe[Utc] = None
    qrcode: Maybe[Qr] = Field(default=None, repr=False)
    lpa: Maybe[Text] = None  # only the SM-DP+ host
    matching_id: Maybe[Text] = Field(default=None, repr=False)
    confirmation_code: Maybe[Text] = Field(default=None, repr=False)
    apn_value: Maybe[Text] = None
    msisdn: Maybe[Text] = None
    recycled: Maybe[bool] = None
    simable: Maybe[OrderHead] = None


class Order(OrderHead):
    type: Maybe[Lowered] = None
    package: Maybe[Text] = None
    quantity: Maybe[Count] = None
    currency: Maybe[Annotated[Raised, Field(pattern=r"^[A-Za-z]{3}$")]] = None
    pricing_model: Maybe[Lowered] = None
    net_price: Maybe[Quantity] = None
    total_amount_paid: Maybe[Quantity] = None
    created_at: Maybe[Utc] = None
    status: Status | None = None
    sims: list[Sim] | None = None


class Usage(Wire):
    status: Raised
    total: Quantity | None = None
    remaining: Quantity | None = None
    is_unlimited: bool | None = None
    expired_at: Maybe[Utc] = None


class HistoryRow(Wire):
    id: Number
    status: Raised
    remaining: Quantity | None = None
    activated_at: Maybe[Utc] = None
    expired_at: Maybe[Utc] = None
    package: Terms


class RefundRequest(Wire):
    refund_id: Code


class Device(Wire):
    os: Maybe[Lowered] = None
    brand: Code
    name: Code


class Event(Wire):
    iccid: Maybe[Iccid] = None
    level: Maybe[Text] = None
    remaining: Maybe[Amount] = None
    request_id: Maybe[Text] = None
