"""Every time in the gateway is an aware UTC datetime."""

from datetime import UTC, datetime, timedelta


def now() -> datetime:
    return datetime.now(UTC)


def in_seconds(seconds: float) -> datetime:
    return now() + timedelta(seconds=seconds)


def seconds_since(moment: datetime) -> float:
    return (now() - moment).total_seconds()


def as_utc(moment: datetime) -> datetime:
    """Convert to UTC, reading a time with no zone as UTC."""
    return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
