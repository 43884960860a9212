"""What the adapter takes for granted, in the words of its page in the manual."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption(
        "The first entry of `/organisation` is your own, and the catalogue is priced in its"
        " currency.",
        Check.COST,
    ),
    Assumption("Lists count their pages from 1, and end with an empty page.", Check.ESIM_LIST),
    Assumption("The catalogue takes pages of 1,000.", Check.CATALOG),
    Assumption(
        "A bundle covers its `countries` and its `roamingEnabled` together. With `autostart`, its"
        " days begin at first use."
    ),
    Assumption("Orders are listed in order of time, and `createdAt` filters them.", Check.RECOVERY),
    Assumption(
        "A dry run is not `valid` when the balance is too low, and a 400 that mentions the"
        " balance means the same."
    ),
    Assumption("An order whose status is not `completed` is charged, and not finished yet."),
    Assumption("A lost order is in the list within five minutes, or never."),
    Assumption("An eSIM's `assignedDate` is the time of its first order."),
    Assumption(
        "A bundle's `assignmentReference` is its order's reference, followed by `-0` for the"
        " order's first eSIM.",
        Check.REFUND,
    ),
    Assumption("A bundle fits an eSIM that has the same `profileName`.", Check.TOP_UP),
    Assumption(
        'A revocation that returns the money says "refunded to balance", and its dry run says the'
        " same.",
        Check.REFUND,
    ),
    Assumption("A refunded order stays `completed` in the list."),
    Assumption(
        "Asking for the suspension state that an eSIM already has gives a 400, and deleting it"
        " twice gives a 403."
    ),
)
