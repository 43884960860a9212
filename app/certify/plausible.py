"""Figures that can be read but not believed, as when cents are taken for dollars."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from app.certify.findings import expect
from app.core import clock
from app.core.sizes import GB, MB, to_bytes
from app.providers.values import Offer, Reading

# Wide enough for any real price list, and narrower than a slip of 100 or 1,024 either way.
_USUAL_PRICE_PER_GB = (Decimal("0.05"), Decimal(60))
_CURRENCIES_NEAR_THE_DOLLAR = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD")
_SIZE_IN_A_NAME = re.compile(r"(?<![\d.,])(\d{1,5}(?:\.\d{1,2})?) ?([GM]B)\b", re.IGNORECASE)
_YEARS = timedelta(days=15 * 365)


def check_catalog(offers: Sequence[Offer]) -> None:
    expect(offers, "the catalogue is empty")
    repeated = sum(count > 1 for count in Counter(each.code for each in offers).values())
    expect(not repeated, f"{repeated} codes are listed more than once")
    expect(any(each.cost or each.retail_price for each in offers), "no package has a price")

    named = [
        about_equal(to_bytes(Decimal(size[1]), size[2]), each.data_bytes)
        for each in offers
        if each.data_bytes and not each.daily_bytes and (size := _SIZE_IN_A_NAME.search(each.name))
    ]
    expect(sum(named) * 2 >= len(named), "most packages' sizes differ from those in their names")

    rates = [
        price.amount * GB / each.data_bytes
        for each in offers
        if each.data_bytes
        and (price := each.cost or each.retail_price)
        and price.currency in _CURRENCIES_NEAR_THE_DOLLAR
    ]
    if rates:
        (low, high), usual = _USUAL_PRICE_PER_GB, statistics.median(rates)
        expect(low <= usual <= high, f"a GB typically costs {usual:.3f}, so a unit is wrong")


def check_reading(reading: Reading) -> None:
    total, used = reading.total_bytes, reading.used_bytes
    expect(not total or MB <= total <= 10_000 * GB, f"an eSIM holds {total} bytes in all")
    # A network may let a session run on past the end of the allowance.
    expect(not (total and used) or used <= 2 * total, "an eSIM has used over twice what it holds")
    for moment in filter(None, (reading.activated_at, reading.expires_at)):
        expect(abs(moment - clock.now()) < _YEARS, f"an eSIM has a date in {moment.year}")


def about_equal(size: int, other: int) -> bool:
    """Within the difference between binary and decimal gigabytes."""
    return abs(size - other) <= 0.08 * max(size, other)
