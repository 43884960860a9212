"""/healthz, /readyz and /metrics."""

import asyncio
import os
import time
from collections.abc import Iterable
from contextlib import suppress

from prometheus_client import CONTENT_TYPE_LATEST, REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from starlette.requests import Request
from starlette.responses import Response

from app.access.caller import Forbidden
from app.core.faults import DatabaseDown
from app.infra.redis import RedisDown
from app.orders.records import AGE_BANDS, open_by_age
from app.providers.health import budget_of
from app.services import Services
from app.web.admission import Admission
from app.web.requests import NO_STORE, json_response

# A first catalogue is worth waiting for, but not if a provider keeps us waiting.
_CATALOG_WAIT_SECONDS = 30
_ANSWER_SECONDS = 3  # a store that takes longer counts as down


class Probes:
    def __init__(self, services: Services, admission: Admission, public_metrics: bool) -> None:
        self._services = services
        self._admission = admission
        self._public_metrics = public_metrics
        self._started = time.monotonic()

    async def alive(self, request: Request) -> Response:
        return json_response({"status": "ok"})

    async def ready(self, request: Request) -> Response:
        """Without Redis the gateway still works, so that is reported but is not unready."""
        checks, redis = await asyncio.gather(self._check_database(), self._check_redis())
        is_ready = set(checks.values()) == {"ok"}
        status = "ok" if is_ready else "unavailable"
        return json_response({"status": status, **checks, **redis}, 200 if is_ready else 503)

    async def _check_database(self) -> dict[str, str]:
        services = self._services
        young = time.monotonic() - self._started < _CATALOG_WAIT_SECONDS
        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                await services.db.check_writable()
                syncing = young and not await services.syncer.has_tried_all()
            if young:  # later the catalogue's own loop keeps it current
                await services.catalog.refresh()
        except (DatabaseDown, TimeoutError):
            return {"database": "down", "catalog": "ok"}
        return {"database": "ok", "catalog": "syncing" if syncing else "ok"}

    async def _check_redis(self) -> dict[str, str]:
        if self._services.redis is None:
            return {}
        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                await self._services.redis.ping()
        except (RedisDown, TimeoutError):
            return {"redis": "down"}
        return {"redis": "ok"}

    async def metrics(self, request: Request) -> Response:
        if not self._public_metrics:
            caller = await self._admission.admit(request, request.headers.get("authorization"))
            if caller.owner is not None:
                raise Forbidden("Needs an API key.")
        counted: Collector = REGISTRY
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            counted = MultiProcessCollector(None)  # type: ignore[no-untyped-call]
        text = generate_latest(counted) + generate_latest(_Measured(await self._gauges()))
        return Response(text, headers=NO_STORE, media_type=CONTENT_TYPE_LATEST)

    async def _gauges(self) -> list[Metric]:
        """Read from the shared stores at each scrape, so any worker gives the same figures."""
        budget = GaugeMetricFamily(
            "esim_provider_budget_remaining",
            "Calls left in each published rate limit.",
            labels=["provider", "bucket", "window_seconds"],
        )
        for provider in self._services.providers:
            for left in await budget_of(provider):
                labels = [provider.slug, left.bucket, f"{left.window_seconds:g}"]
                budget.add_metric(labels, left.remaining)
        waiting = GaugeMetricFamily(
            "esim_open_orders",
            "Unsettled orders and refunds that are at least this old.",
            labels=["kind", "status", "min_age_seconds"],
        )
        with suppress(DatabaseDown):
            for (kind, status), counts in (await open_by_age(self._services.db)).items():
                for age, count in zip(AGE_BANDS, counts, strict=True):
                    waiting.add_metric([kind, status, str(age)], count)
        return [budget, waiting]


class _Measured(Collector):
    def __init__(self, metrics: Iterable[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterable[Metric]:
        return self._metrics
