"""Prometheus series. Every label takes its values from a fixed set in the code."""

from prometheus_client import Counter, Histogram

OPERATION_SECONDS = Histogram(
    "esim_operation_seconds",
    "Duration of GraphQL operations, by type, first root field and whether they had errors.",
    ["type", "field", "outcome"],
)
SUBSCRIPTIONS = Counter("esim_subscriptions", "Subscriptions begun.", ["field"])
REQUESTS_REFUSED = Counter("esim_requests_refused", "Requests refused before they ran.", ["code"])
PROVIDER_CALL_SECONDS = Histogram(
    "esim_provider_call_seconds", "Duration of calls sent to providers.", ["provider", "endpoint"]
)
PROVIDER_ERRORS = Counter(
    "esim_provider_errors", "Provider calls that failed or were held back.", ["provider", "error"]
)
PROVIDER_UNRECOGNIZED = Counter(
    "esim_provider_unrecognized",
    "List entries that were skipped (kind=entry) and unknown words (kind=word) in replies.",
    ["provider", "kind", "what"],
)
CACHE_LOOKUPS = Counter("esim_cache_lookups", "Cache lookups by result.", ["cache", "result"])
