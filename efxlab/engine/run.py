"""One run of `verify`, `fuzz` or `prove`: its stages, and the evidence that they gather."""

from __future__ import annotations

import argparse
import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from counterexamples.record import Counterexample
from counterexamples.replaying import Replay
from counterexamples.shrinking import confirmed
from efxlab.cli.views.live import Display
from efxlab.engine.coordinator import Coordinator
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import Pool
from efxlab.engine.tasks import Failed, Recheck, Shrink, perform
from efxlab.evidence import results
from efxlab.evidence.findings import Findings, stored
from efxlab.evidence.status import Status
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence
from efxlab.own.code import OwnCode
from fairness.ties import Choice
from properties.claim import Claim, Verdict
from properties.proof import Proof
from properties.registry import select
from strategies.case import Case


def chosen(args: argparse.Namespace, ids: Sequence[str]) -> tuple[OwnCode, list[Claim]]:
    """The claims that these ids name. By default the user's own, if there are any, and otherwise all."""
    code = OwnCode.from_arguments(args).including(ids)
    return code, select(code.registry(), ids) if ids or not code.claims() else code.claims()


def recheck(
    entries: Mapping[Path, Counterexample], code: OwnCode, pool: Pool, deadline: float, tick: Callable[[int], None]
) -> Iterator[tuple[Path, Replay | Failed]]:
    """Replay stored counterexamples in the pool, small ones first, for as long as there is time."""
    for path, entry in sorted(entries.items(), key=lambda pair: pair[1].goods):
        pool.submit(path, perform, Recheck(entry), code, 0.0)
    finished, lost = 0, set()
    while finished < len(entries) and time.monotonic() < deadline:
        tick(finished)
        for path, status, value in pool.wait(0.25):
            if status == "lost" and path not in lost:
                lost.add(path)
                pool.submit(path, perform, Recheck(entries[path]), code, 0.0)
                continue
            finished += 1
            yield path, value if status == "ok" else Failed(value or "the worker died")


@contextlib.contextmanager
def _deferred_interrupts() -> Iterator[Callable[[], bool]]:
    """Ctrl-C takes effect when the block ends, and a second one at once. The function says whether it was pressed."""
    caught: list[int] = []

    def note(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) > 1:
            raise SystemExit(Status.INTERRUPTED)

    with contextlib.ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            with contextlib.suppress(ValueError):  # only the main thread may set handlers
                stack.callback(signal.signal, number, signal.signal(number, note))
        yield lambda: bool(caught)
    if caught:
        raise KeyboardInterrupt


class Run:
    def __init__(self, args: argparse.Namespace, code: OwnCode, claims: Sequence[Claim], plan: Plan) -> None:
        self.args, self.code, self.claims, self.plan = args, code, claims, plan
        self.findings = Findings(args.archive)
        self.stored = stored(args.archive, args.fresh, {claim.id for claim in claims})
        self.proofs: dict[str, Proof] = {}
        #: Stored counterexamples that no longer reproduce, with the reason.
        self.stale: dict[Path, str] = {}
        self.interrupted = False
        self.began = time.monotonic()
        self.display = Display(plan.progress, self.findings, self.began, args.time)

    @property
    def progress(self) -> Progress:
        return self.plan.progress

    @property
    def deadline(self) -> float:
        return self.began + float(self.args.time or math.inf)

    @contextlib.contextmanager
    def stages(self) -> Iterator[None]:
        """Shows progress, and turns Ctrl-C into an early end: what has been found is still reported."""
        try:
            with self.display:
                yield
        except KeyboardInterrupt:
            self.interrupted = True

    def replay(self, pool: Pool) -> None:
        """Re-check the stored counterexamples, so that the plan spends no effort on finding them again.

        A resumed plan has its own, and any of those that has gone from the archive is stored anew.
        """
        path_for = self.findings.archive.path_for
        present = {path_for(found) for found in self.stored.values()}
        fronts = {path_for(found): found for hunt in self.progress.hunts.values() for found in hunt.front}
        missing = {path: found for path, found in fronts.items() if path not in present}
        self.stored |= missing

        def tick(finished: int) -> None:
            self.display.show(f"replaying the archive: {finished} of {len(self.stored)}")

        for path, result in recheck(self.stored, self.code, pool, self.deadline, tick):
            if isinstance(result, Failed):
                self.progress.tallies.setdefault(self.stored[path].claim, Tally()).error = f"{path}: {result.cause}"
                continue
            if result.problem:
                self.stale[path] = result.problem
            if result.current and path in missing:
                self.findings.offer(result.current)
            elif result.current:
                self.findings.known[path] = result.current
        if self.progress.known is None:
            self.plan.begin(found for _, found in sorted(self.findings.known.items()))
        # A campaign that was killed may have stored findings after it last saved its state.
        for path, found in self.findings.known.items():
            if found.claim not in (self.progress.known or ()) and path.parent == self.findings.archive.folder:
                self.findings.new.add(found.claim)
                self.findings.written |= set() if found.found.get("minimised") else {path.name}

    def search(self, pool: Pool, deadline: float, fuzz: bool = True, tick: Callable[[], None] = lambda: None) -> None:
        """Fuzz, and confirm, store and shrink what turns up. Without `fuzz`, only shrink what is waiting."""
        with _deferred_interrupts() as pressed:

            def each() -> None:
                tick()
                self.display.show("fuzzing" if fuzz else "minimising")
                if pressed():
                    raise KeyboardInterrupt  # here the plan is whole

            Coordinator(self.plan, self.findings, self.code, pool).run(deadline, each, fuzz)

    def prove(self, seconds: float, goods: int | None = None, export: Path | None = None, again: bool = False) -> None:
        """Ask Z3. What it finds is stored at once, and left for `search` to shrink."""
        asked = [claim for claim in self.claims if claim.query is not None]
        if not asked or seconds <= 0:
            return
        from efxlab.engine.proving import prove_claims

        def found(claim: Claim, case: Case, choices: tuple[Choice, ...]) -> None:
            witness = confirmed(claim, case, choices, {"by": "z3"})
            self.findings.offer(witness)
            self.progress.hunts[claim.id].learn(witness)
            self.plan.add(Shrink(witness))

        sizes = {claim.id: self.evidence(claim).fewest_goods for claim in asked}
        with _deferred_interrupts() as pressed:
            self.proofs |= prove_claims(
                asked,
                seconds=seconds,
                jobs=self.args.jobs,
                goods=goods,
                seed=self.progress.seed,
                known={id: size for id, size in sizes.items() if size is not None},
                found=found,
                progress=lambda done, planned, now: self.display.show(f"asking Z3: {done} of {planned}, now {now}"),
                stop=pressed,
                export=export,
                recheck=again,
            )
        self.plan.closed |= {claim.id for claim in asked if self.evidence(claim).final}

    def evidence(self, claim: Claim) -> Evidence:
        witnesses = tuple(found for _, found in self.findings.of(claim.id))
        tally = self.progress.tallies.get(claim.id) or Tally()
        return Evidence(witnesses, tally, self.proofs.get(claim.id), claim.fuzzable)

    def is_new(self, claim: Claim) -> bool:
        """A refutation by Z3 alone has no file. It is recomputed in every run, and news only under `--fresh`."""
        by_solver = not claim.fuzzable and self.evidence(claim).judge()[0] == Verdict.REFUTED
        return claim.id in self.findings.new or (by_solver and self.args.fresh)

    def status(self) -> Status:
        if self.interrupted:
            return Status.INTERRUPTED
        if self.stale or any(map(self.is_new, self.claims)):
            return Status.VIOLATION
        evidence = [(claim, self.evidence(claim)) for claim in self.claims]
        if any(found.error and claim.kind == "user" for claim, found in evidence):
            return Status.BAD_INPUT
        unanswered = any(found.error or found.judge()[0] == Verdict.UNKNOWN for _, found in evidence)
        return Status.LIMIT if unanswered else Status.OK

    def to_json(self, seconds_before: float = 0.0) -> dict[str, Any]:
        return {
            "format": results.FORMAT,
            "command": self.args.command,
            "seed": self.progress.seed,
            "seconds": round(seconds_before + time.monotonic() - self.began, 1),
            "interrupted": self.interrupted,
            "claims": [results.claim_to_json(c.id, self.evidence(c), self.is_new(c)) for c in self.claims],
            "branches": results.branches_to_json(self.progress.branches),
            "files": {c.id: [str(path) for path, _ in of] for c in self.claims if (of := self.findings.of(c.id))},
            "stale": [{"path": str(path), "problem": problem} for path, problem in self.stale.items()],
        }
