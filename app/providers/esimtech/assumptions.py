"""What the adapter takes for granted, in the words of its page in the manual."""

from app.providers.assumptions import Assumption, Check

ASSUMPTIONS = (
    Assumption(
        "Replies that eSIM TECH's documents leave out have the shapes in the OCS manual.",
        Check.FORMAT,
    ),
    Assumption(
        "Times with no zone are in UTC, and a package's id is higher than that of any earlier one."
    ),
    Assumption(
        "A template with `databyte` 0 is unlimited. One with no `databyte` has no data and is not"
        " offered, nor is one that is deleted or belongs to a sponsor that you lack. The `ui*`"
        " fields do not keep a template from being sold."
    ),
    Assumption(
        "Codes 1, 2, 4, 6, 8 to 12, 14, 17 and 100 mean that nothing was done, as do 10001 to"
        " 10004 from `createLocationZone`. After any other code, the outcome of a write is"
        " unknown."
    ),
    Assumption(
        "A `FREE` eSIM that has a `lastUsageDate`, or has been seen on a network, is not new stock."
    ),
    Assumption(
        "Inactive and Disconnected count as suspended. A reply with no status history says"
        " nothing, so a top-up then goes ahead on the gateway's own record, and could lift a"
        " suspension made in the dashboard."
    ),
    Assumption(
        "Blocking a package stops its traffic at once, and usage records are current by then. A"
        " record that arrives later is traffic that you have refunded."
    ),
    Assumption(
        "A series can be stopped or resumed by its first package, also after that has expired."
        " Ending a subscriber's life ends its series."
    ),
    Assumption(
        "`listSubscriber` applies `accountId` and `iccidPrefix` together, and `nbFound` counts"
        " all matches."
    ),
    Assumption(
        "An SMS is one segment of 160 ASCII characters or 70 UTF-16 units, and its default sender"
        " is `eSIM`. Only the `ocs` dialect wants other characters escaped."
    ),
    Assumption("The SM-DP+ states other than Available and Enable are spelled as in SGP.22."),
    Assumption("In the `ocs` dialect, template commands take the field names of a template reply."),
)
