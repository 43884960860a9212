import pytest
import stamina


@pytest.fixture(autouse=True)
def _reads_retry_without_waiting():
    with stamina.set_testing(True, attempts=2, cap=True):
        yield
