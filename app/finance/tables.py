from collections.abc import Mapping
from datetime import date

from sqlmodel import Field

from app.finance.figures import Sums
from app.infra.columns import Record, document


class Currency(Record, table=True):
    """How many decimals this database's minor units stand for. A row never changes."""

    __tablename__ = "currencies"

    code: str = Field(primary_key=True)
    exponent: int


class ReportDay(Record, table=True):
    """The sums of a UTC day that is over. A row that is deleted is worked out again."""

    __tablename__ = "report_days"

    day: date = Field(primary_key=True)
    providers: Mapping[str, Sums] = document(Mapping[str, Sums])
