"""The four `RT-` headers on every request."""

import hmac
import time
import uuid
from collections.abc import Generator

import httpx

from app.providers.errors import Unauthorized
from app.providers.esimfly.settings import Settings


def signature(secret: str, timestamp: str, request_id: str, access_code: str, body: bytes) -> str:
    message = f"{timestamp}{request_id}{access_code}".encode() + body
    return hmac.digest(secret.encode(), message, "sha256").hex().upper()


class Signer(httpx.Auth):
    """Signs as each request leaves: a request id works once, and a timestamp for five minutes."""

    requires_request_body = True

    def __init__(self, settings: Settings) -> None:
        self._access_code = settings.access_code
        self._secret_key = settings.secret_key

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if self._access_code is None or self._secret_key is None:
            raise Unauthorized("no credentials are set")
        code, secret = self._access_code.get_secret_value(), self._secret_key.get_secret_value()
        timestamp, request_id = str(time.time_ns() // 1_000_000), str(uuid.uuid4())
        request.headers.update(
            {
                "RT-AccessCode": code,
                "RT-RequestID": request_id,
                "RT-Timestamp": timestamp,
                "RT-Signature": signature(secret, timestamp, request_id, code, request.content),
            }
        )
        yield request
