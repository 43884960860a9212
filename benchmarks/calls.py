"""GraphQL requests that are encoded once, and whose answers are always checked."""

import asyncio
import time
from collections.abc import Awaitable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import aiohttp
import orjson

from app.core.chunks import chunks

T = TypeVar("T")


class WrongAnswer(Exception):
    """The work was not done, so its speed is of no interest."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise WrongAnswer(otherwise)


async def together(*work: Awaitable[T]) -> list[T]:
    """Like `gather`, but a failure stops the rest, so that nothing starts after the clean-up."""
    tasks = [asyncio.ensure_future(each) for each in work]
    try:
        return await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


@dataclass(frozen=True, slots=True)
class Call:
    credential: str
    body: bytes

    @classmethod
    def of(cls, credential: str, query: str, /, **variables: Any) -> Self:
        compact = " ".join(query.split())
        return cls(credential, orjson.dumps({"query": compact, "variables": variables}))


@dataclass(frozen=True, slots=True)
class Endpoint:
    session: aiohttp.ClientSession
    url: str
    pid: int  # the server's

    async def timed(self, call: Call) -> tuple[Any, float]:
        """The answer's data, and the seconds until its last byte."""
        headers = {"Authorization": f"Bearer {call.credential}", "Content-Type": "application/json"}
        started = time.perf_counter()
        async with self.session.post(self.url, data=call.body, headers=headers) as response:
            body = await response.read()
        seconds = time.perf_counter() - started
        answer = orjson.loads(body) if response.status == 200 else {}
        if "errors" in answer or "data" not in answer:
            raise WrongAnswer(f"HTTP {response.status}: {answer.get('errors') or body!r:.500}")
        return answer["data"], seconds

    async def ask(self, call: Call) -> Any:
        return (await self.timed(call))[0]

    async def ask_all(self, calls: Sequence[Call]) -> list[Any]:
        answers = []
        for some in chunks(calls, 16):
            answers += await together(*map(self.ask, some))
        return answers


async def agreed_answers(endpoints: Mapping[str, Endpoint], calls: Sequence[Call]) -> list[Any]:
    """What the first server answers, once the others have said the same and checked a token."""
    (first, reference), *others = endpoints.items()
    expected = await reference.ask_all(calls)
    for name, endpoint in others:
        for wanted, got in zip(expected, await endpoint.ask_all(calls), strict=True):
            expect(got == wanted, f"{name} says {got!r:.2000}\nbut {first} says {wanted!r:.2000}")
    unsigned = Call(f"{calls[0].credential.rpartition('.')[0]}.{'A' * 43}", calls[0].body)
    for name, endpoint in endpoints.items():
        try:
            await endpoint.ask(unsigned)
        except WrongAnswer:
            continue
        raise WrongAnswer(f"{name} accepts a token with a wrong signature")
    return expected
