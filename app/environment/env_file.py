"""Reads `.env` however an editor or a shell has saved it."""

import codecs
import io
import os
from dataclasses import dataclass, field
from pathlib import Path

from dotenv.parser import parse_stream

from app.core.faults import BadSetting
from app.environment.references import fill_in

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Marks left by joining files, DOS's end of file, and what a web page adds to copied text.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\x1a\u200b\u2060"))
_SAVE_AGAIN = "save the file as UTF-8"


@dataclass(frozen=True, slots=True)
class EnvFile:
    variables: dict[str, str] = field(default_factory=dict, repr=False)
    mistakes: list[str] = field(default_factory=list)  # lines that are meant to count, and do not
    doubts: list[str] = field(default_factory=list)


def read_env_file(path: Path = Path(".env")) -> EnvFile:
    try:
        if not (path.is_file() or path.is_fifo()):  # a virtual environment may have this name
            saved_by_notepad = path.with_name(f"{path.name}.txt")
            if saved_by_notepad.is_file():
                return EnvFile(mistakes=[f"{saved_by_notepad} is not read; rename it to {path}"])
            return EnvFile()
        text, guessed = _decode(path.read_bytes(), path)
    except OSError as error:
        raise BadSetting(f"{path}: cannot be read: {error.strerror}") from None
    found, understood = EnvFile(), []
    for entry in parse_stream(io.StringIO(text)):
        written = entry.original.string
        line = entry.original.line + written.removesuffix(written.lstrip()).count("\n")
        if entry.key is not None and entry.value is not None:
            understood.append((entry.key, entry.value))
        elif (entry.error or entry.key) and "ESIM_" in written.upper():  # not other programs' lines
            found.mistakes.append(f"{path}, line {line}: is ignored, as it is not NAME=value")
        if line in guessed and not (entry.value or "").isascii():
            doubt = f"is not Unicode, so {entry.key} is read as Windows-1252; {_SAVE_AGAIN}"
            found.doubts.append(f"{path}, line {line}: {doubt}")
    values, doubts = fill_in(understood)
    for name, doubt in doubts.items():
        if name.upper().startswith("ESIM_") and not os.environ.get(name):
            outcome = "" if values[name] else ", so the setting counts as unset"
            found.doubts.append(f"{path}: {name} {doubt}{outcome}")
    found.variables.update({name: value for name, value in values.items() if value})
    return found


def _decode(content: bytes, path: Path) -> tuple[str, set[int]]:
    """The text, and the numbers of the lines whose encoding is a guess."""
    wide = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if wide is None and b"\0" in content[:2]:
        wide = "utf-16-be" if content[0] == 0 else "utf-16-le"
    mixed = BadSetting(f"{path}: mixes encodings, as PowerShell's >> can; {_SAVE_AGAIN}")
    if wide:
        if b"ESIM_" in content:
            raise mixed
        try:
            content = content.decode(wide).encode()
        except UnicodeError:
            raise BadSetting(f"{path}: is damaged {wide.upper()}; {_SAVE_AGAIN}") from None
    if b"\0" in (content := content.rstrip(b"\0") if content.count(b"\0\0") else content):
        raise mixed
    lines, guessed = [], set()
    for number, line in enumerate(content.splitlines(), 1):
        try:
            lines.append(line.decode())
        except UnicodeError:
            lines.append(line.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"))
            guessed.add(number)
    return "\n".join(lines).translate(_INVISIBLE), guessed
