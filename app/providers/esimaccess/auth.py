"""The access code alone is enough. With a secret key, each request is signed as well."""

import hmac
import time
import uuid
from collections.abc import Generator

import httpx

from app.providers.esimaccess.settings import Settings
from app.providers.transport import KeyInHeader


def signature(secret: str, headers: httpx.Headers, body: bytes) -> str:
    signed = "".join(headers[f"RT-{name}"] for name in ("Timestamp", "RequestID", "AccessCode"))
    return hmac.digest(secret.encode(), signed.encode() + body, "sha256").hex()


class AccessCode(KeyInHeader):
    requires_request_body = True

    def __init__(self, settings: Settings) -> None:
        super().__init__("RT-AccessCode", settings.access_code)
        self._secret = settings.secret_key

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        for each in super().auth_flow(request):
            if self._secret:
                each.headers["RT-Timestamp"] = str(time.time_ns() // 1_000_000)
                each.headers["RT-RequestID"] = str(uuid.uuid4())
                secret = self._secret.get_secret_value()
                each.headers["RT-Signature"] = signature(secret, each.headers, each.content)
            yield each
