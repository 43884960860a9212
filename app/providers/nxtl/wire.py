"""NXTL's replies. Few of their fields are promised, so one that cannot be read counts as absent."""

from typing import Annotated, Any

from pydantic import AfterValidator, AliasChoices, Field, model_validator

from app.core.iccid import normalize_iccid
from app.providers.wire import Amount, Bytes, Iccid, Maybe, Quantity, Text, Utc, Whole, Wire

TIME_FORMAT = "%Y-%m-%d %H:%M:%S"

Label = Annotated[Text, Field(min_length=1, max_length=200)]
Keyword = Annotated[Label, AfterValidator(str.lower)]
Handle = Annotated[Iccid, AfterValidator(normalize_iccid)]
JobId = Annotated[str, Field(pattern=r"^[0-9A-Za-z_-]{1,64}$")]


class Record(Wire):
    """A single record, whether it comes bare or, as the documents leave possible, wrapped."""

    @model_validator(mode="before")
    @classmethod
    def _unwrap(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys().isdisjoint(cls.model_fields):
            for name in ("data", cls.__name__.lower()):
                if isinstance(data.get(name), dict):
                    return data[name]
        return data


class Balance(Record):
    # Two names for the whole pool. The reply's other amounts are parts of it.
    available_usd: Maybe[Amount] = None
    customer_total_usd: Maybe[Amount] = None
    b2b_issue_fee_usd: Maybe[Quantity] = None


class Pricing(Wire):
    countries: list[Any]


class PricedCountry(Wire):
    iso2: Label
    cheapest_eur_per_gb: Maybe[Quantity] = None


class Esim(Record):
    iccid: Maybe[Handle] = None
    tier: Maybe[Label] = None
    status: Maybe[Keyword] = None
    client_reference: Maybe[Label] = None
    created_at: Maybe[Utc] = None


class ListedEsim(Esim):
    iccid: Handle


class EsimPage(Wire):
    esims: list[Any] = Field(validation_alias=AliasChoices("esims", "lines", "data"))
    total: Maybe[Whole] = None
    pages: Maybe[Whole] = None

    @model_validator(mode="before")
    @classmethod
    def _wrap(cls, data: Any) -> Any:
        return {"esims": data} if isinstance(data, list) else data


class Estimate(Record):
    total_usd: Maybe[Quantity] = None


class Issued(Record):
    job_id: JobId


class JobSummary(Wire):
    succeeded: Whole
    failed: Whole


class JobResult(Wire):
    rows: list[Any]


class Job(Record):
    status: Keyword
    summary: Maybe[JobSummary] = None
    result: Maybe[JobResult] = None


class Usage(Wire):
    """What a CDR and a `usage.recorded` event have in common."""

    ledger_id: Maybe[Whole] = None
    iccid: Maybe[Handle] = None
    currency: Maybe[Keyword] = None
    amount_usd: Maybe[Amount] = None
    amount_eur: Maybe[Amount] = None
    bytes: Maybe[Bytes] = None
    country: Maybe[Label] = None  # a name


class Cdr(Usage):
    id: Whole
    detail_available: Maybe[bool] = None
    created_at: Maybe[Utc] = None

    @property
    def measured_bytes(self) -> int | None:
        """Zero stands for unknown, unless the row says that it was measured."""
        if self.detail_available is None:
            return self.bytes or None
        return self.bytes if self.detail_available else None


class CdrPage(Wire):
    cdrs: list[Any]
    total: Maybe[Whole] = None
    pages: Maybe[Whole] = None
    next_cursor: Whole | None = None


class EventData(Usage):
    job_id: Maybe[JobId] = Field(None, validation_alias=AliasChoices("request_job_id", "job_id"))
    client_reference: Maybe[Label] = None
    amount: Maybe[Amount] = None
    occurred_at: Maybe[Utc] = None


class Event(Wire):
    id: Maybe[Label] = None
    event: Label
    timestamp: Maybe[Utc] = None
    data: Maybe[EventData] = None


class EventKind(Wire):
    event: Label


class EventKinds(Wire):
    events: list[Any]
