"""Delivers a simulator's webhooks, and keeps the latest so that they can be held or repeated."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import aiohttp

_WAITS = (0, 1, 3, 10, 30)
_TIMEOUT = aiohttp.ClientTimeout(total=10)


@dataclass(frozen=True, slots=True)
class Webhook:
    event: str
    body: bytes
    sign: Callable[[], Mapping[str, str]]  # fresh headers for each attempt


class Courier:
    def __init__(self) -> None:
        self.url: str | None = None
        self.muted = False  # keep events, and deliver none
        self.log: deque[Webhook] = deque(maxlen=1000)
        self._deliveries: set[asyncio.Task[None]] = set()

    def send(self, webhook: Webhook) -> None:
        self.log.append(webhook)
        if self.url and not self.muted:
            task = asyncio.create_task(self._deliver(self.url, webhook))
            self._deliveries.add(task)
            task.add_done_callback(self._deliveries.discard)

    async def probe(self, url: str, body: bytes | None = None) -> bool:
        """Whether the address answers 200 to a HEAD, or to a POST of this body."""
        method, headers = "POST" if body else "HEAD", {"Content-Type": "application/json"}
        with suppress(aiohttp.ClientError, TimeoutError, ValueError):
            async with aiohttp.request(
                method, url, data=body, headers=headers, allow_redirects=False, timeout=_TIMEOUT
            ) as response:
                return response.status == 200
        return False

    async def close(self) -> None:
        for task in self._deliveries:
            task.cancel()
        await asyncio.gather(*self._deliveries, return_exceptions=True)

    async def _deliver(self, url: str, webhook: Webhook) -> None:
        async with aiohttp.ClientSession(timeout=_TIMEOUT) as session:
            for wait in _WAITS:
                await asyncio.sleep(wait)
                headers = {"Content-Type": "application/json", **webhook.sign()}
                with suppress(aiohttp.ClientError, TimeoutError):
                    async with session.post(
                        url, data=webhook.body, headers=headers, allow_redirects=False
                    ) as response:
                        if 200 <= response.status < 300:
                            return
