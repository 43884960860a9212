"""A certification as Markdown that reads well in a terminal, and is safe to put in a bug report."""

import re
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from app.certify.fields import FieldChanges, compare_fields
from app.certify.findings import Finding, Verdict
from app.certify.routine import Run
from app.core import clock
from app.core.redaction import HIDDEN, redact_text
from app.providers.assumptions import Check
from app.providers.plugins import ProviderPlugin

_MAX_LISTED = 60
# A detail is our own wording, but a library's error inside it may quote a value.
_IDENTIFYING = re.compile(
    r"\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b"
    r"|(?<![\w.])\+?\w*\d{7,}\w*\b(?! bytes)"
    r"|[\w.+-]{1,64}@[\w-]+\.[\w.-]+"
    r"|\b\d{1,3}(?:\.\d{1,3}){3}\b"
    r"|(?<=: )'[^']*'",
    re.IGNORECASE,
)


class Report:
    """`rehearsal` is the same routine against the provider's simulator, if it has one."""

    def __init__(self, plugin: ProviderPlugin, run: Run, rehearsal: Run | None) -> None:
        self._plugin = plugin
        self._run = run
        self._changes = None
        if rehearsal and rehearsal is not run and run.findings.seen.replies:
            self._changes = compare_fields(run.findings.seen, rehearsal.findings.seen)
        found = run.findings.by_check | {Check.FORMAT: _format_finding(self._changes)}
        self.findings = {check: found[check] for check in Check if check in found}

    @property
    def has_mismatch(self) -> bool:
        return any(each.verdict is Verdict.FAILED for each in self.findings.values())

    def text(self) -> str:
        return "\n".join(self._lines()) + "\n"

    def _lines(self) -> Iterator[str]:
        run, changes = self._run, self._changes
        spending = (
            "It only read." if run.spent is None else f"It spent {run.spent}, before refunds."
        )
        yield f"# Certification of {self._plugin.slug}"
        yield f"\nesim-gateway {version('esim-gateway')}, {clock.now():%Y-%m-%d}. {spending}"
        steps = [
            f"{each.verdict:<9}  {check.lower().replace('_', ' '):<13}  {_scrubbed(each.detail)}"
            for check, each in self.findings.items()
        ]
        yield from _section("Steps", steps)
        assumptions = [
            f"{self._verdict_of(each.shown_by):<9}  {each.text}"
            for each in self._plugin.assumptions
        ]
        yield from _section("Assumptions", assumptions)
        words = sorted({f"{what}: {word}" for what, word in run.findings.seen.words})
        yield from _section("Unknown words", words)
        if changes:
            yield from _section("Unknown fields", changes.unknown)
            yield from _section("Fields that we read, and that never came", changes.absent)
        yield from _section("Reads that were not made, or not answered", run.reads_not_made)
        verdicts = [each.verdict for each in self.findings.values()]
        counts = (f"{verdicts.count(each)} {each.lower()}" for each in reversed(Verdict))
        yield f"\nOf the steps, {', '.join(counts)}."

    def _verdict_of(self, check: Check | None) -> Verdict:
        return self.findings[check].verdict if check in self.findings else Verdict.NOT_TRIED


def _format_finding(changes: FieldChanges | None) -> Finding:
    if changes is None:
        return Finding(Verdict.NOT_TRIED, "there are no two sets of replies to compare")
    problems = [
        *(f"{field} seems to have been renamed" for field in changes.renamed),
        *(f"{field} came in a form that cannot be read" for field in changes.unreadable),
    ]
    if problems:
        return Finding(Verdict.FAILED, "; ".join(problems))
    return Finding(Verdict.HELD, f"{len(changes.unknown)} unknown fields, which are ignored")


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"\n## {title}\n"
        yield from (f"    {line}" for line in lines[:_MAX_LISTED])
        if len(lines) > _MAX_LISTED:
            yield f"    and {len(lines) - _MAX_LISTED} more"


def _scrubbed(detail: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in detail[:1000])
    return _IDENTIFYING.sub(HIDDEN, redact_text(printable))
