import pytest
from pydantic import ValidationError

from app.providers.nxtl import Adapter, Settings
from app.providers.protocol import capabilities_of
from app.providers.values import Capability


def test_blank_credentials_are_unset():
    assert not Settings(api_key=" ", webhook_secret="", pricing_url="").enabled
    assert Settings(api_key="key").enabled


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"webhook_secret": "hush"}, "api_key"),
        ({"api_key": "hush", "previous_webhook_secret": "hush"}, "webhook_secret is required"),
        ({"api_key": "hush\nhush"}, "api_key"),
    ],
)
def test_unusable_credentials_are_named_and_not_shown(given, named):
    with pytest.raises(ValidationError, match=named) as caught:
        Settings(**given)
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(
    ("given", "address"),
    [
        ({}, "https://nxtlsim.com/ai/pricing.json"),
        ({"base_url": "https://example.com/api/v1/"}, "https://example.com/ai/pricing.json"),
        ({"base_url": "http://127.0.0.1:9/nxtl"}, "http://127.0.0.1:9/nxtl/ai/pricing.json"),
        ({"pricing_url": "https://example.com/p.json"}, "https://example.com/p.json"),
    ],
)
def test_the_pricing_file_follows_the_base_url(given, address):
    assert Settings(**given).pricing_address == address


def test_capabilities():
    adapter = Adapter(Settings(base_url="https://example.com", api_key="key"), None)
    assert capabilities_of(adapter) == {
        Capability.PURCHASE,
        Capability.USAGE,
        Capability.SUSPEND,
        Capability.METERING,
        Capability.WEBHOOKS,
        Capability.USAGE_HISTORY,
        Capability.TIER,
        Capability.TERMINATE,
        Capability.POOL_FUNDING,
        Capability.ADMINISTRATION,
    }
    assert set(adapter.limitations) == {Capability.TOP_UP, Capability.REFUND}
