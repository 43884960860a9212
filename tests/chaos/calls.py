"""How a client calls: at either gateway, and again with the same input until one answers."""

import asyncio
import time
from collections import Counter

import aiohttp
import httpx

from tests.support.client import codes

_IMPATIENT_SHARE = 0.1
_RETRY_SECONDS = 180


class Calls:
    def __init__(self, gateways, random):
        self.counts = Counter()
        self.surprises = []  # errors that no client should ever see
        self._gateways, self._random = gateways, random

    async def place(self, caller, name, field, selection, given):
        """Sometimes twice at once, as after a double tap. Returns the field of each answer."""
        copies = 2 if self._random.random() < _IMPATIENT_SHARE else 1
        wanted = f"{field} {{ {selection} }}"
        sent = (self.mutate(caller, name, wanted, **given) for _ in range(copies))
        return [each[field] for each in await asyncio.gather(*sent) if each.get(field)]

    async def mutate(self, caller, name, selection, **input):
        self.counts[name] += 1
        result = await self._retrying(caller, lambda at: at.try_mutate(name, selection, **input))
        if codes(result) not in ([], ["RATE_LIMITED"]):  # as for too many unpaid card payments
            self.surprises.append(f"{name}: {codes(result)}")
        return (result.get("data") or {}).get(name) or {}

    async def read(self, caller, query, **variables):
        """A read may need a provider, so only a fault of our own is a surprise."""
        result = await self._retrying(caller, lambda at: at.raw(query, **variables))
        if any(code.startswith(("INTERNAL", "GRAPHQL")) for code in codes(result)):
            self.surprises.append(f"{query}: {codes(result)}")
        return result.get("data") or {}

    async def _retrying(self, caller, send):
        deadline = time.monotonic() + _RETRY_SECONDS
        while time.monotonic() < deadline:
            try:
                result = await send(caller.at(self._random.choice(self._gateways)))
                if "SERVICE_UNAVAILABLE" not in codes(result):
                    return result
            except (httpx.TransportError, aiohttp.ClientError):
                pass
            self.counts["retries"] += 1
            await asyncio.sleep(0.25)
        raise TimeoutError(f"no gateway answered for {_RETRY_SECONDS} s")
