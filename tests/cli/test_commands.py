import asyncio
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib import metadata

import pytest

from app.graphql.schema import print_schema
from tests.support.client import PROVIDERS
from tests.support.gateway import (
    DEFAULTS,
    ROOT,
    free_port,
    gateway_process,
    kill,
    run_command,
    start_command,
)
from tests.support.waiting import eventually


@pytest.mark.slow
async def test_sandbox_then_serve_as_the_manual_says(http, tmp_path):
    env_file = tmp_path / ".env"
    sandbox = await start_command(
        *("sandbox", "--port", free_port(), "--env-file", env_file), environment={}, cwd=tmp_path
    )
    try:
        await eventually(env_file.exists)
        async with gateway_process(http, DEFAULTS, tmp_path) as gateway:
            subscriber = await gateway.operator.subscriber()
            packages = [await gateway.operator.package(provider) for provider in PROVIDERS]
            orders = await asyncio.gather(*map(subscriber.buy, packages))
        sandbox.send_signal(signal.SIGTERM)
        assert await sandbox.wait() == 0
    finally:
        await kill(sandbox)

    assert len({order["esim"]["iccid"] for order in orders}) == 4
    assert (tmp_path / "data/gateway.db").stat().st_mode & 0o077 == 0


def on(file):
    return {"ESIM_DATABASE_URL": f"sqlite:///{file}"}


@pytest.mark.slow
async def test_refusals_are_one_line(tmp_path):
    (tmp_path / "real.env").write_text("ESIM_PROVIDERS__NXTL__API_KEY=a-real-key\n")
    (tmp_path / "text.db").write_text("not a database " * 100)
    for name, revision in (("newer.db", "9999"), ("foreign.db", "ae1027a6acf")):
        with closing(sqlite3.connect(tmp_path / name)) as database, database:
            database.execute(f"CREATE TABLE alembic_version AS SELECT '{revision}' AS version_num")
    nowhere = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/esim"
    cases = {
        "ESIM_ADMIN_KEY": (["serve"], {}),
        "ESIM_REDIS_URL": (["serve", "--workers", 2], DEFAULTS),
        "ESIM_DATABASE_URL": (["migrate"], {"ESIM_DATABASE_URL": nowhere}),
        "is newer than": (["serve", "--port", 0], DEFAULTS | on("newer.db")),
        "another application": (["sync"], on("foreign.db")),
        "not a database": (["reconcile"], on("text.db")),
        "ESIM_DATA_DIR": (["migrate"], {"ESIM_DATA_DIR": "real.env/data"}),
        "SSL_CERT_FILE": (["demo", "--port", 0], {"SSL_CERT_FILE": "missing.pem"}),
        "--host": (["sandbox", "--host", "a" * 70 + "é"], {}),
        "real.env": (["sandbox", "--port", 0, "--env-file", "real.env"], {}),
    }
    results = await asyncio.gather(
        *(run_command(*words, environment=given, cwd=tmp_path) for words, given in cases.values())
    )

    for named, result in zip(cases, results, strict=True):
        [line] = result.err.splitlines()
        assert (result.status != 0, named in line, "hunter2" in line) == (True, True, False)
    assert "a-real-key" in (tmp_path / "real.env").read_text()


def test_help_and_version_import_nothing_heavy(tmp_path):
    def run(flag):
        command = [sys.executable, "-X", "importtime", "-m", "app", flag]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)

    helped, version = run("--help"), run("--version")

    assert all(re.search(rf"^  {name} +\w", helped.stdout, re.M) for name in ("serve", "schema"))
    assert not re.search(r"\| +(sqlalchemy|pydantic|rich|asyncio)$", helped.stderr, re.M)
    assert version.stdout == f"esim-gateway {metadata.version('esim-gateway')}\n"


# Windows has no SIGHUP, and its event loop takes no signal handlers.
AS_ON_WINDOWS = """
import asyncio, signal
from app.cli import main
del signal.SIGHUP
asyncio.SelectorEventLoop.add_signal_handler = asyncio.AbstractEventLoop.add_signal_handler
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("command", ["demo", "sandbox"])
def test_ctrl_c_stops_it_cleanly_with_only_the_signals_that_windows_has(command):
    words = [sys.executable, "-c", AS_ON_WINDOWS, command, "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, cwd=ROOT, **pipes) as process:
        try:
            assert "http://" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60)[1], process.returncode) == ("", 0)
        finally:
            process.kill()


@pytest.mark.slow
async def test_serve_warns_of_a_misspelt_setting_and_check_fails_on_it(world):
    checked, gateway = (
        await world.command("check", markup_precent=25, gateway_port="tcp://10.0.0.1:80"),
        await world.process(markup_precent=25),
    )

    line = "ESIM_MARKUP_PRECENT: is not a setting; did you mean ESIM_MARKUP_PERCENT?"
    assert (checked.status, re.findall(r"^FAIL +settings +(.*)", checked.out, re.M)) == (1, [line])
    assert gateway.log.read_text().count(line) == 1


async def test_schema_needs_no_settings_and_writes_no_file(tmp_path):
    result = await run_command("schema", environment={"ESIM_CURRENCY": "bad"}, cwd=tmp_path)
    assert (result.out, list(tmp_path.iterdir())) == (print_schema(), [])


@pytest.mark.slow
async def test_check_tells_what_fails_and_what_is_not_for_sale(world):
    await world.prepare(stripe=True)
    wrong = {"providers__nxtl__api_key": "wrong", "stripe__secret_key": "sk_test_wrong"}
    healthy, broken = await asyncio.gather(
        world.command("check"),
        world.command("check", exchange_rates__eur=None, **wrong),
    )

    assert healthy.status == 0
    assert all(re.search(f"^ok +{each} +balance", healthy.out, re.MULTILINE) for each in PROVIDERS)
    assert re.search(r"esimtech +1 not for sale: no price", healthy.out)
    assert broken.status == 1
    assert re.findall(r"^FAIL +(\w+)", broken.out, re.MULTILINE) == ["nxtl", "cards"]
    assert re.search(r"esimtech +\d+ not for sale: no exchange rate for EUR", broken.out)
    assert [(await world.sandbox.books(each))["writes"] for each in PROVIDERS] == [0] * 4
