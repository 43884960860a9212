"""The ASGI application: routes and middleware around the wired services."""

import asyncio
import gc
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from fastapi import FastAPI
from fastapi.telemetry import TelemetryConfig
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import DEFAULT_EXCLUDED_CONTENT_TYPES, GZipMiddleware
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.websockets import WebSocket

from app.background import run_in_background
from app.console.routes import Console
from app.infra.logs import configure_logging
from app.infra.tracing import export_spans, flush_spans
from app.services import Services
from app.settings import Settings, load_settings
from app.web.admission import Admission
from app.web.card_webhooks import receive_card_event
from app.web.catalog_cache import CatalogCache
from app.web.downloads import download_receipt, download_report
from app.web.engine import Engine
from app.web.errors import RequestError
from app.web.graphiql import GraphiQL
from app.web.graphql_http import GraphQLOverHttp
from app.web.limits import MAX_BODY_BYTES
from app.web.probes import Probes
from app.web.provider_webhooks import receive_webhook
from app.web.requests import RequestIds, error_response
from app.web.websocket import Socket
from app.wiring import open_stores, wire

Route = Callable[[Request], Awaitable[Response]]


def build_app(settings: Settings, services: Services, graphiql: GraphiQL | None = None) -> FastAPI:
    """`graphiql` replaces the plain page: the demo's comes with credentials and examples."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with open_stores(services), run_in_background(services):
            yield
        await asyncio.to_thread(flush_spans)

    engine = Engine(services, settings.allowed_operations(), settings.max_query_cost)
    admission = Admission(services.authenticator, services.redis, settings.rate_limit_per_minute)
    page = graphiql or (GraphiQL(settings.graphiql_assets) if settings.graphiql else None)
    cache = CatalogCache(services, settings.catalog_cache_mb)
    probes = Probes(services, admission, settings.public_metrics)

    async def serve_socket(websocket: WebSocket) -> None:
        await Socket(engine, admission, websocket).serve()

    async def home(_: Request) -> Response:
        return RedirectResponse("graphql")

    # FastAPI's own spans would export each address and exception as it is, secrets included.
    silent = TelemetryConfig(tracing=False, metrics=False, logs=False, auto_configure=False)
    app = FastAPI(lifespan=lifespan, openapi_url=None, telemetry=silent)
    app.add_route(
        "/graphql", GraphQLOverHttp(engine, admission, cache, page).handle, ["GET", "POST"]
    )
    app.router.add_websocket_route("/graphql", serve_socket)
    routes: list[tuple[str, str, Route]] = [
        ("GET", "/", home),
        ("GET", "/healthz", probes.alive),
        ("GET", "/readyz", probes.ready),
        ("GET", "/metrics", probes.metrics),
        ("GET", "/reports/{name}", partial(download_report, services, admission)),
        ("POST", "/webhooks/stripe", partial(receive_card_event, services.cards.prompts)),
        ("GET", "/receipts/{name}", partial(download_receipt, services, admission)),
        ("POST", "/webhooks/{slug}", partial(receive_webhook, services.inbox)),
        ("HEAD", "/webhooks/{slug}", partial(receive_webhook, services.inbox)),
    ]
    if settings.console:
        console = Console()
        routes += [
            ("GET", "/console", console.redirect),
            ("GET", "/console/{path:path}", console.serve),
        ]
    for method, path, route in routes:
        app.add_route(path, _guarded(route), [method])
    app.add_exception_handler(HTTPException, _no_such_route)

    streams = (*DEFAULT_EXCLUDED_CONTENT_TYPES, "multipart/mixed")
    app.add_middleware(
        GZipMiddleware, minimum_size=1024, compresslevel=4, exclude_content_types=streams
    )
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["*"],
            expose_headers=["ETag", "Retry-After", "X-Request-Id"],
            max_age=3600,
        )
    app.add_middleware(RequestIds)
    return app


def create_app() -> FastAPI:
    """What each uvicorn worker calls."""
    settings = load_settings()
    configure_logging(settings.log_level, settings.log_format)
    if settings.otlp_endpoint:
        export_spans(str(settings.otlp_endpoint))
    app = build_app(settings, wire(settings))
    # What exists now lives for good, and a request's garbage is mostly freed by counting.
    gc.freeze()
    gc.set_threshold(20_000, 20, 50)
    return app


def uvicorn_options(settings: Settings) -> dict[str, Any]:
    return {
        "log_config": None,
        "access_log": False,
        "server_header": False,
        "proxy_headers": bool(settings.trusted_proxies),
        "forwarded_allow_ips": settings.trusted_proxies,
        "http": "app.web.connections:HttpConnection",
        "ws_max_size": MAX_BODY_BYTES,
        "ws_per_message_deflate": False,  # its buffers would outweigh the rest of a socket
        "timeout_keep_alive": 75,
        # At the default 5 s, a busy machine's workers are killed as they start, over and over.
        "timeout_worker_healthcheck": 60,
        # A mutation only watches its order, so cutting one off after this loses nothing.
        "timeout_graceful_shutdown": 10,
    }


def _guarded(route: Route) -> Route:
    async def answer(request: Request) -> Response:
        try:
            return await route(request)
        except Exception as error:
            return error_response(request, error)

    return answer


async def _no_such_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    code = "METHOD_NOT_ALLOWED" if error.status_code == 405 else "NOT_FOUND"
    response = error_response(request, RequestError(code, f"{error.detail}.", error.status_code))
    response.headers.update(error.headers or {})
    return response
