"""The shapes of replies. Key casing and data units change from one endpoint to the next."""

from datetime import date
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, AliasChoices, AliasPath, Field

from app.providers.transport import Reply
from app.providers.wire import Amount, Count, Maybe, Quantity, Text, Utc, Wire, parse

W = TypeVar("W", bound=Wire)

Name = Annotated[Text, Field(min_length=1, max_length=255)]
StatusWord = Annotated[Name, AfterValidator(str.upper)]
Currency = Annotated[str, Field(pattern=r"^[A-Za-z]{3}$"), AfterValidator(str.upper)]


def payload(shape: type[W], reply: Reply, key: str = "data") -> W:
    """One member of a reply that has passed `check`, and so is a JSON object."""
    return parse(shape, reply.body.get(key))


class Listing(Wire):
    entries: list[Any] = Field(validation_alias=AliasChoices("packages", "esims", "orders"))
    pages: Count = Field(
        validation_alias=AliasChoices(
            AliasPath("pagination", "total_pages"), AliasPath("pagination", "totalPages")
        )
    )


class Balance(Wire):
    balance: Amount
    currency: Currency


class Features(Wire):
    voice_minutes: Maybe[Count | Literal["unlimited"]] = None
    sms_count: Maybe[Count | Literal["unlimited"]] = None
    is_rechargeable: Maybe[bool] = None


class OwnNetwork(Wire):
    network_name: Maybe[Name] = None
    network_type: Maybe[Name] = None
    country_iso2: Maybe[Name] = None


class Operator(Wire):
    name: Maybe[Name] = Field(None, alias="operatorName")
    network_type: Maybe[Name] = Field(None, alias="networkType")


class Location(Wire):
    name: Name = Field(alias="locationName")
    operators: Maybe[list[Operator]] = Field(None, alias="operatorList")


class Package(Wire):
    package_code: Name
    name: Name
    region: Maybe[Name] = None
    type: Maybe[StatusWord] = None
    data_amount_gb: Maybe[Quantity] = None
    is_unlimited: bool = False
    validity_days: Maybe[Count] = None
    cost: Quantity | None = None
    currency: Currency
    features: Maybe[Features] = None
    countries: Maybe[list[Text]] = None
    networks: Maybe[list[OwnNetwork]] = None
    locations: Maybe[list[Location]] = Field(None, alias="locationNetworkList")
    activation_policy: Maybe[StatusWord] = None
    daily_data_gb: Maybe[Quantity] = None
    notes: Maybe[list[Maybe[Text]]] = None
    # On a phone line, `data_amount_gb` can be used only in the country of its number.
    home: Maybe[Name] = Field(None, validation_alias=AliasPath("phone_number", "country"))
    roaming_data_gb: Maybe[Quantity] = Field(
        None,
        validation_alias=AliasChoices(
            AliasPath("roaming", "data_gb"), AliasPath("data_breakdown", "roaming_data_gb")
        ),
    )


class Issued(Wire):
    """An eSIM as an order shows it."""

    iccid: Maybe[Name] = None
    pending: bool | None = Field(None, alias="isPending")
    status: Maybe[StatusWord] = None
    lpa: Maybe[Text] = Field(None, alias="lpaString", repr=False)
    apple_link: Maybe[Text] = Field(None, alias="directAppleInstallUrl", repr=False)


class Receipt(Wire):
    """The answer to an order or a top-up. `profit` is left out: it is no charge."""

    reference: Name = Field(alias="orderReference")
    status: Maybe[StatusWord] = None
    amount: Maybe[Quantity] = None
    final_price: Maybe[Quantity] = None
    currency: Maybe[Currency] = None
    esims: Maybe[list[Issued]] = None


class Order(Wire):
    """A lookup, which holds very little while the order is running."""

    status: Maybe[StatusWord] = None
    amount: Maybe[Quantity] = None
    final_price: Maybe[Quantity] = Field(None, alias="finalPrice")
    esim: Issued | None = None
    details: Any = None  # only while a top-up is running


class ListedOrder(Wire):
    order_reference: Name
    package_name: Maybe[Name] = None
    package_code: Maybe[Name] = None
    amount: Maybe[Quantity] = None
    currency: Maybe[Currency] = None
    status: Maybe[StatusWord] = None
    created_at: Maybe[Utc] = None
    esim: Maybe[Issued] = None


class Data(Wire):
    total_mb: Maybe[Quantity] = None
    used_mb: Maybe[Quantity] = None
    is_unlimited: bool


class Validity(Wire):
    activated_at: Maybe[Utc] = None
    expires_at: Maybe[Utc] = None
    is_expired: Maybe[bool] = None


class Usage(Wire):
    iccid: Maybe[Name] = Field(None, validation_alias=AliasPath("esim", "iccid"))
    status: Maybe[StatusWord] = Field(None, validation_alias=AliasPath("esim", "status"))
    data: Data
    validity: Maybe[Validity] = None


class ManualInstallation(Wire):
    lpa_format: Maybe[Text] = Field(None, repr=False)
    smdp_address: Maybe[Name] = None
    activation_code: Maybe[Name] = Field(None, repr=False)


class ListedEsim(Wire):
    iccid: Text | None
    is_pending: Maybe[bool] = None
    package_code: Maybe[Name] = None
    status: Maybe[StatusWord] = None
    esim_status: Maybe[StatusWord] = None
    profile_status: Maybe[StatusWord] = None
    data: Maybe[Data] = None
    validity: Maybe[Validity] = None
    manual_installation: Maybe[ManualInstallation] = None
    install_pin: Maybe[Name] = Field(None, repr=False)
    sim_pin: Maybe[Name] = Field(None, repr=False)
    phone_number: Maybe[Name] = None
    apn: Maybe[Name] = None
    created_at: Maybe[Utc] = None


class CancelResult(Wire):
    iccid: Text
    success: bool


class Cancelled(Wire):
    cancel_results: list[CancelResult]
    balance_credited: Maybe[bool] = None
    refunded_amount: Maybe[Quantity] = None
    currency: Maybe[Currency] = None


class Suspension(Wire):
    action: Literal["suspend", "activate"]


class Attachment(Wire):
    operator: Maybe[Name] = None
    mcc: Maybe[Name] = None
    mnc: Maybe[Name] = None
    country: Maybe[Name] = None
    country_iso2: Maybe[Name] = None
    connection_type: Maybe[Name] = None


class Live(Wire):
    status: Maybe[Name] = None
    esim_status: Maybe[StatusWord] = None
    profile: Maybe[StatusWord] = None
    last_network: Maybe[Attachment] = None
    last_usage_date: Maybe[Utc] = None
    model: Maybe[Name] = Field(None, validation_alias=AliasPath("device", "model"))
    imei: Maybe[Name] = Field(None, validation_alias=AliasPath("device", "imei"))


class Day(Wire):
    day: date = Field(alias="date")
    data_mb: Maybe[Quantity] = None


class CountryTotal(Wire):
    country: Maybe[Name] = None
    data_mb: Maybe[Quantity] = None


class Report(Wire):
    daily_usage: list[Day]
    by_country: list[CountryTotal]


class Events(Wire):
    events: list[Any]


class Event(Attachment):
    time: Utc
    event_type: Name
    req_type: Maybe[Name] = None
    data_response: Maybe[Name] = None
    is_allowed: Maybe[bool] = None


class Subscription(Wire):
    secret: Name = Field(repr=False)
    events: Maybe[list[Name]] = None


class Notification(Wire):
    event: Name
    iccid: Maybe[Name] = Field(None, validation_alias=AliasPath("data", "iccid"))
    reference: Maybe[Name] = Field(None, validation_alias=AliasPath("data", "order_reference"))
