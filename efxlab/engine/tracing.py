"""`prove --algorithm`: the user's function on unknown numbers, size by size, and the verdicts that this earns."""

from __future__ import annotations

import contextlib
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from efxlab.engine.proving import check_options
from efxlab.engine.tracing_survey import Report, Setting, advance, prepare
from efxlab.engine.tracing_watch import HANGS, NOTE_BYTES
from efxlab.evidence.verdicts import goods
from efxlab.own.algorithm import Algorithm, AlgorithmRun
from efxlab.own.child import Child, DiedError
from efxlab.own.subjects import is_own
from efxlab.own.watchdog import HUNG
from fairness.errors import LimitError
from fairness.instance import Instance
from fairness.notation import printable
from properties.claim import Claim, Verdict
from properties.evaluation import evaluate_case
from properties.proof import Proof
from strategies.case import Case
from strategies.dice import RandomDice

if TYPE_CHECKING:
    from efxlab.engine.run import Run

# Without --goods, this many more than agents: two agents then get two each.
_SPARE_GOODS = 2
# While a size is unfinished, each larger one gets this many times fewer batches, in case a bug needs its goods.
_PREFERENCE = 4
# Drawn instances that a proof must survive. They would show what no hook sees, such as `is` between equal numbers.
_SPOT_CHECKS = 200


def trace_algorithm(run: Run, deadline: float) -> None:
    """Give each of the run's claims about the algorithm a proof, or a counterexample that `search` can shrink."""
    claims = [claim for claim in run.claims if is_own(claim, AlgorithmRun)]
    if not claims or run.code.algorithm is None:
        return
    check_options(run.options.jobs, run.options.goods, run.options.export, run.options.recheck)
    tracing = _Tracing(run, run.code.algorithm, claims, deadline)
    try:
        tracing.follow_paths()
        tracing.spot_check()
    finally:
        run.proofs |= {claim.id: tracing.proof(claim) for claim in claims}


class _Tracing:
    """One function's claims, and the reports on each size."""

    def __init__(self, run: Run, algorithm: Algorithm, claims: Sequence[Claim], deadline: float) -> None:
        self._run, self._algorithm, self._deadline = run, algorithm, deadline
        self._open, self._domain = list(claims), claims[0].domain
        assert claims[0].subject is not None and issubclass(claims[0].subject, AlgorithmRun)
        self._subject = claims[0].subject
        self._most = run.options.goods or algorithm.agents + _SPARE_GOODS
        self._reports: dict[int, Report] = {}
        #: Why the process ended early, and the fault of ours if that is why.
        self._ended: str | None = None
        self._error: str | None = None
        #: The claims whose counterexample holds on plain numbers, and the sizes of those that did not.
        self._refuted: set[str] = set()
        self._unreal: dict[str, int] = {}

    def follow_paths(self) -> None:
        algorithm, options = self._algorithm, self._run.options
        names = {None: f"{algorithm.prefix}paths"} | {claim.id: claim.id.replace("/", "_") for claim in self._open}
        exports = {id: options.export / name for id, name in names.items()} if options.export else {}
        with tempfile.TemporaryDirectory() as folder:
            (note := Path(folder, "line")).write_bytes(algorithm.function.encode().ljust(NOTE_BYTES))
            about = algorithm.code, algorithm.function, algorithm.agents, self._domain, algorithm.seconds
            child = Child(prepare, Setting(*about, str(note), exports, options.recheck))
            try:
                while self._open and (size := self._next_size()) is not None and time.monotonic() < self._deadline:
                    self._advance(child, size)
            except DiedError as error:
                if error.status is not None:
                    line = note.read_bytes().decode(errors="replace").strip()
                    self._ended = f"{line}: {HANGS if error.status == HUNG else error}"
            except LimitError as error:
                self._error = str(error)
            finally:
                child.stop()

    def _first_unfinished(self) -> int:
        return next(size for size in range(self._most + 2) if not self._reports.get(size, Report()).done)

    def _next_size(self) -> int | None:
        def turn(size: int) -> int:
            return (self._reports.get(size, Report()).paths + 48) * int(_PREFERENCE ** (size - first))

        first = self._first_unfinished()
        sizes = range(first, min(max(self._reports, default=0) + 1, self._most) + 1)
        return min((size for size in sizes if not self._reports.get(size, Report()).done), key=turn, default=None)

    def _advance(self, child: Child, size: int) -> None:
        paths = sum(report.paths for report in self._reports.values())
        self._run.observer.show(f"following {printable(self._algorithm.function)}: {paths:,} paths, now {goods(size)}")
        notions = self._subject.notions
        expected = {claim.id: notions[claim.id] for claim in self._open if claim.id in notions}
        self._reports[size] = report = child.call(advance, size, expected, seconds=self._deadline - time.monotonic())
        for id, numbers in report.suspects.items():
            for claim in [claim for claim in self._open if id in (None, claim.id)]:
                if not self._refutes(claim, Case(Instance.unchecked(*numbers))) and id is not None:
                    self._unreal.setdefault(id, size)

    def _refutes(self, claim: Claim, case: Case, by: str = "z3") -> bool:
        """On plain numbers, in the sandbox that `fuzz` and `replay` use."""
        with contextlib.suppress(LimitError):
            if (evaluation := evaluate_case(claim, case)).outcome == "violated":
                self._open.remove(claim)
                self._refuted.add(claim.id)
                self._run.take_model(claim, case, evaluation.choices, by)
                return True
        return False

    def spot_check(self) -> None:
        proved = [claim for claim in self._open if self.proof(claim).verdict == Verdict.PROVED_IN_SCOPE]
        dice, sizes = RandomDice(self._run.progress.seed), self._first_unfinished()
        for k in range(_SPOT_CHECKS if proved else 0):
            case = self._subject.source.build(dice, sizes - 1 - k % sizes)
            for claim in proved:
                if claim in self._open and time.monotonic() < self._deadline:
                    self._refutes(claim, case, "fuzzing")

    def _doubt(self, claim: Claim, size: int) -> str | None:
        report = self._reports[size]
        if doubt := report.doubts.get(None) or report.doubts.get(claim.id):
            return doubt
        if self._unreal.get(claim.id) == size or (report.fails and claim.id not in self._subject.notions):
            place = f"{report.rounding}: in exact numbers" if report.rounding else "on unknown numbers"
            return f"{place} it fails with {goods(size)}, but that did not repeat on plain ones"
        return None

    def proof(self, claim: Claim) -> Proof:
        """The sizes from none up count for as long as each is finished and free of doubt."""
        if self._error:
            return Proof(scope="an error in the Z3 stage", error=self._error)
        if claim.id in self._refuted:
            return Proof(Verdict.REFUTED, "by Z3")
        doubts = (self._doubt(claim, size) for size in sorted(self._reports))
        if doubt := next(filter(None, doubts), self._ended):
            return Proof(scope=printable(doubt))
        reports = [self._reports[size] for size in range(self._first_unfinished())]
        most = len(reports) - 1
        agents = self._algorithm.agents
        scope = f"{agents} agent{'s' if agents > 1 else ''}, up to {goods(most)}"
        scope += f" ({self._domain})" if self._domain else ""
        if rounding := next((report.rounding for report in reports if report.rounding), None):
            scope += f", if floats did not round ({printable(rounding)})"
        can_fail = claim.id not in self._subject.notions or any(claim.id in report.can_fail for report in reports)
        if most < self._most and (self._run.options.goods or not can_fail or most < agents):
            busiest = self._reports.get(most + 1, Report()).busiest
            late = f"the time was up at {goods(most + 1)}" + (f", with most forks at {busiest}" if busiest else "")
            return Proof(scope=printable(late) + (f"; no violation among all reals, {scope}" if most > 0 else ""))
        if not can_fail:
            return Proof(Verdict.VACUOUS, f"no allocation violates it: {scope}")
        if not any(claim.id in report.can_fail and report.returns for report in reports) and claim.premise:
            return Proof(Verdict.VACUOUS, f"it never returns where it could fail: {scope}")
        if any(report.fails for report in reports):
            scope += ", wherever it returns"
        rechecked = all(report.confirmed for report in reports) if self._run.options.recheck else None
        return Proof(Verdict.PROVED_IN_SCOPE, f"all reals, {scope}", most, rechecked=rechecked)
