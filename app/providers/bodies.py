"""Replies as JSON, with Decimal for fractions: whole, or for a long list an entry at a time."""

import codecs
import json
import re
import weakref
from collections.abc import AsyncIterable, Iterator
from decimal import Decimal
from tempfile import SpooledTemporaryFile
from typing import Any

from app.core.sizes import MB
from app.providers.errors import Garbled

_MAX_EXPONENT = 400
_UNREADABLE = (ValueError, ArithmeticError, RecursionError)

_WINDOW = 64 * 1024  # an entry of a long list must fit
_START = re.compile(r"\s*\[\s*(?P<end>\]\s*\Z)?", re.ASCII)
_BETWEEN = re.compile(r"\s*(,\s*|(?P<end>\]\s*\Z))", re.ASCII)


def _fraction(text: str) -> Decimal | None:
    """None for a number such as 1e9999999, which would take seconds to make an integer of."""
    number = Decimal(text)
    return number if abs(number.adjusted()) <= _MAX_EXPONENT else None


_DECODER = json.JSONDecoder(parse_float=_fraction, parse_constant=lambda _: None)


def load_json(content: bytes) -> Any:
    """None if it is not JSON."""
    try:
        return _DECODER.decode(content.decode(json.detect_encoding(content), "surrogatepass"))
    except _UNREADABLE:
        return None


class LongList:
    """A JSON array in a nameless temporary file, parsed afresh by each loop over it.

    ijson does this too, but an integer of 5,000 digits crashes the process in its C backend (3.6).
    """

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(max_size=MB)  # noqa: SIM115
        weakref.finalize(self, self._file.close)  # once its last reader has let go

    async def fill(self, content: AsyncIterable[bytes]) -> None:
        last = b""
        async for chunk in content:
            last = chunk.rstrip()[-1:] or last
            try:
                self._file.write(chunk)
                self._file.flush()
            except OSError as error:
                raise Garbled(f"no temporary file for a long list: {error.strerror}") from None
        if last != b"]":
            raise Garbled("the reply is not a whole list")

    def __iter__(self) -> Iterator[Any]:
        """Raises Garbled on reaching what is not JSON."""
        try:
            yield from _entries(codecs.iterdecode(self._content(), "utf-8-sig"))
        except _UNREADABLE:
            raise Garbled("the list breaks off") from None

    def _content(self) -> Iterator[bytes]:
        offset = 0
        while True:
            self._file.seek(offset)  # other loops move it too
            if not (chunk := self._file.read(_WINDOW)):
                return
            offset += len(chunk)
            yield chunk


def _entries(pieces: Iterator[str]) -> Iterator[Any]:
    text, at, expected = "", 0, _START
    while True:
        while len(text) - at < _WINDOW and (more := next(pieces, "")):
            text, at = text[at:] + more, 0
        if not (mark := expected.match(text, at)):
            raise ValueError
        if mark["end"]:
            return
        entry, at = _DECODER.raw_decode(text, mark.end())
        expected = _BETWEEN
        yield entry
