"""The replies' shapes. Absent, null and empty all mean the same here."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import AliasPath, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.alias_generators import to_camel

from app.providers.wire import Amount, Bytes, Count, Maybe, Text, Utc, Whole, Wire

Id = Annotated[int, Field(strict=True, ge=0, lt=2**63)]
_BLANKS = (None, "", "N/A")
_DATA = "33"  # the usage type; `qty` totals add seconds and messages to the bytes


class Shape(Wire):
    model_config = ConfigDict(alias_generator=to_camel)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {name: value for name, value in data.items() if value not in _BLANKS}


def _decimal_point(value: Any) -> Any:
    return value.replace(",", ".") if isinstance(value, str) else value


class Reseller(Shape):
    id: Id


class Funds(Shape):
    balance: Annotated[Amount, BeforeValidator(_decimal_point)]


class StockLevel(Shape):
    status_num: int
    count: Count


class SponsorStock(Shape):
    levels: list[StockLevel] | None = Field(None, validation_alias=AliasPath("esim", "status"))


class AccountStock(Shape):
    id: Id
    sponsor: list[SponsorStock] = Field(default_factory=list)

    def count(self, status: int | None = None) -> int:
        levels = (level for sponsor in self.sponsor for level in sponsor.levels or ())
        return sum(level.count for level in levels if status in (None, level.status_num))


class Sponsor(Shape):
    id: Id
    prefix: Text


class NetworkProfile(Shape):
    id: Id
    reseller_id: Id | None = None


class Operator(Shape):
    country_iso2: Text = ""
    operator_name: Text = ""


class Zone(Shape):
    zone_id: Id
    operators: tuple[Operator, ...] = ()


class Template(Shape):
    id: Id = Field(alias="prepaidpackagetemplateid")
    name: Text = Field("", alias="prepaidpackagetemplatename")
    user_ui_name: Text = ""
    zone_id: Id | None = Field(None, alias="locationzoneid")
    zone_name: Text | None = Field(
        None, validation_alias=AliasPath("rdbLocationZones", "locationzonename")
    )
    data_bytes: Bytes | None = Field(None, alias="databyte")
    call_seconds: Count | None = Field(None, alias="mocsecond")
    messages: Count | None = Field(None, alias="mosmsnumber")
    days: Count | None = Field(None, alias="perioddays")
    cost: Amount | None = Field(None, ge=0)
    deleted: bool = False
    esim_sponsor: Id | None = None
    recurring: bool = False
    nb_occurrence: Count | None = None
    recurring_periodicity_type: Count | None = None
    recurring_periodicity_frequency: Count | None = None
    throttling_active: Maybe[bool] = None
    # Up to four pairs: the percentage of the data used, and the speed from there on in kbit/s.
    throttling: Maybe[dict[Count, Count]] = None

    @model_validator(mode="before")
    @classmethod
    def _pair_thresholds(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        pairs = (
            (data.get(f"throttlingThreshold{n}Perc"), data.get(f"throttlingThreshold{n}Limit"))
            for n in range(1, 5)
        )
        return data | {"throttling": {at: kbps for at, kbps in pairs if type(at) is int and kbps}}


class Imsi(Shape):
    imsi: Text = ""
    iccid: Text = ""


class PhoneNumber(Shape):
    id: Id = 0
    phone_number: Annotated[str, Field(pattern=r"^\+?[0-9]{5,15}$")]


class StatusChange(Shape):
    id: Id
    status: Text


class Sim(Shape):
    id: Id | None = None
    esim: bool = False
    status: Text = ""
    smdp_server: Text = ""
    activation_code: Text = Field("", repr=False)
    confirmation_code: Text | None = Field(None, repr=False)
    pin1: Maybe[Text] = Field(None, repr=False)
    affectation_date_utc: Utc | None = None


class NetworkInfo(Shape):
    last_mcc: Count | None = None
    last_mnc: Count | None = None
    last_rat: Text | None = None
    last_imei: Text | None = None


class Subscriber(Shape):
    id: Id = Field(alias="subscriberId")
    imsi_list: tuple[Imsi, ...] = ()
    phone_number_list: Maybe[tuple[PhoneNumber, ...]] = None
    history: tuple[StatusChange, ...] = Field((), alias="status")
    sim: Sim = Sim()
    network_info: NetworkInfo | None = None
    last_usage_date: Utc | None = None
    allowed_data: bool | None = None
    allowed_moc: bool | None = None
    allowed_mtc: bool | None = None
    allowed_mosms: bool | None = None

    @property
    def iccid(self) -> str:
        return next((each.iccid for each in self.imsi_list if each.iccid), "")

    @property
    def imsi(self) -> str:
        return next((each.imsi for each in self.imsi_list if each.imsi), "")

    @property
    def phone_number(self) -> str | None:
        latest = max(self.phone_number_list or (), key=lambda each: each.id, default=None)
        return f"+{latest.phone_number.removeprefix('+')}" if latest else None

    @property
    def state(self) -> str | None:
        """The history is unordered, and its highest id is current."""
        return max(self.history, key=lambda change: change.id).status if self.history else None

    @property
    def state_letters(self) -> str:
        """For comparing: how END_OF_LIFE reads back is not documented."""
        return re.sub("[^a-z]", "", (self.state or "").lower())


class SubscriberList(Shape):
    subscriber_list: list[Any] = Field(default_factory=list, repr=False)
    has_more: bool = False
    nb_found: Count = 0


class Package(Shape):
    id: Id = Field(alias="subscriberprepaidpackageid")
    template_id: Id | None = None
    described_template_id: Id | None = Field(
        None, validation_alias=AliasPath("packageTemplate", "prepaidpackagetemplateid")
    )
    name: Text | None = Field(
        None, validation_alias=AliasPath("packageTemplate", "prepaidpackagetemplatename")
    )
    active: bool = True  # only means "not blocked"
    assigned_at: Utc | None = Field(None, alias="tsassigned")
    activated_at: Utc | None = Field(None, alias="tsactivationutc")
    expires_at: Utc | None = Field(None, alias="tsexpirationutc")
    series: Id | None = Field(None, alias="recurringPackage")
    limit_bytes: Bytes | None = Field(None, alias="pckdatabyte")
    used_bytes: Bytes = Field(0, alias="useddatabyte")
    counters: tuple[Whole, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _gather_counters(cls, data: Any) -> Any:
        """Data, calls, VoIP, messages and whatever is added next: each has a `used…` field."""
        if not isinstance(data, dict):
            return data
        used = (value for name, value in data.items() if name.lower().startswith("used"))
        return data | {"counters": [value for value in used if value not in _BLANKS]}

    @property
    def offer_code(self) -> str | None:
        template = self.template_id or self.described_template_id
        return None if template is None else str(template)

    @property
    def is_used(self) -> bool:
        return any(self.counters)


class UsageRecord(Shape):
    usage_type: Text
    quantity: Bytes = 0
    country: Text | None = None
    country_alpha2: Text = ""
    subscriber_prepaid_package_id: Id | None = None

    @property
    def is_data(self) -> bool:
        return self.usage_type == _DATA


class UsageDay(Shape):
    day: date
    data_bytes: Bytes | None = Field(
        None, validation_alias=AliasPath("total", "quantityPerType", _DATA)
    )
    records: tuple[UsageRecord, ...] = Field((), alias="subsDailyUsages")


class SubscriberUsage(Shape):
    days: tuple[UsageDay, ...] = Field((), alias="subsPeriodUsages")


class Usage(Shape):
    usages: tuple[SubscriberUsage, ...] = ()


class ProfileState(Shape):
    status: Text
    end: Text | None = None


class Event(Shape):
    """An entry of any of the three logs: `map` for 2G and 3G, `s6a` for 4G, `gy` for data."""

    event_time: Utc
    operator: Text | None = None
    country_alpha2: Text = ""
    long_code: Text | None = None
    result: Text | None = None
    mcc: Count | None = None
    mnc: Count | None = None
    cmd_name_long: Text | None = None
    code: Text | None = None
    oper_allowed: Text = Field("", alias="oper_allowed")
    request_type: Text | None = None
    rat_types: Text | None = None
    response_code: Text | None = None
    session_mcc: Text | None = Field(None, alias="userLocationInfoMCC")
    session_mnc: Text | None = Field(None, alias="userLocationInfoMNC")


class Fix(Shape):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    accuracy: Amount | None = Field(None, ge=0, lt=2**30)
    date_time: Utc | None = None
