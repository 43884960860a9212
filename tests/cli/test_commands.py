import asyncio
import re
import signal

import pytest

from app.graphql.schema import print_schema
from tests.support.client import PROVIDERS
from tests.support.gateway import (
    DEFAULTS,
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


@pytest.mark.slow
async def test_refusals_are_one_line(tmp_path):
    (tmp_path / "real.env").write_text("ESIM_PROVIDERS__NXTL__API_KEY=a-real-key\n")
    nowhere = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/esim"
    cases = {
        "ESIM_ADMIN_KEY": (["serve"], {}),
        "ESIM_REDIS_URL": (["serve", "--workers", 2], DEFAULTS),
        "ESIM_DATABASE_URL": (["migrate"], {"ESIM_DATABASE_URL": nowhere}),
        "real.env": (["sandbox", "--port", 0, "--env-file", "real.env"], {}),
    }
    results = await asyncio.gather(
        *(run_command(*words, environment=given, cwd=tmp_path) for words, given in cases.values())
    )

    for named, result in zip(cases, results, strict=True):
        [line] = result.err.splitlines()
        assert (result.status != 0, named in line, "hunter2" in line) == (True, True, False)
    assert "a-real-key" in (tmp_path / "real.env").read_text()


async def test_schema_needs_no_settings_and_writes_no_file(tmp_path):
    result = await run_command("schema", environment={"ESIM_CURRENCY": "bad"}, cwd=tmp_path)
    assert (result.out, list(tmp_path.iterdir())) == (print_schema(), [])


@pytest.mark.slow
async def test_check_tells_what_fails_and_what_is_not_for_sale(world):
    await world.prepare()
    healthy, broken = await asyncio.gather(
        world.command("check"),
        world.command("check", exchange_rates__eur=None, providers__nxtl__api_key="wrong"),
    )

    assert healthy.status == 0
    assert all(re.search(f"^ok +{each} +balance", healthy.out, re.MULTILINE) for each in PROVIDERS)
    assert re.search(r"esimtech +1 not for sale: no price", healthy.out)
    assert broken.status == 1
    assert re.search(r"^FAIL +nxtl", broken.out, re.MULTILINE)
    assert re.search(r"esimtech +\d+ not for sale: no exchange rate for EUR", broken.out)
    assert [(await world.sandbox.books(each))["writes"] for each in PROVIDERS] == [0] * 4
