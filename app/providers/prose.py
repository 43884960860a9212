"""A provider's descriptions come as HTML as often as not. Apps are given plain text."""

from html.parser import HTMLParser

_MAX_LENGTH = 2000
_INLINE = {"a", "b", "em", "i", "span", "strong", "u"}
_NOT_TEXT = {"script", "style"}


class _TextOnly(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._skipping = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        self._skipping = tag in _NOT_TEXT

    def handle_endtag(self, tag: str) -> None:
        self._skipping = False
        if tag not in _INLINE:
            self.parts.append(" ")

    def handle_data(self, data: str) -> None:
        if not self._skipping:
            self.parts.append(data)


def plain_text(text: str) -> str:
    """On one line, with no tags or entities, and of a length that a screen can show."""
    if "<" in text or "&" in text:
        parser = _TextOnly()
        # The parser asserts on a marked section that it does not know.
        parser.feed(text[: 10 * _MAX_LENGTH].replace("<![", "&lt;!["))
        parser.close()
        text = "".join(parser.parts)
    return " ".join(text.split())[:_MAX_LENGTH]
