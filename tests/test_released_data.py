"""A database that a release wrote must open whole: `<version>.sql` gives `<version>.json`."""

import json

import pytest

from tests.stored_data import ENCRYPTION_KEY, read_everything
from tests.support.gateway import DEFAULTS, ROOT, gateway_in_loop
from tests.support.releases import restore


@pytest.mark.parametrize("dump", sorted(ROOT.glob("tests/released/*.sql")), ids=lambda p: p.stem)
async def test_it_reads_as_it_did(dump, http, tmp_path):
    await restore(dump.read_text(), f"sqlite:///{tmp_path}/gateway.db")

    own = {"ESIM_DATA_DIR": str(tmp_path), "ESIM_ENCRYPTION_KEY": ENCRYPTION_KEY}
    async with gateway_in_loop(http, DEFAULTS | own) as gateway:
        stored = await read_everything(gateway.operator, dump.stem)

    assert stored == json.loads(dump.with_suffix(".json").read_text())
