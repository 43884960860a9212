"""Prints the settings of a new database and Redis prefix, and removes both when stdin closes.

Stdin closes however the parent ends, so nothing is left behind even if that is killed.
"""

import asyncio
import json
import sys
from pathlib import Path

from tests.support.stores import Templates, why_no_servers


async def main() -> None:
    if reason := await why_no_servers():
        sys.exit(reason)
    async with Templates(Path()).servers(None, empty=True) as settings:
        print(json.dumps(settings), flush=True)
        await asyncio.to_thread(sys.stdin.read)


asyncio.run(main())
