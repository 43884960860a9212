import pytest
from pydantic import ValidationError

from app.providers.esimdatastore import Adapter, Settings
from app.providers.protocol import capabilities_of
from app.providers.values import Capability


@pytest.mark.parametrize(
    ("key", "enabled"), [(None, False), ("", False), (" ", False), ("k", True)]
)
def test_a_key_switches_the_provider_on(key, enabled):
    assert Settings(api_key=key).enabled is enabled


@pytest.mark.parametrize("key", ["hunter\n2", "hunter\u20192"])
def test_a_key_that_no_header_can_carry_is_refused_unshown(key):
    with pytest.raises(ValidationError, match="api_key") as caught:
        Settings(api_key=key)
    assert "hunter" not in str(caught.value)


def test_the_adapter_claims_only_what_the_provider_does():
    adapter = Adapter(Settings(base_url="http://127.0.0.1", api_key="k"), None)
    assert capabilities_of(adapter) == {"PURCHASE", "USAGE", "TOP_UP", "REFUND"}
    assert set(adapter.limitations) == {Capability.SUSPEND}
