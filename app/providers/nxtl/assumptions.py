"""What the adapter takes for granted, in the words of its page in the manual."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption("A key may make 60 calls a minute. The limit is not published."),
    Assumption("An idempotency key lasts 24 hours, and errors are not remembered under it."),
    Assumption(
        "The tiers are named as in NXTL's OpenAPI file. Its guide has `economy`, `comfort` and"
        " `full` instead.",
        Check.PURCHASE,
    ),
    Assumption("An eSIM costs what an estimate says just before it is issued.", Check.COST),
    Assumption(
        "The activation code is in the eSIM's own row or record, whole or as `smdp_address` and"
        " `matching_id`, since no field for it is published. It may lack its `LPA:` prefix.",
        Check.INSTALL_DATA,
    ),
    Assumption(
        "The list of eSIMs is under `esims`, `lines` or `data`, or is a bare array. With no"
        " `pages`, it ends at `total`, or at a page that is empty, missing or repeated.",
        Check.ESIM_LIST,
    ),
    Assumption(
        "An eSIM in `pre_service` may still be being issued, so it is not imported until it is 10"
        " minutes old. `ready` means usable, and says nothing about use."
    ),
    Assumption("Usage records are paged either by `after_id` or by number.", Check.CHARGES),
    Assumption(
        "A record's `id` is its ledger id where `ledger_id` is missing, and ledger times are in"
        " UTC."
    ),
    Assumption("A record with a blank currency is a charge in an unknown currency."),
    Assumption(
        "Any 2xx that is JSON or empty acknowledges a change. Terminating twice succeeds, or"
        " answers `already_terminated`."
    ),
    Assumption("Bulk status leaves out an ICCID that the account does not have."),
)
