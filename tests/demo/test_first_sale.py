import asyncio
import re
import sys
from decimal import Decimal

import pytest

from tests.demo.running import running_demo
from tests.support.gateway import ROOT


@pytest.mark.slow
async def test_the_tutorial_runs_as_it_is_written_and_more_than_once(http, tmp_path):
    page = (ROOT / "docs/apps/first-sale.md").read_text()
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))

    async with running_demo(http, tmp_path) as demo:
        exported = {
            "OPERATOR_KEY": demo.printed["Operator key"],
            "SANDBOX": demo.printed["Sandbox control"],
            "GATEWAY": demo.url,
        }
        for _ in range(2):
            run = await asyncio.create_subprocess_exec(
                sys.executable, "-S", "-c", script, env=exported, stdout=asyncio.subprocess.PIPE
            )
            printed = (await run.communicate())[0].decode()

            assert run.returncode == 0
            price = Decimal(re.search(r"Order: COMPLETED \$(\S+)", printed)[1])
            assert printed.endswith(f"eSIM: 500 MB used\nWallet: ${25 - price}\n")
