"""What the adapter takes for granted where the vendor's reference is silent."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption("The signature is in lower case, and is keyed with the secret key."),
    Assumption(
        "The limit of 8 calls a second is for the whole account, and excess draws HTTP 429.",
    ),
    Assumption("A day pass is listed with the price and the data of one day."),
    Assumption("A day pass costs its price times its days times the `payRatio` of their tier."),
    Assumption("A day pass that cuts data off reports `totalVolume` for all of its days together."),
    Assumption("A regional package's name begins with the name of its region."),
    Assumption("An order that is accepted with a `price` is charged exactly that.", Check.COST),
    Assumption(
        "A repeated `transactionId` buys nothing more, whether it is answered with the first "
        "order or with `310402`.",
        Check.REPLAY,
    ),
    Assumption("A `transactionId` is remembered for 12 hours, and a refused order's stays free."),
    Assumption("A query with no filter lists all eSIMs of the account.", Check.SALE_LISTED),
    Assumption("A query by time goes by the time of the order, and lists the newest first."),
    Assumption("An order that is accepted is delivered in the end. No failed state is documented."),
    Assumption("A top-up shows in the eSIM's totals within five minutes."),
    Assumption("Cancelling an eSIM returns its whole price at once.", Check.REFUND),
    Assumption("An eSIM can be suspended before its first use.", Check.SUSPEND),
    Assumption("Asking for the state that an eSIM already has draws `200002`."),
)
