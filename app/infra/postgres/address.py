"""Reads what psql takes, a URL or `key=value` pairs, and what hosts add to the URLs they print.

Every mistake is a ValueError that names the option and never repeats a value.
"""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

_SCHEME = re.compile(r"(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<name>[^:\[\]@]*))(?::(?P<port>\d*))?")
_PAIR = re.compile(r"\s*(\w+)\s*=\s*(?:'((?:\\.|[^'\\])*)'|((?:\\.|[^\s'\\])*))\s*")

_OTHER_NAMES = {
    "database": "dbname",
    "ssl": "sslmode",
    "statement_cache_size": "prepared_statement_cache_size",
    "timeout": "connect_timeout",
}
_SSL_MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")
_TLS_VERSIONS = ("TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3")
_ANY_TEXT: tuple[str, ...] = ()
_FOR_THE_DRIVER = {
    "dbname": _ANY_TEXT,
    "gsslib": ("gssapi", "sspi"),
    "krbsrvname": _ANY_TEXT,
    "passfile": _ANY_TEXT,
    "password": _ANY_TEXT,
    "service": _ANY_TEXT,
    "servicefile": _ANY_TEXT,
    "ssl_max_protocol_version": _TLS_VERSIONS,
    "ssl_min_protocol_version": _TLS_VERSIONS,
    "sslcert": _ANY_TEXT,
    "sslcrl": _ANY_TEXT,
    "sslkey": _ANY_TEXT,
    "sslmode": _SSL_MODES,
    "sslnegotiation": ("postgres", "direct"),
    "sslpassword": _ANY_TEXT,
    "sslrootcert": _ANY_TEXT,
    "user": _ANY_TEXT,
}
# These values ask for what the driver does anyway. Any other is a demand that it cannot meet.
_MET_ANYWAY = {
    "channel_binding": ("disable", "prefer"),
    "gssdelegation": ("0",),
    "gssencmode": ("disable", "prefer"),
    "load_balance_hosts": ("disable", "random"),  # only one of the hosts takes writes
    "max_protocol_version": ("3.0", "3.2", "latest"),
    "min_protocol_version": ("3.0",),
    "replication": ("0", "false", "no", "off"),
    "schema": ("public",),
    "sslcertmode": ("allow",),
    "sslcompression": ("0", "1"),
    "sslsni": ("1",),
}
_NEVER_MET = re.compile(r"require_auth|requirepeer|sslcrldir|sslkeylogfile|scram_\w+|oauth_\w+")
_WITHOUT_EFFECT = {
    r"keepalives(_idle|_interval|_count)?|tcp_user_timeout": (
        "the gateway finds silent connections itself"
    ),
    r"connection_limit|pool_timeout": "ESIM_DATABASE_POOL_SIZE sizes the pool",
    r"client_encoding": "the gateway always speaks UTF-8",
    r"supa|workaround": "it is meant for another client",
}
_PRIMARY = ("read-write", "primary")
_TARGETS = ("any", "prefer-standby", "read-only", "standby", *_PRIMARY)


@dataclass(frozen=True, slots=True)
class Address:
    hosts: list[tuple[str | None, int | None]]  # None leaves it to PGHOST, PGPORT or the service
    driver_options: dict[str, str] = field(repr=False)
    startup_parameters: dict[str, str]
    target: str
    connect_seconds: float
    command_seconds: float | None
    statement_cache_size: int | None  # None: chosen by whether a pooler answers
    warnings: list[str]

    def for_psql(self) -> str:
        """As `key=value` pairs, without the options that only we take."""
        options = self.driver_options | {
            "host": ",".join(host or "" for host, _ in self.hosts),
            "port": ",".join(str(port or "") for _, port in self.hosts),
            "options": self.startup_parameters.get("options", ""),
            "target_session_attrs": "read-write" if len(self.hosts) > 1 else "",
        }
        escaped = {name: re.sub(r"['\\]", r"\\\g<0>", value) for name, value in options.items()}
        return " ".join(f"{name}='{value}'" for name, value in escaped.items() if value)


def is_postgres(text: str) -> bool:
    return bool(_SCHEME.match(text.strip()) or _PAIR.match(text))


def parse_address(text: str) -> Address:
    scheme = _SCHEME.match(text := text.strip())
    given = _url_options(text[scheme.end() :]) if scheme else _pairs(text)
    options = {_OTHER_NAMES.get(name, name): value for name, value in given.items() if value}
    warnings = [*_settle_tls(options), *_drop_idle_options(options)]
    name = options.pop("fallback_application_name", "esim-gateway")
    # PgBouncer refuses any start-up parameter but a few, and these two are among them.
    startup = {"application_name": options.pop("application_name", name), "timezone": "UTC"}
    if "options" in options:
        startup["options"] = options.pop("options")
    cache_size = _number(options, "prepared_statement_cache_size")
    if _choice("pgbouncer", options.pop("pgbouncer", "false"), ("true", "false")) == "true":
        cache_size = 0
    return Address(
        hosts=_hosts(options),
        startup_parameters=startup,
        target=_choice(
            "target_session_attrs", options.pop("target_session_attrs", "any"), _TARGETS
        ),
        connect_seconds=_number(options, "connect_timeout") or 5,
        command_seconds=_number(options, "command_timeout") or None,
        statement_cache_size=None if cache_size is None else int(cache_size),
        driver_options=_the_rest(options),
        warnings=warnings,
    )


def _pairs(text: str) -> dict[str, str]:
    options, place = {}, 0
    while place < len(text):
        if not (pair := _PAIR.match(text, place)):
            raise ValueError("must be a URL, or key=value pairs with spaces between")
        options[pair[1]], place = re.sub(r"\\(.)", r"\1", pair[2] or pair[3] or ""), pair.end()
    return options


def _url_options(text: str) -> dict[str, str]:
    login, text = _split_login(text)
    location, _, query = text.partition("?")
    hosts, _, database = location.partition("/")
    user, _, password = login.partition(":")
    named = [_HOST.fullmatch(each) for each in hosts.split(",")]
    if not (found := [each for each in named if each]) or None in named or "@" in database:
        raise ValueError("has a bad host or port; in a password, write @ as %40 and / as %2F")
    options = {
        "user": unquote(user),
        "password": unquote(password),
        "host": ",".join(unquote(each["ipv6"] or each["name"]) for each in found),
        "port": ",".join(each["port"] or "" for each in found),
        "dbname": unquote(database),
    }
    listed = []
    for pair in filter(None, query.split("&")):
        name, has_value, value = pair.partition("=")
        if not has_value or not re.fullmatch(r"[\w.-]+", name):
            raise ValueError("must have name=value pairs after the ?")
        if name == "host":  # SQLAlchemy's way to name several is to repeat it
            listed.append(unquote(value))
        else:
            options[name] = unquote(value.replace("+", " ") if name == "options" else value)
    return options | ({"host": ",".join(listed)} if listed else {})


def _split_login(text: str) -> tuple[str, str]:
    """Passwords get pasted with their @, / and ? as they are, and a query may hold an @ too."""
    authority = re.split(r"[/?]", text, maxsplit=1)[0]
    if "@" in authority:
        end = authority.rindex("@")
    elif re.match(r"[^?]*(\?[^=]*)?@", text) or not all(map(_HOST.fullmatch, authority.split(","))):
        end = text.find("@")
    else:
        end = -1
    return text[: max(end, 0)], text[end + 1 :]


def _hosts(options: dict[str, str]) -> list[tuple[str | None, int | None]]:
    names = options.pop("host", "")
    if "hostaddr" in options:
        if names and options.get("sslmode") == "verify-full":
            raise ValueError("hostaddr cannot be used with verify-full; give the host alone")
        names = options.pop("hostaddr")
    hosts, ports = names.split(","), options.pop("port", "").split(",")
    if len(ports) not in (1, len(hosts)):
        raise ValueError("port must be one number, or one for each host")
    found: list[tuple[str | None, int | None]] = []
    for host, port in zip(hosts, ports * len(hosts), strict=False):
        if (both := _HOST.fullmatch(host)) and both["port"]:
            host, port = both["ipv6"] or both["name"], both["port"]
        if port and not (port.isdecimal() and 0 < int(port) < 65536):
            raise ValueError("port must be a number from 1 to 65535")
        found.append((host or None, int(port) if port else None))
    return found


def _settle_tls(options: dict[str, str]) -> list[str]:
    if options.pop("requiressl", "0") == "1":
        options.setdefault("sslmode", "require")
    if options.pop("direct_tls", "false").lower() != "false":
        options["sslnegotiation"] = "direct"
    if mode := options.get("sslmode"):
        spellings = {"true": "require", "1": "require", "false": "disable", "0": "disable"}
        options["sslmode"] = spellings.get(mode.lower(), mode.replace("_", "-"))
    system_roots = options.get("sslrootcert") == "system"
    if system_roots and options.setdefault("sslmode", "verify-full") != "verify-full":
        raise ValueError("sslrootcert=system needs sslmode=verify-full")
    if options.get("channel_binding") != "require":
        return []
    del options["channel_binding"]
    if options.get("sslmode") in (None, "allow", "prefer"):  # there is no binding without TLS
        options["sslmode"] = "require"
    advice = "sslmode=verify-full guards against the same attack"
    return [f"channel_binding=require is not enforced, as the driver lacks it; {advice}"]


def _drop_idle_options(options: dict[str, str]) -> list[str]:
    warnings = []
    for name, value in list(options.items()):
        why = next((why for names, why in _WITHOUT_EFFECT.items() if re.fullmatch(names, name)), "")
        if why:
            warnings.append(f"{name} has no effect: {why}")
        elif name in _MET_ANYWAY:
            _choice(name, value, _MET_ANYWAY[name])
        else:
            continue
        del options[name]
    return warnings


def _the_rest(options: dict[str, str]) -> dict[str, str]:
    for name, value in options.items():
        if _NEVER_MET.fullmatch(name):
            raise ValueError(f"the option {name} is not supported by the driver, asyncpg")
        if name not in _FOR_THE_DRIVER:
            raise ValueError(f"{name} is not a PostgreSQL connection option")
        _choice(name, value, _FOR_THE_DRIVER[name])
    return options


def _choice(name: str, value: str, allowed: tuple[str, ...]) -> str:
    if allowed and value not in allowed:
        raise ValueError(f"the option {name} can only be {' or '.join(allowed)}")
    return value


def _number(options: dict[str, str], name: str) -> float | None:
    if name not in options:
        return None
    if not re.fullmatch(r"\d{1,6}(\.\d+)?", text := options.pop(name)):
        raise ValueError(f"the option {name} must be a number")
    return float(text)
