"""The lowest ratios that a search has seen. Each is evidence from above, and never a proof."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from counterexamples.order import complexity
from counterexamples.record import Counterexample, case_from_json, case_to_json, choice_from_json, choice_to_json
from efxlab.evidence.outcomes import html_case, html_table, html_text
from efxlab.evidence.results import format_of
from efxlab.evidence.status import Status
from fairness.bundles import Bundles
from fairness.demands import Ratio
from fairness.files import allocation_to_json
from fairness.instance import Allocation, Instance
from fairness.notation import printable
from fairness.ties import Choice
from properties.claim import Claim, Verdict
from strategies.case import Case

FILE = "worst.json"
CAVEAT = "A ratio is evidence from above, never a proof: the true worst case may be lower."


class Start(NamedTuple):
    """A run that is yet to be measured, such as one read from a file."""

    case: Case
    choices: tuple[Choice, ...]

    @classmethod
    def from_json(cls, point: dict[str, Any]) -> Start:
        case = case_from_json(point["instance"])
        return cls(case, tuple(choice_from_json(case.instance, choice) for choice in point["choices"]))


class Low(NamedTuple):
    """One run, with its exact ratio on the scale of the claim's bound."""

    ratio: Ratio
    bound: Ratio
    violated: bool
    case: Case
    choices: tuple[Choice, ...] = ()
    #: Whether an oracle that shares no code with the search has given the same ratio.
    confirmed: bool = False
    #: The run in words, and the allocation that it ended with.
    steps: tuple[str, ...] = ()
    result: Bundles | None = None

    @property
    def goods(self) -> int:
        return self.case.instance.size

    def to_json(self) -> dict[str, Any]:
        return {
            "goods": self.goods,
            "ratio": float(self.ratio),
            "exact": str(self.ratio),
            "instance": case_to_json(self.case),
            "choices": [choice_to_json(self.case.instance, choice) for choice in self.choices],
        }


def front_of(lows: Iterable[Low]) -> list[Low]:
    """By ascending goods, those that are lower than all with fewer. The order of `lows` does not matter."""
    front: list[Low] = []
    for low in sorted(lows, key=lambda low: (low.goods, complexity(low.case))):
        if not front or low.ratio < front[-1].ratio:
            front = [*(earlier for earlier in front if earlier.goods < low.goods), low]
    return front


@dataclass(repr=False)
class Descent:
    """What `worst` has found for one claim."""

    claim: Claim
    #: False for a notion without `>=R`: that asks for its ratio, and promises nothing.
    promised: bool
    #: A digest of the code that was run.
    code: str
    cases: int = 0
    shards: int = 0
    #: The calls of the user's algorithm that gave no allocation, and so no ratio.
    failed_calls: int = 0
    front: list[Low] = field(default_factory=list)
    error: str | None = None
    #: If the bound fails: a confirmed counterexample, where it is stored, and whether the archive had none before.
    counterexample: Counterexample | None = None
    file: Path | None = None
    new: bool = False

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def lowest(self) -> Low | None:
        return self.front[-1] if self.front else None

    @property
    def exact(self) -> Ratio | None:
        return self.front[-1].ratio if self.front else None

    @property
    def ratio(self) -> float | None:
        return float(self.front[-1].ratio) if self.front else None

    @property
    def bound(self) -> float | None:
        return float(self.front[-1].bound) if self.front else None

    @property
    def instance(self) -> Instance | None:
        return self.front[-1].case.instance if self.front else None

    @property
    def verdict(self) -> Verdict:
        """On the claim with its bound, which for a notion without `>=R` is 1."""
        low = self.lowest
        if self.counterexample or (low and low.violated and low.confirmed):
            return Verdict.REFUTED
        return Verdict.UNKNOWN if self.error or low is None or low.violated else Verdict.SURVIVED

    def to_json(self) -> dict[str, Any]:
        low = self.lowest
        result = low and low.result and Allocation.unchecked(low.case.instance, low.result)
        return {
            "id": self.id,
            "code": self.code,
            **(low.to_json() if low else dict.fromkeys(("goods", "ratio", "exact", "instance", "choices"))),
            "bound": self.bound,
            "verdict": str(self.verdict),
            "confirmed": bool(low and low.confirmed),
            "result": allocation_to_json(result) if result else None,
            "domain": str(self.claim.domain),
            "cases": self.cases,
            "shards": self.shards,
            "failed_calls": self.failed_calls,
            "by_goods": [each.to_json() for each in self.front],
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "file": self.file and str(self.file),
            "new": self.new,
            "error": self.error,
        }

    def __repr__(self) -> str:
        low = self.lowest
        return printable(f"{self.id}: " + (f"ratio {low.ratio} with {low.goods} goods" if low else "no ratio"))

    def _repr_html_(self) -> str:
        low = self.lowest
        return html_text(repr(self)) + (html_case(low.case) + "".join(map(html_text, low.steps)) if low else "")


@dataclass(repr=False)
class Worst:
    """What `worst` returns: its claims, by id."""

    claims: dict[str, Descent]
    seed: int
    seconds: float = 0.0
    interrupted: bool = False
    #: What went wrong beside the ratios; one sentence each.
    problems: tuple[str, ...] = ()
    #: The command's exit status.
    status: Status = Status.OK

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        rows = [descent.to_json() for descent in self.claims.values()]
        return {
            "format": format_of(rows),
            "command": "worst",
            "seed": self.seed,
            "seconds": round(self.seconds, 1),
            "interrupted": self.interrupted,
            "note": CAVEAT,
            "claims": rows,
        }

    def __repr__(self) -> str:
        warnings = (f"warning: {printable(text)}" for text in self.problems)
        return "\n".join([*map(repr, self.claims.values()), *warnings, CAVEAT])

    def _repr_html_(self) -> str:
        rows = ([each.id, each.exact or "", each.lowest.bound if each.lowest else ""] for each in self.claims.values())
        parts = [each._repr_html_() for each in self.claims.values()]
        notes = map(html_text, (*self.problems, CAVEAT))
        return "".join([html_table(["claim", "lowest ratio", "bound"], rows), *parts, *notes])
