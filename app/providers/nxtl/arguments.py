"""The arguments of NXTL's named operations. One named like a placeholder goes in the path."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainSerializer, model_validator

from app.core.clock import as_utc
from app.providers.nxtl.wire import TIME_FORMAT
from app.providers.wire import Arguments


def _recent(moment: datetime) -> datetime:
    if not 2000 <= moment.year < 3000:
        raise ValueError("must be between the years 2000 and 2999")
    return as_utc(moment)


Moment = Annotated[
    datetime, AfterValidator(_recent), PlainSerializer(lambda at: at.strftime(TIME_FORMAT))
]
Iccid = Annotated[str, Field(pattern=r"^[0-9]{18,22}$")]
Token = Annotated[str, Field(pattern=r"^[0-9A-Za-z_.:-]{1,100}$")]
Positive = Annotated[int, Field(ge=1, lt=2**53)]
Figure = Annotated[float, Field(ge=0, le=10**9)]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
Metric = Literal[
    "balance_below",
    "line_usage_pct",
    "line_usage_pct_eur",
    "line_usage_usd_today",
    "line_usage_eur_today",
]


class Nothing(Arguments):
    pass


class ById(Arguments):
    id: Positive


class ByIccid(Arguments):
    iccid: Iccid


class ApiKey(Arguments):
    public_id: Annotated[str, Field(pattern=r"^[0-9A-Za-z_-]{1,100}$")]


class Delivery(Arguments):
    id: Positive | Annotated[str, Field(pattern=r"^[0-9A-Za-z_-]{1,100}$")]


class Window(Arguments):
    since: Moment | None = None
    until: Moment | None = None


class Days(Arguments):
    days: int | None = Field(default=None, ge=1, le=365)


class PageSize(Arguments):
    per_page: int | None = Field(default=None, ge=1, le=200)


class Paging(PageSize):
    page: Positive | None = None


class EsimLedger(ByIccid):
    page: Positive | None = None


class Nickname(ByIccid):
    nickname: str = Field(max_length=80)


class Estimate(Arguments):
    quantity: int = Field(ge=1, le=1000)
    tier: Literal["cheapest", "best_coverage"] | None = None


class Rollups(Window):
    iccid: Iccid | None = None
    limit: int | None = Field(default=None, ge=1, le=500)


class Audit(Window, Paging):
    action: Token | None = None
    target_type: Token | None = None
    target_id: Token | Positive | None = None


class Deliveries(Window):
    status: Literal["pending", "delivered", "failed"] | None = None
    event: Token | None = None
    page: Positive | None = None


class ThresholdNotes(Arguments):
    cap_per_line_usd: Figure | None = None
    cap_per_line_eur: Figure | None = None
    cap_per_line_currency: Currency | None = None
    min_renotify_seconds: Annotated[int, Field(ge=0, lt=2**53)] | None = None


class ThresholdOptions(Arguments):
    scope: Literal["balance", "esim", "line"] | None = None
    operator: Literal["<", "<=", "=", ">=", ">"] | None = None
    threshold_currency: Currency | None = None
    period: Literal["instant", "daily", "weekly", "monthly"] | None = None
    enabled: bool | None = None
    notes: ThresholdNotes | None = None


# A rule's other action, `suspend`, would change eSIMs behind the gateway's back.
class NewThreshold(ThresholdOptions):
    metric: Metric
    threshold_value: Figure
    action: Literal["notify"] = "notify"

    @model_validator(mode="after")
    def _a_percentage_has_its_cap(self) -> Self:
        if self.metric == "line_usage_pct" and not (self.notes and self.notes.cap_per_line_usd):
            raise ValueError("line_usage_pct needs notes.cap_per_line_usd")
        return self


class ThresholdChange(ThresholdOptions, ById):
    metric: Metric | None = None
    threshold_value: Figure | None = None
    action: Literal["notify"] | None = None
