"""What the adapter takes for granted, in the words of its page in the manual."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption("An idempotency key lasts at least an hour. Its life is not published."),
    Assumption(
        "A repeated key is answered before price, stock and funds are checked, also while its"
        " order is pending."
    ),
    Assumption("A search of the catalogue by destination finds a package with today's cost."),
    Assumption(
        "A pending order is already charged. If it ends `failed` or `cancelled` with no eSIM, the"
        " money is returned."
    ),
    Assumption("An amount with no currency is in the currency of the package's cost."),
    Assumption("A package is on eSIMfly's own network when it has `networks`.", Check.SUSPEND),
    Assumption("A phone line's home is the country of its number, or else its `region`."),
    Assumption("A package that costs 0, as enterprise ones may, is not for sale."),
    Assumption(
        "In the order list, a top-up has a reference that starts with `topup_` or a name that"
        " starts with `Top-up:`. Any other completed entry with no eSIM is a deposit."
    ),
    Assumption("A cancelled purchase in the order list has been refunded."),
    Assumption("The order list's `total_revenue` is the sum of the completed orders' `amount`."),
    Assumption(
        "The order lookup shows a cancellation. If it does not, a repeated cancellation is"
        " refused harmlessly."
    ),
    Assumption(
        "The expiry date of an unused eSIM is a deadline for activating it, so it is not shown."
    ),
    Assumption("The status `DELETED` is final."),
    Assumption("A rate limit comes as HTTP 429, and ends at `X-RateLimit-Reset`."),
    Assumption(
        "`DUPLICATE_REQUEST` with HTTP 400 leaves the outcome unknown, since a first copy may"
        " have acted."
    ),
    Assumption(
        "Every delivery of a webhook has the same body. Events are told apart by its hash,"
        " because the id header is not signed."
    ),
)
