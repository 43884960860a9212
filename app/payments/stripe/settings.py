from typing import Annotated, Self

from pydantic import HttpUrl, model_validator

from app.core.faults import BadSetting
from app.payments.settings import CardSettings
from app.providers.settings import BlankIsUnset, Credential


class StripeSettings(CardSettings):
    base_url: HttpUrl = HttpUrl("https://api.stripe.com")
    secret_key: Credential = None
    publishable_key: Annotated[str | None, BlankIsUnset] = None
    webhook_secret: Credential = None

    @property
    def enabled(self) -> bool:
        return self.secret_key is not None

    @property
    def live(self) -> bool:
        return self.secret_key is not None and "_live_" in self.secret_key.get_secret_value()

    @model_validator(mode="after")
    def _keys_are_a_pair(self) -> Self:
        secret, public = self.secret_key, self.publishable_key
        if secret is None:
            if public or self.webhook_secret:
                raise BadSetting("ESIM_STRIPE__SECRET_KEY: is required with the other Stripe keys")
        elif not secret.get_secret_value().startswith(("sk_", "rk_")):
            raise BadSetting("ESIM_STRIPE__SECRET_KEY: must begin with sk_ or rk_")
        elif not (public and public.startswith("pk_")):  # it is shown to everyone
            raise BadSetting("ESIM_STRIPE__PUBLISHABLE_KEY: is required, and must begin with pk_")
        elif public.startswith("pk_live_") != self.live:
            raise BadSetting("ESIM_STRIPE__PUBLISHABLE_KEY: must be live or test as SECRET_KEY is")
        return self
