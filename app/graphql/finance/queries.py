from collections.abc import Awaitable
from datetime import date
from functools import partial
from typing import Annotated, Any

from app.access.caller import Scope
from app.core.text import storable
from app.finance.figures import Figures
from app.finance.report import MAX_DAYS, Grouping, Month, Report, daily_figures
from app.graphql.context import Info
from app.graphql.declare import LIVE_CALL, arg, field, output
from app.graphql.money import Money
from app.graphql.paging import After, Connection, First, Page
from app.infra.paging import bad_cursor, decode_cursor, encode_cursor, page_size

_SCAN = 5 * LIVE_CALL  # each of these fields may sum a whole month


def monthly_report(info: Info, month: Annotated[str, arg("Such as `2026-11`, in UTC.")]) -> Report:
    return Report(
        info.context.db, info.context.services.catalog.pricing.currency, Month.parse(month)
    )


def daily_report(
    info: Info,
    days: Annotated[int | None, arg(f"How many days, at most {MAX_DAYS}; 30 unless given.")] = None,
    until: Annotated[date | None, arg("The last day; today in UTC unless given.")] = None,
) -> Awaitable[list[Figures]]:
    currency = info.context.services.catalog.pricing.currency
    return daily_figures(info.context.db, currency, days, until)


def month_of(root: Report) -> str:
    return str(root.month)


def totals(root: Report) -> Awaitable[Figures]:
    return root.totals()


def by_day(root: Report) -> Awaitable[list[Figures]]:
    return root.by_day()


def by_provider(root: Report) -> Awaitable[list[Figures]]:
    return root.by_provider()


def _download(form: str) -> Any:
    def path(root: Report) -> str:
        return f"/reports/{root.month}.{form}"

    return field(f"Where to GET it as {form.upper()}, with the same Authorization header.", path)


def _paged(description: str, grouping: Grouping) -> Any:
    async def rows(root: Report, first: First = None, after: After = None) -> Page[Figures]:
        group, key = decode_cursor(after, str, str) if after else (grouping, None)
        if group != grouping or (key and key != storable(key)):
            raise bad_cursor()
        return Page(
            await root.page(grouping, page_size(first), key),
            bool(after),
            partial(root.count, grouping),
            lambda row: encode_cursor(grouping, row.key),
        )

    return field(description, rows, cost=_SCAN)


@output
class ReportRow:
    """Sales and refunds, in the store's currency at the rates stored with each."""

    key: str = field("The month, a day, a provider's slug, a package's id or a subscriber's id.")
    name: str | None = field("The package's or subscriber's name.")
    provider: str | None = field("The slug of the package's provider.")
    orders: int = field("Completed purchases and top-ups.")
    revenue: Money = field("Charged for orders, renewals and pay-as-you-go usage, after discounts.")
    discounts: Money = field("What promo codes took off. `revenue` is already net of it.")
    subscriber_refunds: Money = field(
        "Refunded to subscribers, also from the card processor's dashboard."
    )
    cost: Money | None = field("Charged by providers; null if any part of it is unknown.")
    provider_refunds: Money | None = field("Returned by providers; null if any part is unknown.")
    margin: Money | None = field("Revenue less cost, net of both refunds; null if either is null.")
    unknown_lines: int = field("How many sales and refunds have an amount that is not known.")
    known_cost: Money = field("The cost of the sales whose cost is known.")
    known_margin: Money = field(
        "The margin on the sales whose cost is known, net of their refunds. It is never null, and "
        "equals `margin` when nothing is left out."
    )
    revenue_of_unknown_cost: Money = field("The revenue that `knownMargin` leaves out.")
    refunds_left_out: Money = field("The refunds to subscribers that `knownMargin` leaves out.")
    from_wallets: Money = field("Revenue less refunds that went through wallets' ledgers.")
    card_fees: Money = field("The card processor's fees for payments, deposits and disputes.")
    disputes: Money = field("Taken back by chargebacks on orders, less what was won back.")
    uncollected: Money = field("Revenue from card orders whose payment could not be captured.")
    from_cards: Money = field(
        "Card orders' revenue less refunds, disputes and what is uncollected."
    )
    known_margin_after_cards: Money = field(
        "`knownMargin` less `cardFees`, `disputes` and `uncollected`."
    )


@output
class MonthlyReport:
    """What was booked in one UTC month. Imported orders are left out."""

    month: str = field("Such as `2026-11`.", month_of)
    totals: ReportRow = field("The whole month.", totals, cost=_SCAN)
    by_day: list[ReportRow] = field(
        "Each day on which something was booked.", by_day, cost=_SCAN, size=31
    )
    by_provider: list[ReportRow] = field("Each provider.", by_provider, cost=_SCAN, size=31)
    by_package: Connection[ReportRow] = _paged("Each package, in order of id.", Grouping.PACKAGE)
    by_subscriber: Connection[ReportRow] = _paged("Each subscriber, by id.", Grouping.SUBSCRIBER)
    csv_path: str = _download("csv")
    pdf_path: str = _download("pdf")


@output
class FinanceQueries:
    monthly_report: MonthlyReport | None = field(
        "Revenue, cost and margin for a month.", monthly_report, needs=Scope.FINANCE
    )
    daily_report: list[ReportRow] | None = field(
        "Revenue, cost and margin for each of the last UTC days, oldest first, as for a chart. "
        "A day on which nothing was booked is a row of zeros.",
        daily_report,
        needs=Scope.FINANCE,
        cost=_SCAN,
        size=31,
    )
