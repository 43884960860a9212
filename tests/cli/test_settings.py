import os
import re
from decimal import Decimal

import pytest

from app.core.faults import BadSetting
from app.settings import ProviderAccounts, Settings, load_settings
from tests.support.gateway import ROOT


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("ESIM_")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ESIM_DATABASE_URL", "mysql://user:hunter2@db/esim"),
        ("ESIM_DATABASE_URL", "sqlite:///:memory:"),
        ("ESIM_REDIS_URL", "http://:hunter2@cache"),
        ("ESIM_DATABASE_URL", "sqlite://gateway.db"),
        ("ESIM_DATABASE_URL", "sqlite:///gateway.db?timeout=soon"),
        ("ESIM_DATABASE_URL", "postgresql://me:hunter2@db:port/esim"),
        ("ESIM_REDIS_URL", "redis://:hunter2/x@cache"),
        ("ESIM_REDIS_URL", "redis://:hunter2@cache?ssl=true"),
        ("ESIM_REDIS_URL", "redis://:hunter2@cache?socket_timeout=soon"),
        ("ESIM_REDIS_URL", "rediss://:hunter2@cache?ssl_cert_reqs=maybe"),
        ("ESIM_REDIS_URL", "rediss://:hunter2@cache?ssl_ca_certs=missing.pem"),
        ("ESIM_ADMIN_KEY", "hunter2"),
        ("ESIM_TOKEN_SECRET", "hunter2"),
        ("ESIM_CURRENCY", "Dollars"),
        ("ESIM_MARKUP_PERCENT", "NaN"),
        ("ESIM_EXCHANGE_RATES", "EUR=1.1"),
        ("ESIM_EXCHANGE_RATES__EUR", "0"),
        ("ESIM_EXCHANGE_RATES__EURO", "1.1"),
        ("ESIM_REGIONS__EUROPE", "France, Atlantis"),
        ("ESIM_CORS_ORIGINS", "shop.example.com"),
        ("ESIM_TRUSTED_PROXIES", "*"),
        ("ESIM_ALLOWED_OPERATIONS_FILE", "missing.json"),
        ("ESIM_PROVIDERS__NXTL__BASE_URL", "nowhere"),
        ("ESIM_PROVIDERS__NXTL__APIKEY", "hunter2"),
        ("ESIM_PROVIDERS__ESIMTECH__DIALECT", "klingon"),
    ],
)
def test_a_bad_setting_is_one_line_that_names_it(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(BadSetting) as raised:
        load_settings()
    assert re.fullmatch(f"{name}: [^\n]+", str(raised.value))
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("given", "missing"),
    [("ESIM_PROVIDERS__ESIMFLY__ACCESS_CODE", "secret_key"), ("ESIM_OIDC_ISSUER", "OIDC_AUDIENCE")],
)
def test_half_a_credential_names_the_other_half(monkeypatch, given, missing):
    monkeypatch.setenv(given, "something")
    with pytest.raises(BadSetting, match=missing):
        load_settings()


def test_there_is_no_default_secret_or_provider_even_with_the_example_file(tmp_path):
    (tmp_path / ".env").write_text((ROOT / ".env.example").read_text())
    settings = load_settings()
    assert (settings.admin_key, settings.token_secret, settings.exchange_rates) == (None, None, {})
    assert not any(account.enabled for _, account in settings.providers)


def test_a_file_as_windows_saves_it_under_the_environment(monkeypatch, tmp_path):
    lines = [
        "ESIM_CURRENCY=eur",
        'ESIM_EXCHANGE_RATES={"usd": 0.92}',
        'ESIM_REGIONS={"Benelux": ["be", "Netherlands"]}',
        "ESIM_CORS_ORIGINS=https://a.example/, https://b.example",
        "ESIM_PROVIDERS__NXTL__API_KEY=12345",
        "ESIM_MARKUP_PERCENT=10",
    ]
    (tmp_path / ".env").write_text("\r\n".join(lines), encoding="utf-8-sig")
    monkeypatch.setenv("ESIM_MARKUP_PERCENT", "20")

    settings = load_settings()

    assert (settings.currency, settings.markup_percent) == ("EUR", 20)
    assert settings.exchange_rates == {"USD": Decimal("0.92")}
    assert settings.regions == {"Benelux": ["BE", "NL"]}
    assert settings.cors_origins == ["https://a.example", "https://b.example"]
    assert [slug for slug, account in settings.providers if account.enabled] == ["nxtl"]


FILE = "# Prix à revoir\r\nESIM_MARKUP_PERCENT=25\r\nESIM_REGIONS__ISLANDS=Curaçao\r\n"


@pytest.mark.parametrize(
    "content",
    [
        *(FILE.encode(name) for name in ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        f"\ufeff{FILE}".encode("utf-16-be"),
        FILE.replace("\r\n", "\r").encode(),
        FILE.replace("ESIM_", "\ufeffexport ESIM_").encode() + b"\x1a",
    ],
)
def test_a_file_in_any_unicode_form(tmp_path, content):
    (tmp_path / ".env").write_bytes(content)
    settings = load_settings()
    assert (settings.markup_percent, settings.regions) == (25, {"islands": ["CW"]})
    assert settings.mistakes + settings.doubts == []


def test_windows_1252_is_read_and_said_to_be_a_guess_where_it_matters(tmp_path):
    (tmp_path / ".env").write_bytes(FILE.encode("cp1252"))
    settings = load_settings()
    assert (settings.markup_percent, settings.regions) == (25, {"islands": ["CW"]})
    [doubt] = settings.doubts
    assert doubt.startswith(".env, line 3: is not Unicode, so ESIM_REGIONS__ISLANDS is read as")


@pytest.mark.parametrize("names", [("utf-8", "utf-16-le"), ("utf-16", "utf-8")])
def test_a_file_that_was_added_to_in_another_encoding_is_refused(tmp_path, names):
    (tmp_path / ".env").write_bytes(b"".join(FILE.encode(name) for name in names))
    with pytest.raises(BadSetting, match=r"^\.env: mixes encodings"):
        load_settings()


def test_lines_and_files_that_have_no_effect_are_pointed_out(tmp_path):
    (tmp_path / ".env.txt").write_text("ESIM_CURRENCY=EUR")
    assert load_settings().mistakes == [".env.txt is not read; rename it to .env"]

    lines = ["not ours", "", "ESIM_CURRENCY: EUR", '$env:ESIM_LOG_LEVEL="debug"', "ESIM_GRAPHIQL=0"]
    (tmp_path / ".env").write_text("\n".join(lines))
    settings = load_settings()
    assert settings.graphiql is False
    assert settings.mistakes == [
        ".env, line 3: is ignored, as it is not NAME=value",
        "$env:ESIM_LOG_LEVEL: is not a setting; did you mean ESIM_LOG_LEVEL?",
    ]


@pytest.mark.parametrize(
    ("lines", "markup", "doubt"),
    [
        ("ESIM_MARKUP_PERCENT=${UNSET}", 0, "uses ${UNSET}, which is empty or not set, so the"),
        ("ESIM_MARKUP_PERCENT=2${UNSET}", 2, "ESIM_MARKUP_PERCENT uses ${UNSET}"),
        ("A=${UNSET}|ESIM_MARKUP_PERCENT=${A}", 0, "ESIM_MARKUP_PERCENT uses ${UNSET}"),
        ("ESIM_MARKUP_PERCENT=${LATER}|LATER=25", 0, "uses ${LATER}"),
        ("A=|ESIM_MARKUP_PERCENT=${A:-25}", 0, "uses ${A}"),
        ("ESIM_PROVIDERS__NXTL__API_KEY=ab${cd}ef", 0, "uses ${...}, which"),
        ("ESIM_PROVIDERS__NXTL__API_KEY=$KEY", 0, "is taken as written"),
        ("ESIM_PROVIDERS__NXTL__API_KEY=${KEY:?}", 0, "is taken as written"),
        ("ESIM_PROVIDERS__NXTL__API_KEY=$(cat key)", 0, "is taken as written"),
        ("ESIM_PROVIDERS__NXTL__API_KEY=pa$SWORD", 0, None),
        ("A=2|ESIM_MARKUP_PERCENT=${A}${FIVE}|OTHERS=${UNSET}", 25, None),
        ("ESIM_MARKUP_PERCENT=${UNSET:-25}|ESIM_REDIS_URL=${UNSET:-}", 25, None),
        ("ESIM_MARKUP_PERCENT=${UNSET}|ESIM_MARKUP_PERCENT=25|ESIM_CURRENCY=${UNSET}", 25, None),
    ],
)
def test_a_reference_that_comes_to_nothing_is_pointed_out(
    tmp_path, monkeypatch, lines, markup, doubt
):
    monkeypatch.setenv("FIVE", "5")
    monkeypatch.setenv("ESIM_CURRENCY", "USD")
    (tmp_path / ".env").write_text(lines.replace("|", "\n"))
    settings = load_settings()
    assert (settings.markup_percent, settings.mistakes) == (markup, [])
    assert [doubt in each for each in settings.doubts] == ([True] if doubt else [])


def test_near_misses_get_a_suggestion_and_other_names_pass(monkeypatch):
    meant = {
        "ESIM_MARKUP_PRECENT": "ESIM_MARKUP_PERCENT",
        "ESIM_MARKUP": "ESIM_MARKUP_PERCENT",
        "ESIM_MARKUP_PERCENTAGE": "ESIM_MARKUP_PERCENT",
        "ESIM__MARKUP_PERCENT": "ESIM_MARKUP_PERCENT",
        "ESMI_CURRENCY": "ESIM_CURRENCY",
        "esim_curency": "ESIM_CURRENCY",
        "ESIM_DB_URL": "ESIM_DATABASE_URL",
        "ESIM_RATE_LIMIT": "ESIM_RATE_LIMIT_PER_MINUTE",
        "ESIM_CATALOGUE_SYNC_HOURS": "ESIM_CATALOG_SYNC_SECONDS",
        "ESIM_EXCHANGE_RATES_EUR": "ESIM_EXCHANGE_RATES__EUR",
        "ESIM_EXCHANGE_RATE__GBP": "ESIM_EXCHANGE_RATES__GBP",
        "ESIM_PROVIDERS_NXTL_API_KEY": "ESIM_PROVIDERS__NXTL__API_KEY",
        "ESIM_NXTL_API_KEY": "ESIM_PROVIDERS__NXTL__API_KEY",
    }
    others = [
        *("ESIM_GATEWAY_PORT", "ESIM_GATEWAY_SERVICE_HOST", "ESIM_GATEWAY_PORT_8000_TCP_ADDR"),
        *("ESIM_REDIS_PORT", "ESIM_DATABASE_SERVICE_PORT", "ESIM_REDIS_HOST", "ESIM_PORT"),
        *("ESIM_GATEWAY_URL", "ESIM_VERSION", "ESIM_API_KEY", "ESIM_URL", "ESIM_ADMIN_KEY_FILE"),
        *("ESIM_DATABASE_PASSWORD", "ESIM_DATABASE_USER", "DATABASE_URL", "TEST_REDIS_URL"),
        "ESIM_EXCHANGE_RATES__CHF",
    ]
    for name in (*meant, *others):
        monkeypatch.setenv(name, "25")

    assert load_settings().mistakes == [
        f"{name}: is not a setting; did you mean {meant[name]}?" for name in sorted(meant)
    ]


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operators/configuration.md").read_text()
    named = set(re.findall(r"^\| `ESIM_(\w+?)(?:__<\w+>)?`", manual, re.MULTILINE))
    assert named == {name.upper() for name in Settings.model_fields} - {"PROVIDERS"}
    for slug, account in ProviderAccounts.model_validate({}):
        pages = manual + (ROOT / f"docs/providers/{slug}.md").read_text()
        assert [name for name in type(account).model_fields if name.upper() not in pages] == []
