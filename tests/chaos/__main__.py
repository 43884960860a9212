"""Exits with 0 if the books hold, 1 if they do not, and 2 if the run itself could not be made."""

import argparse
import asyncio
import shutil
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path
from random import Random

from tests.chaos.aftermath import settle
from tests.chaos.figures import figures
from tests.chaos.judge import violations
from tests.chaos.mishaps import Saboteur, faulty_upstreams
from tests.chaos.rig import REVIEW_SECONDS, assembled
from tests.chaos.shoppers import Shoppers

_EXAMPLES = 3


async def run(folder, orders, seed, key_reuse):
    # The gateways lead their own process groups, so only unwinding ends them.
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, asyncio.current_task().cancel)
    module = "app" if key_reuse else "tests.chaos.forgetful"
    async with assembled(folder, seed, orders, module) as rig:
        shoppers = Shoppers(rig, Random(f"shoppers:{seed}"), orders)
        saboteur = Saboteur(rig, Random(f"saboteur:{seed}"), orders)
        await shoppers.prepare()
        started = time.monotonic()
        try:
            async with faulty_upstreams(rig.sandbox):
                await shoppers.shop(before_each=saboteur.at)
                await saboteur.finish()
        finally:
            await saboteur.stop()
        # An order that was replayed under a forgotten key may never settle.
        cases = await settle(rig, seconds=REVIEW_SECONDS + 180 if key_reuse else 30)

        print(f"{'seed':<22}{seed}\n{'took':<22}{time.monotonic() - started:.0f} s")
        async for name, value in figures(rig, shoppers, saboteur, cases):
            print(f"{name:<22}{value}")
        found = await violations(rig, shoppers, saboteur, folder)
    print()
    for name, examples in found.items():
        print(f"{len(examples):>5} {name}")
        for example in examples[:_EXAMPLES]:
            print(f"        {example}")
    return not any(found.values())


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__)
    parser.add_argument("--orders", type=int, default=2000, help="purchases and top-ups to place")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--no-key-reuse",
        action="store_true",
        help="break the gateways so that each replay has a new key; the run must then fail",
    )
    given = parser.parse_args()
    if given.orders < 1:
        parser.error("--orders must be at least 1")
    folder = Path(tempfile.mkdtemp(prefix="esim-chaos-"))
    try:
        held = asyncio.run(run(folder, given.orders, given.seed, not given.no_key_reuse))
    except (Exception, asyncio.CancelledError):
        traceback.print_exc()
        print(f"\nThe run could not be made. Logs are in {folder}.")
        return 2
    if not held:
        print(f"\nThe books do not hold. Logs are in {folder}.")
        return 1
    shutil.rmtree(folder)
    print("\nThe books hold.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
