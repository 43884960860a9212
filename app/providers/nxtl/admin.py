"""Named operations. None issues an eSIM, moves money, changes a status or reads a secret."""

import re
from typing import Any

from pydantic import BaseModel

from app.providers.http import Endpoint, ProviderHttp
from app.providers.nxtl import arguments as takes
from app.providers.nxtl import endpoints
from app.providers.protocol import NamedOperation

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def _get(path: str) -> Endpoint:
    return Endpoint("GET", path, side=True)


def _write(method: str, path: str) -> Endpoint:
    return Endpoint(method, path, write=True, side=True)


_HEALTH = Endpoint("GET", "/health", bucket=endpoints.PUBLIC, signed=False, side=True)

_TABLE: list[tuple[str, Endpoint, type[BaseModel], str]] = [
    ("health", _HEALTH, takes.Nothing, "Whether the API is up."),
    ("partner", _get("/partner"), takes.Nothing, "The partner account."),
    ("quotas", _get("/quotas"), takes.Nothing, "The account's quotas and their use."),
    ("invoices", _get("/invoices"), takes.Nothing, "The account's invoices."),
    ("audit", _get("/audit"), takes.Audit, "The account's audit log; `action` is a prefix."),
    ("estimate", endpoints.ESTIMATE, takes.Estimate, "What issuing some eSIMs would cost."),
    ("jobs", _get("/jobs"), takes.PageSize, "Recent issuing jobs."),
    ("job", endpoints.JOB, takes.ById, "One issuing job."),
    ("balance_history", _get("/balance/history"), takes.Paging, "The pool's ledger."),
    ("usage_summary", _get("/usage/summary"), takes.Days, "The account's recent usage."),
    ("usage_timeseries", _get("/usage/timeseries"), takes.Days, "Daily totals, in USD only."),
    ("usage_rollups", _get("/usage/esims"), takes.Rollups, "Each eSIM's charges in a period."),
    ("esim_wallet", _get("/esims/{iccid}/wallet"), takes.ByIccid, "An eSIM's share of the pool."),
    ("esim_events", _get("/esims/{iccid}/events"), takes.ByIccid, "What happened to an eSIM."),
    ("esim_ledger", _get("/esims/{iccid}/usage"), takes.EsimLedger, "An eSIM's ledger entries."),
    (
        "set_esim_nickname",
        _write("PATCH", "/esims/{iccid}/nickname"),
        takes.Nickname,
        "Name an eSIM in the provider's dashboard.",
    ),
    ("api_keys", _get("/api-keys"), takes.Nothing, "The account's API keys."),
    (
        "revoke_api_key",
        _write("DELETE", "/api-keys/{public_id}"),
        takes.ApiKey,
        "Revoke an API key. Revoking the gateway's own cuts it off.",
    ),
    ("thresholds", _get("/thresholds"), takes.Nothing, "The provider's alert rules."),
    (
        "create_threshold",
        _write("POST", "/thresholds"),
        takes.NewThreshold,
        "Add a rule that notifies. Usage is billed in EUR, which the USD metrics miss.",
    ),
    (
        "update_threshold",
        _write("PATCH", "/thresholds/{id}"),
        takes.ThresholdChange,
        "Change an alert rule.",
    ),
    ("delete_threshold", _write("DELETE", "/thresholds/{id}"), takes.ById, "Remove an alert rule."),
    ("webhook_settings", _get("/webhooks"), takes.Nothing, "Where webhooks go, and which."),
    ("webhook_events", endpoints.WEBHOOK_EVENTS, takes.Nothing, "The events on offer."),
    ("test_webhook", _write("POST", "/webhooks/test"), takes.Nothing, "Send a test event."),
    ("webhook_deliveries", _get("/webhooks/deliveries"), takes.Deliveries, "Webhooks sent."),
    ("webhook_delivery", _get("/webhooks/deliveries/{id}"), takes.Delivery, "One webhook sent."),
    (
        "replay_webhook_delivery",
        _write("POST", "/webhooks/deliveries/{id}/replay"),
        takes.Delivery,
        "Send a webhook again.",
    ),
]

NAMED_OPERATIONS = {
    name: NamedOperation(name=name, description=description, endpoint=endpoint, arguments=shape)
    for name, endpoint, shape, description in _TABLE
}


async def run(http: ProviderHttp, endpoint: Endpoint, arguments: BaseModel) -> Any:
    values = arguments.model_dump(mode="json", exclude_none=True)
    in_path = [values.pop(name) for name in _PLACEHOLDER.findall(endpoint.path)]
    if endpoint.method == "GET":
        reply = await http.call(endpoint, *in_path, params=values)
    else:
        reply = await http.call(endpoint, *in_path, json=values or None)
    return reply.body
