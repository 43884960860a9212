"""Sends the token in the query or in a header, and keeps it out of httpx's log."""

import logging
from collections.abc import Generator

import httpx

from app.providers.esimtech.settings import Settings


class TokenAuth(httpx.Auth):
    def __init__(self, settings: Settings) -> None:
        self._token = settings.token
        self._in_header = settings.auth_style == "header"
        logging.getLogger("httpx").addFilter(_drop_token)

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        token = self._token.get_secret_value() if self._token else ""
        if self._in_header:
            request.headers["Authorization"] = f"Token {token}"
        else:
            request.url = request.url.copy_set_param("token", token)
        yield request


def _drop_token(record: logging.LogRecord) -> bool:
    """httpx logs the whole URL of every request at INFO."""
    if isinstance(record.args, tuple):
        record.args = tuple(
            each.copy_remove_param("token") if isinstance(each, httpx.URL) else each
            for each in record.args
        )
    return True
