"""Real servers on loopback ports of their own, to be stopped, promoted and demoted at will."""

import asyncio
import os
import shutil
import signal
import tempfile
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

import asyncpg
from redis.asyncio import Redis
from redis.exceptions import RedisError

from tests.support.gateway import free_port
from tests.support.waiting import eventually

# PostgreSQL and PgBouncer refuse to run as root.
_USER = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


def find_program(name):
    """Debian keeps PostgreSQL's programs, and for most users PgBouncer, off the path."""
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda p: float(p.parent.name))
    folders = [*map(str, reversed(versions)), os.environ["PATH"], "/usr/sbin"]
    return shutil.which(name, path=os.pathsep.join(folders))


def hand_over(path):
    if _USER:
        os.chown(path, _USER["user"], _USER["group"])
    return path


class Server:
    stop_signal = signal.SIGTERM

    def __init__(self, folder):
        self.port = free_port()
        self.folder = folder / f"{type(self).__name__.lower()}-{self.port}"
        self.folder.mkdir(mode=0o700)
        self.log = hand_over(self.folder).with_suffix(".log")
        self._process = None

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text)
        path.chmod(0o600)
        return hand_over(path)

    async def start(self):
        self._process = await self._spawn(*self.command())

        async def answers():
            assert self._process.returncode is None, self.log.read_text()
            return await self.answers()

        await eventually(answers, timeout=90, every=0.05)
        return self

    async def answers(self):
        with suppress(OSError):
            (await asyncio.open_connection("127.0.0.1", self.port))[1].close()
            return True

    async def stop(self, number=None):
        if self._process and self._process.returncode is None:
            self._process.send_signal(number or self.stop_signal)
            await self._process.wait()

    async def run(self, *command):
        assert await (await self._spawn(*command)).wait() == 0, self.log.read_text()

    async def _spawn(self, program, *arguments):
        with self.log.open("ab") as log:
            return await asyncio.create_subprocess_exec(
                find_program(program) or program,
                *map(str, arguments),
                cwd=self.folder.parent,
                env={"LC_ALL": "C"},
                stdin=asyncio.subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **_USER,
            )


class Postgres(Server):
    stop_signal = signal.SIGQUIT  # at once, and with its children

    def __init__(self, folder, **settings):
        super().__init__(folder)
        self.url = postgres_url(self.port)
        self.settings = {"fsync": "off", "shared_buffers": "64MB"} | settings

    def command(self):
        own = {"listen_addresses": "127.0.0.1", "unix_socket_directories": self.folder}
        flags = (f"--{name}={value}" for name, value in (own | self.settings).items())
        return ("postgres", "-D", self.folder, "-p", self.port, *flags)

    async def answers(self):
        with suppress(OSError, asyncpg.PostgresError):
            return await self.sql("SELECT true")

    async def sql(self, statement):
        connection = await asyncpg.connect(host=str(self.folder), port=self.port, user="postgres")
        try:
            return await connection.fetchval(statement)
        finally:
            connection.terminate()

    async def shut_down(self):
        """Cleanly, so that a standby has everything."""
        await self.stop(signal.SIGINT)

    async def promote(self):
        assert await self.sql("SELECT pg_promote()")

    async def follow(self, primary):
        self.write("standby.signal", "")
        self.settings["primary_conninfo"] = f"host=127.0.0.1 port={primary.port} user=postgres"
        return await self.start()

    async def catch_up_with(self, primary):
        written = await primary.sql("SELECT pg_current_wal_flush_lsn()::text")
        await eventually(lambda: self.sql(f"SELECT pg_last_wal_replay_lsn() >= '{written}'"))


def postgres_url(*ports):
    return f"postgresql://postgres@{','.join(f'127.0.0.1:{port}' for port in ports)}/postgres"


class PgBouncer(Server):
    def command(self):
        return ("pgbouncer", self.folder / "pgbouncer.ini")


class RedisServer(Server):
    stop_signal = signal.SIGKILL

    def __init__(self, folder, *flags):
        super().__init__(folder)
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self._flags = flags

    def command(self):
        own = ("--bind", "127.0.0.1", "--port", self.port, "--dir", self.folder, "--save", "")
        return ("redis-server", *own, "--repl-diskless-sync-delay", 0, *self._flags)

    async def answers(self):
        with suppress(OSError, RedisError):
            return await self.send("PING")

    async def send(self, *command):
        async with Redis.from_url(self.url) as client:
            return await client.execute_command(*command)

    async def promote(self):
        await self.send("REPLICAOF", "NO", "ONE")

    async def follow(self, primary):
        async def linked():
            return (await self.send("INFO")).get("master_link_status") == "up"

        await self.send("REPLICAOF", "127.0.0.1", primary.port)
        await eventually(linked)


class Switchboard:
    """One address that leads to one server or another, as a host's DNS name or proxy does."""

    def __init__(self, target):
        self.target = target  # for new connections; those that are open stay where they are
        self.accepts = True  # or new connections are silent too
        self._lines = []

    def silence(self):
        """Every open connection stays open, and carries nothing more."""
        for line in self._lines:
            line["silent"] = True

    def hang_up(self):
        while self._lines:
            for end in self._lines.pop()["ends"]:
                end.transport.abort()

    async def carry(self, reader, writer):
        self._lines.append(line := {"silent": not self.accepts, "ends": [writer]})
        try:
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target.port)
        except OSError:
            writer.transport.abort()
            return
        line["ends"].append(far_writer)
        await asyncio.gather(_copy(reader, far_writer, line), _copy(far_reader, writer, line))


async def _copy(reader, writer, line):
    with suppress(OSError):
        while data := await reader.read(65536):
            if not line["silent"]:
                writer.write(data)
    if not line["silent"]:
        writer.close()


class Servers:
    """Starts them, and ends them all when it is closed."""

    def __init__(self, stack, folder):
        self._stack, self.folder = stack, folder

    async def postgres(self, **settings):
        server = self._own(Postgres(self.folder, **settings))
        options = ("--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync")
        await server.run("initdb", *options, server.folder)
        return await server.start()

    async def standby_of(self, primary):
        server = self._own(Postgres(self.folder, **primary.settings))
        options = ("--checkpoint=fast", "--no-sync", "--no-manifest", "--dbname", primary.url)
        await server.run("pg_basebackup", *options, "--pgdata", server.folder)
        return await server.follow(primary)

    async def pgbouncer(self, postgres, mode):
        """With PgBouncer's defaults, but for the mode and what it cannot start without."""
        server = self._own(PgBouncer(self.folder))
        users = server.write("users", '"postgres" ""\n')
        lines = [
            *("[databases]", f"* = host=127.0.0.1 port={postgres.port}"),
            *("[pgbouncer]", "listen_addr = 127.0.0.1", f"listen_port = {server.port}"),
            *("unix_socket_dir =", "auth_type = trust", f"auth_file = {users}"),
            f"pool_mode = {mode}",
        ]
        server.write("pgbouncer.ini", "\n".join(lines))
        server.url = postgres_url(server.port)
        return await server.start()

    async def redis(self, *flags):
        return await self._own(RedisServer(self.folder, *flags)).start()

    async def switchboard(self, target):
        board = Switchboard(target)
        listener = await asyncio.start_server(board.carry, "127.0.0.1", 0)
        self._stack.callback(board.hang_up)
        self._stack.callback(listener.close)
        board.port = listener.sockets[0].getsockname()[1]
        board.url = target.url.replace(f":{target.port}/", f":{board.port}/")
        return board

    def _own(self, server):
        self._stack.push_async_callback(server.stop)
        return server


@asynccontextmanager
async def own_servers():
    # Not under pytest's folder or TMPDIR, which another user may not be able to enter.
    with tempfile.TemporaryDirectory(prefix="esim-servers-", dir="/tmp") as folder:
        async with AsyncExitStack() as stack:
            yield Servers(stack, hand_over(Path(folder)))
