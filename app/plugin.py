"""All that a package with a provider of its own needs to import.

These names are kept from one minor version to the next; the modules behind them may move. See
docs/contributors/adding-a-provider.md, and examples/provider for a whole package.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from app.core.activation import ActivationCode
from app.core.countries import find_country
from app.core.errors import InvalidInput
from app.core.money import Money
from app.core.sizes import GB, MB, to_bytes
from app.infra.redis import SharedRedis
from app.providers.assumptions import Assumption, Check
from app.providers.bodies import load_json
from app.providers.budget import Limit
from app.providers.day_passes import day_passes
from app.providers.diagnostics import (
    Attachment,
    CountryUsage,
    DailyUsage,
    LiveStatus,
    Location,
    NetworkEvent,
    Traffic,
    UsageHistory,
)
from app.providers.drift import look_up, unknown_word
from app.providers.errors import (
    BadSignature,
    Garbled,
    InFlight,
    NotApplied,
    OutcomeUnknown,
    ProviderError,
    RateLimited,
    Reason,
    Rejected,
    TokenRefused,
    Unauthorized,
)
from app.providers.fanout import read_each
from app.providers.http import Endpoint, ProviderHttp
from app.providers.operations import (
    Accepted,
    Cancellation,
    Credit,
    Delivery,
    Done,
    Failed,
    NeedsReview,
    NeverLanded,
    Notes,
    Operation,
    OurRecords,
    Outcome,
    Purchase,
    RefundPolicy,
    TopUp,
    Trail,
)
from app.providers.plugins import ProviderPlugin
from app.providers.prose import plain_text
from app.providers.protocol import (
    Administers,
    FundsPool,
    HasTiers,
    KeepsStock,
    LimitsSpeed,
    ListsDevices,
    ListsNoTopUps,
    Locates,
    Meters,
    NamedOperation,
    Provider,
    ReadsWholeAccount,
    Refunds,
    Registration,
    Renews,
    ReportsHistory,
    ReportsLiveStatus,
    ReportsNetworkEvents,
    RestrictsTraffic,
    SendsSms,
    SendsUnsignedWebhooks,
    SendsWebhooks,
    Suspends,
    Terminates,
    TopsUp,
)
from app.providers.settings import Credential, ProviderSettings, UrlSecret
from app.providers.tokens import AccessToken, SharedToken
from app.providers.transport import KeyInHeader, Reply
from app.providers.values import (
    Allowance,
    Capability,
    Charge,
    Device,
    EsimRef,
    EsimStatus,
    HeldPackage,
    Hint,
    InstallState,
    Network,
    Offer,
    OrderKind,
    PackageState,
    Page,
    Profile,
    Quota,
    Reading,
    Recurrence,
    Sale,
    SaleState,
    ValidityStart,
)
from app.providers.wire import (
    Amount,
    Arguments,
    Bytes,
    Count,
    Iccid,
    Maybe,
    Quantity,
    Text,
    Utc,
    Wire,
    as_list,
    parse,
    parse_each,
    reading,
)

# fmt: off
__all__ = [  # noqa: RUF022
    # The declaration, and settings
    "ProviderPlugin", "Assumption", "Check", "Credential", "ProviderSettings", "UrlSecret",
    "SharedRedis",
    # What an adapter does
    "Administers", "FundsPool", "HasTiers", "KeepsStock", "LimitsSpeed", "ListsDevices",
    "ListsNoTopUps", "Locates", "Meters", "NamedOperation", "Provider", "ReadsWholeAccount",
    "Refunds", "Registration", "Renews", "ReportsHistory", "ReportsLiveStatus",
    "ReportsNetworkEvents", "RestrictsTraffic", "SendsSms", "SendsUnsignedWebhooks",
    "SendsWebhooks", "Suspends", "Terminates", "TopsUp",
    # Purchases, top-ups and refunds
    "Accepted", "Cancellation", "Credit", "Delivery", "Done", "Failed", "NeedsReview",
    "NeverLanded", "Notes", "Operation", "OurRecords", "Outcome", "Purchase", "RefundPolicy",
    "TopUp", "Trail",
    # Calling the provider
    "Endpoint", "ProviderHttp", "Limit", "KeyInHeader", "Reply", "AccessToken", "SharedToken",
    "read_each",
    # How a call fails
    "BadSignature", "Garbled", "InFlight", "NotApplied", "OutcomeUnknown", "ProviderError",
    "RateLimited", "Reason", "Rejected", "TokenRefused", "Unauthorized", "InvalidInput",
    # Reading replies
    "Amount", "Arguments", "Bytes", "Count", "Iccid", "Maybe", "Quantity", "Text", "Utc", "Wire",
    "as_list", "parse", "parse_each", "reading", "look_up", "unknown_word", "load_json",
    "plain_text", "day_passes", "GB", "MB", "to_bytes", "find_country",
    # The gateway's values
    "Allowance", "Capability", "Charge", "Device", "EsimRef", "EsimStatus", "HeldPackage", "Hint",
    "InstallState", "Network", "Offer", "OrderKind", "PackageState", "Page", "Profile", "Quota",
    "Reading", "Recurrence", "Sale", "SaleState", "ValidityStart", "Attachment", "CountryUsage",
    "DailyUsage", "LiveStatus", "Location", "NetworkEvent", "Traffic", "UsageHistory", "Money",
    "ActivationCode",
    # For a simulator, which should use none of the above
    "Answer", "BookedSale", "Books", "Call", "CannotDo", "Country", "FaultKind", "Halt", "NotHere",
    "Options", "Route", "Simulator", "Webhook",
]
# fmt: on

if TYPE_CHECKING:
    from app.sandbox.books import Books
    from app.sandbox.books import Sale as BookedSale
    from app.sandbox.faults import FaultKind
    from app.sandbox.simulator import (
        Answer,
        Call,
        CannotDo,
        Halt,
        NotHere,
        Options,
        Route,
        Simulator,
    )
    from app.sandbox.webhooks import Webhook
    from app.sandbox.world import Country
else:

    def __getattr__(name: str) -> object:
        """The simulator's half is loaded on demand, so that a gateway never loads the sandbox."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        own_name = "Sale" if name == "BookedSale" else name
        parts = (
            import_module(f"app.sandbox.{each}") for each in ("simulator", "books", "webhooks")
        )
        return next(getattr(part, own_name) for part in parts if hasattr(part, own_name))
