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


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operators/configuration.md").read_text()
    named = set(re.findall(r"^\| `ESIM_(\w+?)(?:__<\w+>)?`", manual, re.MULTILINE))
    assert named == {name.upper() for name in Settings.model_fields} - {"PROVIDERS"}
    for slug, account in ProviderAccounts.model_validate({}):
        pages = manual + (ROOT / f"docs/providers/{slug}.md").read_text()
        assert [name for name in type(account).model_fields if name.upper() not in pages] == []
