"""What each step of a certification found."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import StrEnum

from app.core.errors import Refusal
from app.providers.assumptions import Check
from app.providers.drift import Observations
from app.providers.errors import OverBudget, ProviderError


class Verdict(StrEnum):
    """In order of weight: of two findings for one step, the later here stands."""

    NOT_TRIED = "not tried"
    HELD = "held"
    FAILED = "FAILED"


@dataclass(frozen=True, slots=True)
class Finding:
    verdict: Verdict
    detail: str  # counts and our own wording: it goes in the report


class Mismatch(Exception):
    """The provider did not do what the adapter assumes."""


class CannotTry(Exception):
    """The account, the package or the money does not allow this step."""


def expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise Mismatch(otherwise)


class Findings:
    def __init__(self, seen: Observations, on_step: Callable[[Check], None]) -> None:
        self.by_check: dict[Check, Finding] = {}
        self.seen = seen
        self._on_step = on_step

    async def run(self, check: Check, step: Callable[[], Awaitable[str]]) -> bool:
        """Whether the step ran to its end. It still fails if it met what we do not recognise."""
        self._on_step(check)
        skipped, words = len(self.seen.skipped), len(self.seen.words)
        try:
            detail = await step()
        except (CannotTry, OverBudget) as error:
            self.note(check, Verdict.NOT_TRIED, str(error))
            return False
        except (Mismatch, ProviderError, Refusal) as error:
            self.note(check, Verdict.FAILED, str(error))
            return False
        problems = [f'unknown {what} "{word}"' for what, word in sorted({*self.seen.words[words:]})]
        if entries := self.seen.skipped[skipped:]:
            problems.append(f"{len(entries)} skipped, the first as {entries[0]}")
        verdict = Verdict.FAILED if problems else Verdict.HELD
        self.note(check, verdict, "; ".join([detail, *problems]))
        return True

    def note(self, check: Check, verdict: Verdict, detail: str) -> None:
        earlier, weights = self.by_check.get(check), list(Verdict)
        if earlier is None or weights.index(verdict) > weights.index(earlier.verdict):
            self.by_check[check] = Finding(verdict, detail)
        elif verdict is earlier.verdict is not Verdict.NOT_TRIED and detail not in earlier.detail:
            both = detail if earlier.detail in detail else f"{earlier.detail}; {detail}"
            self.by_check[check] = Finding(verdict, both)
