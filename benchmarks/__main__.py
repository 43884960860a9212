import argparse
import asyncio
import resource
import shutil
import signal
import sys
import time
import traceback
from collections.abc import AsyncIterator, Callable, Sequence

from app.infra.logs import configure_logging
from benchmarks.calls import WrongAnswer
from benchmarks.figures import Row, note, table
from benchmarks.machine import describe_machine
from benchmarks.plan import Plan
from benchmarks.publishing import publish
from benchmarks.rig import Rig, open_rig
from benchmarks.scenarios import (
    catalog,
    costly,
    hanging,
    home,
    purchases,
    scale,
    shop,
    startup,
    sync,
    usage,
)
from tests.support.stores import why_no_servers

Scenario = Callable[[Rig, Plan], AsyncIterator[Row]]

# Each with the programs that it needs.
SCENARIOS: dict[str, tuple[Scenario, Sequence[str]]] = {
    "home": (home.measure, ("wrk", "node", "npm")),
    "home-sqlite": (home.on_sqlite, ("wrk",)),
    "catalog": (catalog.measure, ("wrk", "node", "npm")),
    "shop": (shop.measure, ("wrk",)),
    "cold-usage": (usage.cold, ()),
    "stampede": (usage.stampede, ()),
    "bulk-refresh": (usage.bulk_refresh, ()),
    "hanging": (hanging.measure, ("wrk",)),
    "scale": (scale.measure, ()),
    "sync": (sync.measure, ()),
    "costly": (costly.measure, ()),
    "purchases": (purchases.measure, ()),
    "startup": (startup.measure, ()),
}
HOW_TO_GET = {
    "wrk": "It makes the load: `apt-get install wrk`.",
    "node": "Apollo Server and Yoga need Node.js 20 or later.",
    "npm": "It installs Apollo Server and Yoga.",
}


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number above 0")
    return int(text)


def parse_arguments() -> tuple[list[str], Plan, bool]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    add = parser.add_argument
    add("names", nargs="*", metavar="name", help=f"{', '.join(SCENARIOS)}; all unless given")
    add("--rounds", type=positive, help="how often each figure is taken (5)")
    add("--seconds", type=positive, help="how long a round of load lasts (2)")
    add("--quick", action="store_true", help="little data and one round: checks answers only")
    add("--publish", action="store_true", help="write the figures into the performance page")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in SCENARIOS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(SCENARIOS)}")
    if given.quick and given.publish:
        parser.error("the figures of a quick run mean nothing, and cannot be published")
    rounds, seconds = (1, 1) if given.quick else (5, 2)
    plan = Plan(given.rounds or rounds, given.seconds or seconds, given.quick)
    return list(dict.fromkeys(given.names or SCENARIOS)), plan, given.publish


async def why_not(names: Sequence[str]) -> str | None:
    if sys.platform != "linux":
        return "The benchmarks read /proc, and so need Linux."
    for name in names:
        for program in SCENARIOS[name][1]:
            if shutil.which(program) is None:
                return f"{name} needs {program}, which is not on PATH. {HOW_TO_GET[program]}"
    return await why_no_servers()


def stop_on_signals() -> None:
    """Only the first counts, so that an impatient second Ctrl-C cannot cut the clean-up short."""
    task = asyncio.current_task()
    assert task is not None
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )


async def measure(name: str, plan: Plan, publishing: bool) -> bool:
    """Prints the benchmark's table, and says whether all its answers were right."""
    started = time.monotonic()
    note(f"{name} ...")
    try:
        async with open_rig() as rig:
            rows = [row async for row in SCENARIOS[name][0](rig, plan)]
        print(f"\n## {name}\n\n{table(rows)}\n", flush=True)
        if publishing:
            publish(name, table(rows))
    except WrongAnswer as error:
        note(f"{name} failed: {error}")
        return False
    except Exception:
        traceback.print_exc()
        return False
    for shortfall in filter(None, () if plan.quick else map(Row.shortfall, rows)):
        note(f"Falls short: {shortfall}")
    note(f"{name} took {time.monotonic() - started:.0f} s")
    return True


async def run(names: Sequence[str], plan: Plan, publishing: bool) -> int:
    if reason := await why_not(names):
        note(reason)
        return 2
    stop_on_signals()
    conditions = f"{plan}\n\n{await describe_machine()}"
    try:
        passed = [await measure(name, plan, publishing) for name in names]
    except asyncio.CancelledError:
        note("Stopped, and cleaned up.")
        return 130
    print(conditions)
    if publishing and any(passed):
        publish("conditions", conditions)
    return 0 if all(passed) else 1


if __name__ == "__main__":
    arguments = parse_arguments()
    configure_logging("error", "text")
    # A thousand connections at once are more than the usual soft limit on open files.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 65_536), most_files))
    sys.exit(asyncio.run(run(*arguments)))
