"""What the adapter takes for granted, in the words of its page in the manual."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption(
        "A plan's `price` includes its `provisioningFee`, as in the vendor's example.", Check.COST
    ),
    Assumption(
        "Each bucket is one shared 60-second window, and `GET /orders/{id}` counts among the 30."
    ),
    Assumption("A top-up's key is remembered as a purchase's is, and an error is not remembered."),
    Assumption(
        "A 402 means that the wallet is too low, as does any other 4xx but 401 and 429 whose"
        ' message says "insufficient".'
    ),
    Assumption("A 404 in answer to an order means that the plan is not on offer."),
    Assumption(
        "A plan's `coverage` is the name or code of a country, or else the name of a region whose"
        " countries are not stated."
    ),
    Assumption(
        "Sizes are binary, durations are whole days, and every plan has data and costs more than"
        " its fee. A plan that breaks this is left out.",
        Check.CATALOG,
    ),
    Assumption("A top-up adds to the eSIM's total, and refunding it removes only its own data."),
    Assumption(
        "The 60 days run from the order's creation, and only a `COMPLETED` order can be refunded."
    ),
    Assumption("`GET /esims` holds no eSIM that is still being issued."),
    Assumption(
        "`BLOCKED` means that the vendor has suspended the eSIM, and a terminated eSIM reads"
        " `EXPIRED`."
    ),
)
