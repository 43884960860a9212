import asyncio
import os
import tempfile
from typing import Annotated

import structlog
import typer
import uvicorn

from app.cli.running import Host, Port, listen
from app.cli.stores import setting_warnings
from app.core.faults import BadSetting
from app.infra.logs import configure_logging
from app.server import uvicorn_options
from app.settings import Settings, load_settings
from app.wiring import closing, prepare_database, wire

log = structlog.get_logger()


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    workers: Annotated[int, typer.Option(min=1, help="Processes; several need Redis.")] = 1,
) -> None:
    """Migrate, serve, and run the background work."""
    settings = load_settings()
    configure_logging(settings.log_level, settings.log_format)
    # First, since a setting that is missing below may only be misspelt.
    for line in (*settings.mistakes, *setting_warnings(settings)):
        log.warning("settings.doubtful", problem=line)
    if settings.admin_key is None:
        raise BadSetting("ESIM_ADMIN_KEY: is required; `openssl rand -hex 32` makes a good one")
    if workers > 1 and settings.redis_url is None:
        raise BadSetting("ESIM_REDIS_URL: is required with several workers, to share rate budgets")
    listen(host, port).close()
    # Here, where a failure is one line and not one per worker.
    asyncio.run(_prepare_stores(settings))
    with tempfile.TemporaryDirectory(prefix="esim-metrics-") as shared:
        if workers > 1:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = shared
        log.info("serving", url=f"http://{host}:{port}/graphql", workers=workers)
        options = uvicorn_options(settings)
        uvicorn.run(
            "app.server:create_app", factory=True, host=host, port=port, workers=workers, **options
        )


async def _prepare_stores(settings: Settings) -> None:
    """Without the catalogue: a lone worker is this process, and would hold it twice."""
    async with closing(wire(settings)) as services:
        await prepare_database(services)
        await services.db.check_writable()
        if services.redis:
            await services.redis.refuse_cluster()
