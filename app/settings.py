"""Every setting, from `ESIM_*` variables or `.env`; see docs/operators/configuration.md."""

import ipaddress
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import orjson
from babel.numbers import is_currency
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    HttpUrl,
    SecretStr,
    create_model,
    field_validator,
    model_validator,
)
from pydantic_settings import NoDecode

from app.access.issuers import Issuer
from app.core.countries import find_country
from app.core.faults import BadSetting
from app.core.keyring import Keyring
from app.environment.loading import FromVariables
from app.infra.database_url import parse_database_url
from app.infra.redis import check_redis_url
from app.payments.stripe.settings import StripeSettings
from app.providers.plugins import installed_plugins
from app.subscribers.logins import DEFAULT_ISSUER
from app.web.persisted import read_allow_list


def _currency(text: str) -> str:
    if not is_currency(code := text.strip().upper()):
        raise ValueError("must be an ISO 4217 currency code")
    return code


def _country(text: str) -> str:
    if (code := find_country(text)) is None:
        raise ValueError("must be a country's ISO code or English name")
    return code


def _listed(value: Any) -> Any:
    """A JSON array, or values with commas between."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return orjson.loads(value)
    return [item.strip() for item in value.split(",") if item.strip()]


def _network(text: str) -> str:
    try:
        ipaddress.ip_network(text)
    except ValueError:
        raise ValueError("must list IP addresses or networks") from None
    return text


Currency = Annotated[str, AfterValidator(_currency)]
Countries = Annotated[list[Annotated[str, AfterValidator(_country)]], BeforeValidator(_listed)]
Origin = Annotated[
    str, Field(pattern=r"^(\*|\w+://[^/\s]+/?)$"), AfterValidator(lambda o: o.rstrip("/"))
]
Audiences = Annotated[list[str], NoDecode, BeforeValidator(_listed)]
Network = Annotated[str, AfterValidator(_network)]
Seconds = Annotated[float, Field(gt=0, le=30 * 86_400)]
Period = Annotated[float, Field(ge=0, le=30 * 86_400)]  # 0 switches the schedule off
Lowered = BeforeValidator(lambda text: str(text).strip().lower())


class OidcIssuer(BaseModel, extra="forbid"):
    issuer: str
    audience: Audiences = Field(min_length=1)
    jwks_url: HttpUrl


def _provider_accounts() -> type[BaseModel]:
    """A field for each installed provider, named by its slug."""
    fields: dict[str, Any] = {
        slug: (plugin.settings, Field(default_factory=plugin.settings))
        for slug, plugin in installed_plugins().items()
    }
    return create_model("ProviderAccounts", __config__=ConfigDict(extra="forbid"), **fields)


if TYPE_CHECKING:
    ProviderAccounts = BaseModel
else:
    ProviderAccounts = _provider_accounts()


class Settings(FromVariables):
    # Stores
    data_dir: Path = Path("data")
    database_url: SecretStr | None = None
    database_pool_size: int = Field(default=10, ge=1, le=200)
    encryption_key: SecretStr | None = None
    redis_url: SecretStr | None = None
    redis_prefix: str = "esim"
    retention_days: int = Field(default=30, ge=1, le=36_500)

    # Access
    admin_key: SecretStr | None = Field(default=None, min_length=16)
    token_secret: SecretStr | None = Field(default=None, min_length=32)
    public_catalog: bool = True
    oidc_issuer: str | None = None
    oidc_audience: Audiences = []
    oidc_jwks_url: HttpUrl | None = None
    oidc_issuers: dict[str, OidcIssuer] = {}

    # Selling
    currency: Currency = "USD"
    markup_percent: Decimal = Field(default=Decimal(0), gt=-100, le=10_000, decimal_places=4)
    exchange_rates: dict[
        Currency, Annotated[Decimal, Field(gt=0, lt=10**7, decimal_places=20)]
    ] = {}
    self_refund_limit: int = Field(default=5, ge=0, le=10**6)
    self_refund_days: int = Field(default=30, ge=1, le=3650)
    receipt_seller: str | None = Field(default=None, max_length=500)
    regions: dict[str, Countries] = {}
    providers: ProviderAccounts = Field(default_factory=lambda: ProviderAccounts.model_validate({}))
    stripe: StripeSettings = Field(default_factory=StripeSettings)

    # Timing
    catalog_sync_seconds: Seconds = 6 * 3600
    fleet_sync_seconds: Period = 6 * 3600
    metering_seconds: Seconds = 60
    renewal_check_seconds: Seconds = 3600
    alert_seconds: Seconds = 30
    usage_refresh_seconds: Period = 60
    usage_fresh_seconds: int = Field(default=300, ge=1, le=86_400)
    usage_floor_seconds: int = Field(default=60, ge=0, le=86_400)
    usage_deadline_seconds: float = Field(default=5, gt=0, le=60)
    order_give_up_seconds: Seconds = 60
    order_review_seconds: Seconds = 600
    refund_review_seconds: Seconds = 86_400

    # HTTP
    cors_origins: Annotated[list[Origin], NoDecode, BeforeValidator(_listed)] = []
    trusted_proxies: Annotated[list[Network], NoDecode, BeforeValidator(_listed)] = []
    rate_limit_per_minute: int = Field(default=600, ge=0, le=10**7)
    max_query_cost: int = Field(default=25_000, ge=1)
    allowed_operations_file: Path | None = None
    catalog_cache_mb: int = Field(default=32, ge=0, le=4096)
    console: bool = True
    graphiql: bool = True
    graphiql_assets: str | None = None

    # Outgoing webhooks
    webhook_allow_private: bool = False
    webhook_retry_seconds: Seconds = 5

    # Telemetry
    log_level: Annotated[Literal["debug", "info", "warning", "error"], Lowered] = "info"
    log_format: Annotated[Literal["json", "text"], Lowered] = "json"
    public_metrics: bool = False
    otlp_endpoint: HttpUrl | None = None

    @property
    def database(self) -> str:
        return reveal(self.database_url) or f"sqlite:///{self.data_dir / 'gateway.db'}"

    @property
    def keyring(self) -> Keyring:
        return Keyring(_listed(reveal(self.encryption_key) or ""))

    @property
    def issuers(self) -> list[Issuer]:
        named = {n: (i.issuer, i.audience, str(i.jwks_url)) for n, i in self.oidc_issuers.items()}
        if self.oidc_issuer:
            named[DEFAULT_ISSUER] = (self.oidc_issuer, self.oidc_audience, str(self.oidc_jwks_url))
        return [
            Issuer(n.lower(), url, frozenset(aud), keys) for n, (url, aud, keys) in named.items()
        ]

    def allowed_operations(self) -> dict[str, str] | None:
        path = self.allowed_operations_file
        return read_allow_list(path) if path else None

    @field_validator("database_url")
    @classmethod
    def _is_a_database(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            parse_database_url(url.get_secret_value())
        return url

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            check_redis_url(url.get_secret_value())
        return url

    @field_validator("encryption_key")
    @classmethod
    def _lists_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        try:
            Keyring(_listed(reveal(keys) or ""))
        except (TypeError, ValueError):
            raise ValueError("must list keys as `openssl rand -base64 32` prints them") from None
        return keys

    @field_validator("admin_key")
    @classmethod
    def _fits_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not all("!" <= character <= "~" for character in key.get_secret_value()):
            raise ValueError("must be printable ASCII with no spaces")
        return key

    @field_validator("allowed_operations_file")
    @classmethod
    def _is_an_allow_list(cls, path: Path | None) -> Path | None:
        if path:
            read_allow_list(path)
        return path

    @model_validator(mode="after")
    def _login_is_whole(self) -> Self:
        login = {
            "ISSUER": self.oidc_issuer,
            "AUDIENCE": self.oidc_audience,
            "JWKS_URL": self.oidc_jwks_url,
        }
        if any(login.values()) and (missing := [name for name in login if not login[name]]):
            raise BadSetting(f"ESIM_OIDC_{missing[0]}: is required with the other OIDC settings")
        if "," in (self.oidc_issuer or ""):
            raise BadSetting("ESIM_OIDC_ISSUER: takes one issuer; add others in ESIM_OIDC_ISSUERS")
        if len({each.url for each in self.issuers}) < len(self.oidc_issuers) + any(login.values()):
            raise BadSetting("ESIM_OIDC_ISSUERS: has an issuer twice; list its audiences together")
        return self


def reveal(secret: SecretStr | None) -> str | None:
    return secret.get_secret_value() if secret else None


def load_settings() -> Settings:
    return Settings.from_environment()


def settings_from(variables: Mapping[str, str]) -> Settings:
    """From these variables alone, whatever the environment and `.env` hold."""
    return Settings.from_variables(variables)
