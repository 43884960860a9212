"""A database that a release wrote must open whole: `<version>.sql` gives `<version>.json`."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.support.gateway import DEFAULTS, ROOT, gateway_in_loop

EVERYTHING = """{
  subscribers { nodes {
    id externalId name createdAt
    wallet { balance { amount currency } transactions { nodes { kind amount { amount } } } }
    esims { nodes {
      id iccid status suspensionCauses installation { activationCode }
      package { name dataBytes countries price { amount } }
      usage { allowance usedBytes totalBytes expiresAt fetchedAt }
    } }
    orders { nodes {
      id kind status failure { code } price { amount } cost { amount currency } providerReference
      attempts { step outcome calls { endpoint status } } refund { status amount { amount } }
    } }
  } }
  markupRules { scope target percent }
  alertRules { nodes { name metric threshold } }
  auditLog { nodes { actor action outcome arguments } }
}"""


@pytest.mark.parametrize("dump", sorted(ROOT.glob("tests/released/*.sql")), ids=lambda p: p.stem)
async def test_it_reads_as_it_did(dump, http, tmp_path):
    with closing(sqlite3.connect(tmp_path / "gateway.db")) as database:
        database.executescript(dump.read_text())

    async with gateway_in_loop(http, DEFAULTS | {"ESIM_DATA_DIR": str(tmp_path)}) as gateway:
        stored = await gateway.operator.data(EVERYTHING)

    assert stored == json.loads(dump.with_suffix(".json").read_text())
