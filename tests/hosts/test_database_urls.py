"""URLs as hosts print them, and as people paste them."""

import asyncio
import re

import pytest
import sqlalchemy as sa

from app.core.faults import BadSetting, DatabaseDown
from app.infra.database import Database
from app.infra.database_url import parse_database_url
from tests.support.gateway import free_port, run_command

PASSWORD = "p@ss/w?rd#1"


@pytest.mark.parametrize(
    ("text", "hosts", "options"),
    [
        ("postgres://u:p%40@db/esim", [("db", None)], {"user": "u", "password": "p@"}),
        ("postgresql://u:a@b@db:6543/esim", [("db", 6543)], {"user": "u", "password": "a@b"}),
        ("postgresql+asyncpg://u:1/?#@db/esim", [("db", None)], {"user": "u", "password": "1/?#"}),
        (
            "postgresql://db:1/esim?user=me@db&password=a+b",
            [("db", 1)],
            {"user": "me@db", "password": "a+b"},
        ),
        ("postgresql://a:1,[::1]:2,c/esim", [("a", 1), ("::1", 2), ("c", None)], {}),
        ("postgresql:///esim?host=a:1&host=b:2", [("a", 1), ("b", 2)], {}),
        ("postgresql://u@/esim?host=/cloudsql/p:r:i", [("/cloudsql/p:r:i", None)], {"user": "u"}),
        ("postgresql://%2Frun%2Fpg:7/esim", [("/run/pg", 7)], {}),
        (" jdbc:postgresql://db/esim?ssl=true&\n", [("db", None)], {"sslmode": "require"}),
        ("postgresql://db/esim?channel_binding=require", [("db", None)], {"sslmode": "require"}),
        ("postgresql://db/esim?pgbouncer=true&schema=public&supa=x", [("db", None)], {}),
        (
            r"host=a,b port=5 dbname = esim password='it\'s x'",
            [("a", 5), ("b", 5)],
            {"password": "it's x"},
        ),
        ("host=db hostaddr=10.0.0.1 dbname=esim gssencmode=disable", [("10.0.0.1", None)], {}),
    ],
)
def test_what_a_url_names(text, hosts, options):
    address = parse_database_url(text)
    assert (address.hosts, address.driver_options) == (hosts, {"dbname": "esim"} | options)


@pytest.mark.parametrize(
    "option",
    [
        "sslmod=require",
        "sslmode=always",
        "gssencmode=require",
        "require_auth=scram-sha-256",
        "requirepeer=postgres",
        "replication=database",
        "connect_timeout=soon",
        "target_session_attrs=leader",
        "ssl_min_protocol_version=SSLv3",
        "port=99999",
        "schema=shop",
        "sslrootcert=system&sslmode=require",
    ],
)
def test_an_option_that_cannot_work_is_named(option):
    with pytest.raises(ValueError, match=option.partition("=")[0]) as raised:
        parse_database_url(f"postgresql://me:hunter2@db/esim?{option}")
    assert "hunter2" not in str(raised.value)


async def ask(url, sql="SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"):
    """The answer, or why there is none."""
    try:
        db = Database(url)
    except BadSetting as error:
        return str(error)
    try:
        return await db.scalar(sa.text(sql))
    except DatabaseDown as error:
        return str(error)
    finally:
        await db.close()


@pytest.mark.slow
async def test_a_server_with_tls_and_passwords(servers, certificate, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    crt, key = certificate
    postgres = await servers.postgres(ssl="on", ssl_cert_file=crt, ssl_key_file=key)
    await postgres.sql(f"CREATE USER shop PASSWORD '{PASSWORD}'")
    await postgres.sql("CREATE DATABASE shop OWNER shop")
    postgres.write("pg_hba.conf", "local all all trust\nhost all all all scram-sha-256\n")
    await postgres.sql("SELECT pg_reload_conf()")
    url = f"postgresql://shop:p%40ss%2Fw%3Frd%231@localhost:{postgres.port}/shop"
    second_answers = f"{free_port()},{postgres.port}"
    by_address = url.replace("localhost", "127.0.0.1")

    for given, expected in {
        f"{url}?sslmode=require&channel_binding=require": True,
        f"{url}?sslmode=verify-full&sslrootcert={crt}&connect_timeout=9&keepalives=1": True,
        f"{by_address}?sslmode=verify-ca&sslrootcert={crt}": True,
        f"{url}?sslmode=disable": False,
        f"host=127.0.0.1,localhost port={second_answers} user=shop password={PASSWORD}": True,
        f"postgresql:///shop?host={postgres.folder}&port={postgres.port}&user=shop": False,
    }.items():
        assert await ask(given) is expected, given
    named = f"{url}?application_name=mine&options=-c%20search_path%3Dother"
    shown = "SELECT current_setting('application_name') || ' ' || current_setting('search_path')"
    assert await ask(named, shown) == "mine other"

    for given, reason in {
        f"{url}?sslmode=verify-full": "its certificate is not trusted: self.signed",
        f"{url}?sslrootcert=system": "its certificate is not trusted",
        f"{by_address}?sslmode=verify-full&sslrootcert={crt}": "not trusted: IP address mismatch",
        f"{url}?sslmode=verify-full&sslrootcert=missing.crt": "sslrootcert file: No such file",
        f"{url}?sslmode=verify-ca": "root certificate file .* does not exist",
        f"{url}?sslcert={key}": "sslcert or sslkey file",
        url.replace("%231", ""): 'password authentication failed for user "shop"',
        f"{url}ping": 'database "shopping" does not exist',
        url.replace(str(postgres.port), str(free_port())): "it cannot be reached",
    }.items():
        assert re.search(reason, await ask(given)), given
    monkeypatch.setenv("SSL_CERT_FILE", str(crt))
    assert await ask(f"{url}?sslrootcert=system") is True

    def migrate(url):
        return run_command("migrate", environment={"ESIM_DATABASE_URL": url}, cwd=tmp_path)

    hosted, not_the_owner = await asyncio.gather(
        migrate(f"{url}?sslmode=require&channel_binding=require"),
        migrate(url.removesuffix("shop") + "postgres"),
    )
    assert hosted.status == 0
    assert re.fullmatch(r"Warning: .*channel_binding=require is not enforced.*\n", hosted.err)
    assert not_the_owner.status == 1
    assert re.fullmatch(r"ESIM_DATABASE_URL: .*permission denied for schema.*\n", not_the_owner.err)
