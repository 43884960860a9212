"""What the adapter takes for granted where Airalo's documents are silent."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption(
        "A new access token leaves older ones valid, and a call that gets a 401 has done nothing."
    ),
    Assumption("A megabyte is 1,048,576 bytes, and a time with no zone is in UTC."),
    Assumption(
        "The order list takes pages of 100, and says whether more follow.", Check.SALES_LIST
    ),
    Assumption("An eSIM's history uses the same status words as its usage.", Check.USAGE),
    Assumption(
        "Top-ups have a cost, in the eSIM's own list or in the catalogue.", Check.TOP_UP_OFFERS
    ),
    Assumption("An order can be sent as JSON, as Airalo's own clients send it.", Check.PURCHASE),
    Assumption(
        "An order costs the package's `net_price` or, under discount pricing, its `price` less "
        "the discount, to the nearest cent.",
        Check.COST,
    ),
    Assumption("Top-ups are in the order list too.", Check.SALE_LISTED),
    Assumption("A purchase shows in a search by `description` within 10 minutes.", Check.RECOVERY),
    Assumption("A top-up shows in that search, or in the eSIM's history, within 30 minutes."),
    Assumption("A top-up is a package of its own, which waits for the current one to end."),
    Assumption(
        "A refund can be requested with a URL-encoded form. Approval turns the order's status to "
        "`refunded` and returns its whole cost, and a refusal changes nothing.",
        Check.REFUND,
    ),
    Assumption(
        "Webhooks are signed with the client secret. If they are not, set `WEBHOOK_SECRET`."
    ),
)
