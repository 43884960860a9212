"""Opens connections: finds the host that takes writes, and notices a pooler in between."""

import asyncio
import configparser
import os
import ssl
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlencode

import asyncpg

from app.core.faults import BadSetting, DatabaseDown
from app.infra.postgres.address import Address
from app.infra.unreachable import why_unreachable

READ_ONLY = "it is read-only, as a standby is"

_STATEMENTS_CACHED = 300


TAKES_WRITES = "current_setting('transaction_read_only') = 'off'"
_ABOUT_THE_SERVER = f"SELECT {TAKES_WRITES}, pg_postmaster_start_time()"


class ServerFull(DatabaseDown):
    """It answers, but has no connection to spare."""


class Connector:
    def __init__(self, address: Address, on_new_primary: Callable[[], None]) -> None:
        self._on_new_primary = on_new_primary
        self._primary_started: object = None
        self._address = address
        self._hosts = list(address.hosts)
        self._options = dict(address.driver_options)
        self._service_file = self._options.pop("servicefile", None)
        self._tls = _read_certificates(self._options)
        # A command may be pointed at a replica. But once there has been a primary, a standby's
        # answers could be older than what we have written.
        self._needs_primary = address.target in ("read-write", "primary")
        self.behind_pooler = False

    async def connect(self, *, prepares: bool = True) -> asyncpg.Connection:
        """Raises DatabaseDown, with the reason of each host."""
        reasons, standby, failure = [], None, DatabaseDown
        for host in list(self._hosts):
            try:
                connection, takes_writes = await self._open(host, prepares)
            except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError, UnicodeError) as error:
                reasons.append(_explain(error))
                if isinstance(error, asyncpg.TooManyConnectionsError):
                    failure = ServerFull
                continue
            except KeyError:  # as in a container, whose user has no name to fall back on
                reasons.append("the URL names no user")
                continue
            except (ValueError, configparser.Error):
                reasons.append("a PG* variable or the service file holds a bad value")
                continue
            except (asyncpg.InternalClientError, RuntimeError) as error:
                reasons.append(f"the driver gave up with {type(error).__name__}")
                continue
            if takes_writes:
                self._needs_primary = True
                self._hosts.sort(key=lambda other: other != host)  # so that it is tried first
                return connection
            connection.terminate()
            reasons.append(READ_ONLY)
            standby = standby or host
        if standby and not self._needs_primary and set(reasons) == {READ_ONLY}:
            try:
                return (await self._open(standby, prepares))[0]
            except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
                reasons = [_explain(error)]
        raise failure("; ".join(dict.fromkeys(reasons)))

    async def _open(
        self, host: tuple[str | None, int | None], prepares: bool
    ) -> tuple[asyncpg.Connection, bool]:
        address, pooled = self._address, self.behind_pooler
        cache_size = address.statement_cache_size
        if cache_size is None:
            # A pooler may give each transaction another session, which lacks what we prepared.
            cache_size = 0 if pooled else _STATEMENTS_CACHED
        async with asyncio.timeout(address.connect_seconds):
            connection = await asyncpg.connect(
                f"postgresql://?{urlencode(self._options)}",
                host=host[0],
                port=host[1],
                ssl=self._tls,
                servicefile=self._service_file,
                server_settings=address.startup_parameters,
                command_timeout=address.command_seconds,
                statement_cache_size=cache_size if prepares else 0,
                max_cached_statement_lifetime=0,
            )
            try:
                # A pooler greets us with a process id of its own invention. This prepares nothing.
                is_ours = f"SELECT WHERE pg_backend_pid() = {connection.get_server_pid()}"
                direct = await connection.execute(is_ours) == "SELECT 1"
                if direct or pooled:
                    takes_writes, started = await connection.fetchrow(_ABOUT_THE_SERVER)
            except BaseException:
                connection.terminate()
                raise
        if not (direct or pooled):
            connection.terminate()
            self.behind_pooler = True
            return await self._open(host, prepares)
        if takes_writes and started != self._primary_started:
            self._primary_started = started
            self._on_new_primary()
        return connection, takes_writes


def _explain(error: Exception) -> str:
    if isinstance(error, asyncpg.PostgresError | asyncpg.ClientConfigurationError):
        return str(error.args[0]).partition("\n")[0]  # may name the user, but never the password
    if "rejected SSL upgrade" in str(error):
        return "it does not offer TLS, which sslmode asks for"
    return why_unreachable(error) or f"the driver gave up with {type(error).__name__}"


def _read_certificates(options: dict[str, str]) -> ssl.SSLContext | None:
    """Tries the files that the options name. Returns a context if the system's authorities are
    to be trusted, which asyncpg cannot be told in a URL."""
    roots = options.get("sslrootcert") or os.environ.get("PGSSLROOTCERT")
    if not roots and options.get("sslmode") == "verify-full":
        psql_default = Path(os.path.expanduser("~/.postgresql/root.crt"))  # noqa: PTH111
        roots = None if os.path.exists(psql_default) else "system"  # noqa: PTH110
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    option = "sslrootcert"
    try:
        if roots == "system":
            context.load_default_certs()
        elif roots and options.get("sslmode") != "disable":
            context.load_verify_locations(roots)
        if (option := "sslcrl") in options:
            context.load_verify_locations(options[option])
            context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN
        if "sslcert" in options:
            option, password = "sslcert or sslkey", options.get("sslpassword", "")
            context.load_cert_chain(options["sslcert"], options.get("sslkey"), lambda: password)
    except OSError as error:
        problem = "it is not in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
        raise BadSetting(f"ESIM_DATABASE_URL: cannot read the {option} file: {problem}") from None
    for end in ("min", "max"):
        if version := options.get(f"ssl_{end}_protocol_version"):
            setattr(context, f"{end}imum_version", ssl.TLSVersion[version.replace(".", "_")])
    context.set_alpn_protocols(["postgresql"])
    return context if roots == "system" else None
