import gc

import pytest

gc.set_threshold(20_000, 20, 50)  # as in a gateway; the default spends much of a run collecting
pytest.register_assert_rewrite("tests.support")
