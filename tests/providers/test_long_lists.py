"""A list that comes in one reply, however long, is read an entry at a time."""

import asyncio
import json
import tracemalloc
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.chunks import chunks
from app.core.sizes import MB
from app.providers.bodies import LongList, load_json
from app.providers.errors import Garbled

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


async def received(content, piece=16_384):
    async def pieces():
        for start in range(0, len(content), piece):
            yield content[start : start + piece]

    entries = LongList()
    await entries.fill(pieces())
    return entries


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.lists(VALUES, max_size=5), st.sampled_from([None, 2]), st.booleans(), st.data())
def test_it_agrees_with_reading_the_reply_whole(values, indent, escaped, data):
    content = json.dumps(values, indent=indent, ensure_ascii=escaped).encode()
    assert list(asyncio.run(received(content, piece=7))) == load_json(content)

    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + data.draw(st.sampled_from([b"", b"]", b",", b'"'])) + content[at + 1 :]
    try:
        entries = list(asyncio.run(received(damaged)))
    except Garbled:
        assert not isinstance(load_json(damaged), list)
    else:
        assert entries == load_json(damaged)


@pytest.mark.parametrize(
    "content",
    [
        *(b"", b"{}", b"[1,", b"[1,]", b"[[1]", b"[1]]", b'["\xff"]', b"[1e99999999999999999999]"),
        pytest.param(b"[" + b"9" * 5000 + b"]", id="a huge number"),
        pytest.param(b"[" * 50_000 + b"]" * 50_000, id="deep nesting"),
        pytest.param(b'["' + b"x" * MB + b'"]', id="a huge entry"),
    ],
)
async def test_what_is_not_a_list_of_small_entries_is_garbled(content):
    with pytest.raises(Garbled):
        list(await received(content))


async def test_two_loops_share_a_list_that_neither_holds_in_memory():
    count, name = 20_000, "é" * 200  # two bytes each, so some straddle the end of a read
    content = json.dumps([[n, name, 0.5] for n in range(count)], ensure_ascii=False).encode()
    tracemalloc.start()
    try:
        entries = await received(content)
        whole = ([n, name, Decimal("0.5")] for n in range(count))
        for ours, theirs, expected in zip(
            *(chunks(each, 100) for each in (entries, entries, whole)), strict=True
        ):
            assert ours == theirs == expected
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3 * MB < len(content) / 2
