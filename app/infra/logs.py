"""One log stream for our events and libraries' alike, with secrets removed as the last step."""

import logging
import os
import sys
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Literal

import orjson
import stamina
import structlog
from structlog.typing import EventDict, Processor

from app.core.redaction import redact, redact_text

# These log whole URLs, statements with their values, or frames with their payloads.
_TALKATIVE = ("httpx", "httpcore", "aiohttp", "aiosqlite", "aiocache", "sqlalchemy", "websockets")
_NOISY = ("alembic", "asyncio", "fontTools", "fpdf", "PIL", "redis", "uvicorn")
_LINE = orjson.OPT_UTC_Z | orjson.OPT_APPEND_NEWLINE


class _RequestLog:
    """Writes the line of each request, as the logger would, but without passing `logging`."""

    direct = False

    def __call__(self, request_id: str, path: str, **fields: object) -> None:
        """`fields` are not searched for secrets, so they must not hold a caller's text."""
        if not self.direct:
            structlog.get_logger().info("request", path=path, **fields)
            return
        fields |= {
            "path": _hidden_in_path(path),
            "event": "request",
            "request_id": request_id if request_id.isalnum() else redact_text(request_id),
            "level": "info",
            "pid": os.getpid(),
            "timestamp": datetime.now(UTC),
        }
        with suppress(OSError, ValueError):  # a full or closed log must not fail the request
            sys.stderr.write(orjson.dumps(fields, option=_LINE).decode())


log_request = _RequestLog()
_hidden_in_path = lru_cache(maxsize=64)(redact_text)


def configure_logging(level: str, style: Literal["json", "text"]) -> None:
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        _add_process,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    renderer: Processor = (
        structlog.processors.JSONRenderer(_as_json)
        if style == "json"
        else structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback
        )
    )
    formatter = structlog.stdlib.ProcessorFormatter
    structlog.configure(
        processors=[*shared, formatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(level),
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        formatter(
            foreign_pre_chain=shared,
            processors=[formatter.remove_processors_meta, _hide_secrets, renderer],
        )
    )
    logging.captureWarnings(True)
    logging.basicConfig(handlers=[handler], level=level.upper(), force=True)
    for name in (*_TALKATIVE, *_NOISY):
        logging.getLogger(name).setLevel(logging.WARNING)
    log_request.direct = style == "json" and logging.getLogger().isEnabledFor(logging.INFO)
    stamina.instrumentation.set_on_retry_hooks([])  # each failure is logged where it happens


def _add_process(_: Any, __: str, event: EventDict) -> EventDict:
    event["pid"] = os.getpid()
    return event


def _as_json(event: EventDict, **_: Any) -> str:
    return orjson.dumps(event, _described, orjson.OPT_NON_STR_KEYS).decode()


def _described(value: object) -> str:
    return redact_text(str(value))


def _hide_secrets(_: Any, __: str, event: EventDict) -> EventDict:
    return dict(redact(event))
