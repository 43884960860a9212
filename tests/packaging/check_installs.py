"""Installs the project as users do. It needs a package index, so CI runs it and `make test` not."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import AsyncExitStack

import pytest

from tests.support.client import PROVIDERS, Client
from tests.support.gateway import ADMIN_KEY, DEFAULTS, ROOT, Gateway, free_port, kill
from tests.support.waiting import eventually

pytestmark = pytest.mark.timeout(900)

ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("ESIM_", "PYTHONPATH"))}


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, env=ENVIRONMENT, **options)


def install(folder, requirement):
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "-q", "-c", ROOT / "requirements.lock", requirement)
    return folder / "venv/bin/esim-gateway"


@pytest.fixture
def from_wheel(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path / "dist", ROOT)
    return install(tmp_path, *(tmp_path / "dist").glob("*.whl"))


@pytest.fixture
def from_git(tmp_path):
    return install(tmp_path, f"git+file://{ROOT}")


@pytest.fixture(params=["from_wheel", "from_git"])
def command(request):
    return request.getfixturevalue(request.param)


async def test_the_demo_runs_from_an_empty_folder(command, tmp_path, http):
    (empty := tmp_path / "empty").mkdir()
    port = free_port()
    demo = await asyncio.create_subprocess_exec(
        *(command, "demo", "--port", str(port)),
        cwd=empty,
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    try:
        while not (
            key := re.search(r"Operator key\s+(\S+)", (await demo.stdout.readline()).decode())
        ):
            assert not demo.stdout.at_eof()
        operator = Client(http, f"http://127.0.0.1:{port}", key[1])
        query = '{ subscriber(externalId: "traveller") { esims { nodes { provider { slug } } } } }'
        esims = (await operator.data(query))["subscriber"]["esims"]["nodes"]
        page = await http.get(f"{operator.url}/graphql", headers={"Accept": "text/html"})
        static = ROOT / "app/console/static"
        files = {each.relative_to(static).as_posix(): each for each in static.rglob("*.*")}
        served = {name: await http.get(f"{operator.url}/console/{name}") for name in files}
    finally:
        await kill(demo)

    assert {esim["provider"]["slug"] for esim in esims} == set(PROVIDERS)
    assert "graphiql" in page.text.lower()
    assert "index.html" in served
    assert [name for name, file in files.items() if served[name].content != file.read_bytes()] == []
    assert list(empty.iterdir()) == []


async def test_an_outside_provider_sells_beside_the_wheel(from_wheel, tmp_path, http):
    source = shutil.copytree(ROOT / "examples" / "provider", tmp_path / "outside")
    run(from_wheel.with_name("pip"), "install", "-q", "--no-deps", source)
    (folder := tmp_path / "shop").mkdir()
    port, own = free_port(), {name: str(value) for name, value in DEFAULTS.items()}

    async def start(*arguments):
        process = await asyncio.create_subprocess_exec(
            from_wheel,
            *map(str, arguments),
            cwd=folder,
            env=ENVIRONMENT | own,
            start_new_session=True,
        )
        stack.push_async_callback(kill, process)

    async with AsyncExitStack() as stack:
        await start("sandbox", "--port", free_port(), "--env-file", ".env")
        await eventually((folder / ".env").exists, timeout=90, every=0.2)
        await start("serve", "--port", port)
        gateway = Gateway(http, f"http://127.0.0.1:{port}", own)
        await eventually(gateway.is_ready, timeout=120, every=0.3)
        await eventually(lambda: gateway.operator.packages(provider="acme"))
        subscriber = await gateway.operator.subscriber()

        order = await subscriber.buy(await gateway.operator.package("acme"))

        shown = await subscriber.esim(order["esim"], "installation { activationCode }")
        assert shown["installation"]["activationCode"].startswith("LPA:1$smdp.acme.example$")
        assert await subscriber.wallet() == (90, 0)
        await asyncio.to_thread(run, from_wheel, "certify", "acme", "--spend", 4, cwd=folder)


def instructions(word):
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(rf"^{word} (.*)", text, re.MULTILINE)


@pytest.fixture
def built_as_in_the_image(tmp_path):
    """The build stage's COPY and RUN lines, in a folder instead of a container."""
    (source := tmp_path / "src").mkdir()
    for line in instructions("COPY"):
        *names, target = line.split()
        for name in [] if names[0].startswith("--from") else names:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, source / target)
    build = instructions("RUN")[0].replace("/opt/venv", str(tmp_path / "venv"))
    run("sh", "-c", build.replace("python ", f"{sys.executable} ", 1), cwd=source)
    return tmp_path / "venv/bin"


async def test_the_dockerfile_steps_give_a_healthy_gateway(built_as_in_the_image, tmp_path):
    port = str(free_port())

    def here(line):
        local = line.replace("8000", port).replace("0.0.0.0", "127.0.0.1")
        return json.loads(local[local.index("[") :])

    def healthy():
        python, *arguments = here(instructions("HEALTHCHECK")[0])
        probe = [built_as_in_the_image / python, *arguments]
        return subprocess.run(probe, capture_output=True).returncode == 0

    assert not healthy()
    [entrypoint] = here(instructions("ENTRYPOINT")[0])
    gateway = await asyncio.create_subprocess_exec(
        *(built_as_in_the_image / entrypoint, *here(instructions("CMD")[0])),
        cwd=tmp_path,
        env=ENVIRONMENT | {"ESIM_ADMIN_KEY": ADMIN_KEY, "ESIM_DATA_DIR": str(tmp_path / "data")},
        start_new_session=True,
    )
    try:
        await eventually(healthy, timeout=60, every=0.3)
    finally:
        await kill(gateway)
    assert (tmp_path / "data/gateway.db").is_file()
