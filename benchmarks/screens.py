"""The home screen, which several benchmarks load."""

from typing import Any

import asyncpg

from app.access.tokens import Tokens
from benchmarks.calls import Call, expect
from benchmarks.fleet import spread_over
from benchmarks.rig import SETTINGS

HOME = """
query Home {
  me {
    id name email
    wallet { balance { amount currency } available { amount currency } }
    esims(first: 10) {
      nodes {
        id iccid nickname status
        package { id name dataBytes validityDays countries price { amount currency } }
        usage { usedBytes totalBytes remainingBytes expiresAt fetchedAt stale }
      }
    }
  }
}
"""
HOME_MARKER = '"remainingBytes"'


def token_for(subscriber_id: str) -> str:
    return Tokens(SETTINGS["ESIM_TOKEN_SECRET"]).issue(subscriber_id, 86_400)[0]


async def home_screens(sql: asyncpg.Connection, count: int) -> list[Call]:
    """Each of another subscriber."""
    subscribers = await spread_over(sql, "subscribers", "id", count)
    return [Call.of(token_for(each), HOME) for each in subscribers]


def check_home_screen(data: Any) -> None:
    esims = data["me"]["esims"]["nodes"]
    whole = [each for each in esims if each["package"] and each["usage"]["stale"] is False]
    expect(len(whole) == 10, f"only {len(whole)} eSIMs have a package and fresh usage")
