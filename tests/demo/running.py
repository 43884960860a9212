"""The demo as a person meets it: a command, what it prints, and its page."""

import asyncio
import json
import re
from contextlib import asynccontextmanager

from tests.support.client import Client
from tests.support.gateway import kill, start_command

BROWSER = {"Accept": "text/html,*/*;q=0.8"}


def tabs_in(page):
    """By operation name."""
    config = re.search(r'<script id="config" type="application/json">(.*?)</script>', page)[1]
    return {
        re.search(r"^(?:query|mutation|subscription) (\w+)", tab["query"], re.MULTILINE)[1]: tab
        for tab in json.loads(config)["tabs"]
    }


class Demo:
    def __init__(self, http, process, printed):
        self.http, self.process, self.printed = http, process, printed
        self.url = printed["GraphiQL"].removesuffix("/graphql")
        self.operator = Client(http, self.url, printed["Operator key"])
        self.traveller = Client(http, self.url, printed["Subscriber token"])

    async def page(self, **headers):
        return await self.http.get(self.printed["GraphiQL"], headers=BROWSER | headers)

    def request(self, tab, **headers):
        """What GraphiQL would send for the tab."""
        body = {"query": tab["query"], "variables": json.loads(tab["variables"] or "{}")}
        headers |= json.loads(tab["headers"])
        return self.http.build_request("POST", self.printed["GraphiQL"], json=body, headers=headers)

    async def run(self, tab):
        result = (await self.http.send(self.request(tab))).json()
        assert "errors" not in result, result["errors"]
        return result["data"]

    @asynccontextmanager
    async def subscribe(self, tab):
        request = self.request(tab, Accept='multipart/mixed;subscriptionSpec="1.0"')
        response = await self.http.send(request, stream=True)
        try:
            yield (
                json.loads(line)["payload"]["data"]
                async for line in response.aiter_lines()
                if line.startswith('{"payload"')
            )
        finally:
            await response.aclose()


@asynccontextmanager
async def running_demo(http, folder, **environment):
    """Works in `folder`, which is also where its temporary files go."""
    process = await start_command(
        *("demo", "--port", 0),
        environment={"TMPDIR": str(folder)} | environment,
        cwd=folder,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
    )
    try:
        printed = {}
        while "Sandbox control" not in printed:
            line = (await process.stdout.readline()).decode()
            assert line, (await process.stderr.read()).decode()
            label, _, value = line.partition("  ")
            printed[label] = value.strip()
        yield Demo(http, process, printed)
    finally:
        await kill(process)
