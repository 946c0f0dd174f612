"""One run of `verify`, `fuzz` or `prove`: its stages, and the evidence that they gather."""

from __future__ import annotations

import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from efxlab.engine.bench import Sighting
from efxlab.engine.coordinator import Coordinator
from efxlab.engine.observer import Observer
from efxlab.engine.performing import perform
from efxlab.engine.plan import Plan, Progress
from efxlab.engine.pools import Pool
from efxlab.engine.replaying import recheck
from efxlab.engine.tasks import Confirm, Failed, Shrink
from efxlab.evidence import results
from efxlab.evidence.findings import Findings, scanned
from efxlab.evidence.outcomes import ClaimResult, Results
from efxlab.evidence.severity import severities
from efxlab.evidence.status import Status
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence, goods, unless_undermined
from efxlab.options import Options
from efxlab.own.code import OwnCode
from efxlab.own.subjects import is_own
from fairness.ties import Choice
from properties.claim import Claim, Verdict
from properties.proof import Proof
from strategies.case import Case

_STILL_RUNNING = "it was still running when the time was up; does it hang? If it is only slow, raise --time"
# For shedding goods from a model that is too large for brute force.
_CONFIRM_SECONDS = 10.0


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
    """The claims, what is known of them, and the stages that add to it."""

    def __init__(
        self, command: str, options: Options, code: OwnCode, claims: Sequence[Claim], plan: Plan, observer: Observer
    ) -> None:
        self.command, self.options, self.code, self.claims, self.plan = command, options, code, claims, plan
        self.observer = observer
        self.findings = Findings(options.archive, observer.warn)
        readable, damaged = scanned(options.archive, options.fresh)
        ids = {claim.id for claim in claims}
        self.stored = {
            path: it for path, it in readable.items() if it.claim in ids and code.covers(it.claim, it.instance)
        }
        #: Other claims with a stored counterexample. No proof may rest on them.
        self._suspect = {found.claim for found in readable.values()} - ids
        self._archived = sorted(readable.values(), key=lambda found: -found.goods)
        self.damaged = damaged
        self.proofs: dict[str, Proof] = {}
        #: Stored counterexamples that no longer reproduce, with the reason.
        self.stale: dict[Path, str] = {}
        #: Sentences for the results' `problems`.
        self.notes: list[str] = []
        #: The claims that were left without a verdict for a reason that a longer run need not meet again.
        self._unfinished: dict[str, str] = {}
        self._versions = code.versions()
        self.interrupted = False
        self.began = time.monotonic()
        #: What a resumed campaign had taken before.
        self.seconds_before = 0.0

    @property
    def progress(self) -> Progress:
        return self.plan.progress

    @property
    def deadline(self) -> float:
        return self.began + (self.options.time or math.inf)

    @contextlib.contextmanager
    def stages(self) -> Iterator[None]:
        """Shows progress, and turns Ctrl-C into an early end: what has been found is still reported."""
        try:
            self.observer.begin(self)
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.observer.end()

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
            self.observer.show(f"replaying the archive: {finished} of {len(self.stored)}")

        waiting = dict(self.stored)
        for path, result in recheck(self.stored, self.code, pool, self.deadline, tick):
            del waiting[path]
            if isinstance(result, Failed):
                self.progress.tallies.setdefault(self.stored[path].claim, Tally()).error = f"{path}: {result.cause}"
                continue
            if result.problem:
                self.stale[path] = result.problem
            if result.current and path in missing:
                self.findings.offer(result.current)
            elif result.current:
                self.findings.known[path] = result.current
        for path, found in waiting.items():
            self._unfinished[found.claim] = f"the time was up before {path.name} had been replayed"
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
                self.observer.show("fuzzing" if fuzz else "minimising")
                if pressed():
                    raise KeyboardInterrupt  # here the plan is whole

            for id in Coordinator(self.plan, self.findings, self.code, pool).run(deadline, each, fuzz):
                self._unfinished[id] = _STILL_RUNNING

    def take_model(self, claim: Claim, case: Case, choices: tuple[Choice, ...], by: str = "z3") -> None:
        """Confirm and store a violation that a solver has found, and leave it for `search` to shrink."""
        task = Confirm(Sighting(claim.id, case, choices, always=False), {"by": by})
        witness = perform(task, self.code, _CONFIRM_SECONDS)
        if isinstance(witness, Failed):
            self.progress.tallies[claim.id].error = witness.cause
            return
        self.findings.offer(witness)
        self.progress.hunts[claim.id].learn(witness)
        self.plan.add(Shrink(witness))

    def prove(self, seconds: float) -> None:
        """Ask Z3. Models of an abstraction, which are no counterexamples yet, become starts for `search`."""
        asked = [claim for claim in self.claims if claim.query is not None]
        if not asked or seconds <= 0:
            return
        from efxlab.engine.proving import prove_claims

        sizes = {claim.id: self.evidence(claim).fewest_goods for claim in asked}
        with _deferred_interrupts() as pressed:
            self.proofs |= prove_claims(
                asked,
                seconds=seconds,
                jobs=self.options.jobs,
                goods=self.options.goods,
                seed=self.progress.seed,
                known={id: size for id, size in sizes.items() if size is not None},
                found=self.take_model,
                progress=lambda done, planned, now: self.observer.show(f"asking Z3: {done} of {planned}, now {now}"),
                stop=pressed,
                export=self.options.export,
                recheck=self.options.recheck,
                registry=self.code.registry(),
            )
        for claim in asked:
            if self.evidence(claim).final:
                self.plan.closed.add(claim.id)
            elif claim.fuzzable and not self.findings.of(claim.id) and (proof := self.proofs.get(claim.id)):
                self.plan.start_from(claim, proof.seeds)

    def evidence(self, claim: Claim) -> Evidence:
        witnesses = [found for _, found in self.findings.of(claim.id)]
        tally = self.progress.tallies.get(claim.id) or Tally()
        if claim.id in self._unfinished and not witnesses and not tally.error:
            tally = replace(tally, error=self._unfinished[claim.id])
        refuted = self._suspect | {found.claim for found in self.findings.known.values()}
        return Evidence.on(claim, witnesses, tally, unless_undermined(self.proofs.get(claim.id), refuted))

    def _results_by_claim(self) -> dict[str, ClaimResult]:
        evidence = {claim.id: self.evidence(claim) for claim in self.claims}
        verdicts = {id: each.judge()[0] for id, each in evidence.items()}
        weights = severities(self.code.registry(), verdicts)

        def result(claim: Claim) -> ClaimResult:
            # A refutation by Z3 alone has no file. It is recomputed in every run, and news only under `--fresh`.
            by_solver = not claim.fuzzable and verdicts[claim.id] == Verdict.REFUTED
            new = claim.id in self.findings.new or (by_solver and self.options.fresh)
            files = tuple(path for path, _ in self.findings.of(claim.id))
            return ClaimResult(claim, evidence[claim.id], files, new, weights.get(claim.id))

        return {claim.id: result(claim) for claim in self.claims}

    def _status(self, claims: Sequence[ClaimResult]) -> Status:
        if self.interrupted:
            return Status.INTERRUPTED
        if self.stale or any(each.new for each in claims):
            return Status.VIOLATION
        hers = [each for each in claims if is_own(each.claim) and each.id not in self._unfinished]
        if self.damaged or any(each.error for each in hers):
            return Status.BAD_INPUT
        return Status.LIMIT if any(each.error or each.verdict == Verdict.UNKNOWN for each in claims) else Status.OK

    def _document(self, claims: Mapping[str, ClaimResult]) -> dict[str, Any]:
        rows = [
            results.claim_to_json(id, each.evidence, each.new, each.severity, self._versions[id])
            for id, each in claims.items()
        ]
        return {
            "format": results.format_of(rows),
            "command": self.command,
            "seed": self.progress.seed,
            "seconds": round(self.seconds_before + time.monotonic() - self.began, 1),
            "interrupted": self.interrupted,
            "claims": rows,
            "branches": results.branches_to_json(self.progress.branches),
            "files": {id: list(map(str, each.files)) for id, each in claims.items() if each.files},
            "stale": [{"path": str(path), "problem": problem} for path, problem in self.stale.items()],
            "damaged": [{"path": str(path), "problem": problem} for path, problem in self.damaged.items()],
        }

    def _unmentioned(self) -> Iterator[str]:
        """A claim may pass within the sizes or the domain that were asked about, and yet be false."""
        replayed = [] if self.command == "prove" else list(self.stored.values())
        smallest = {found.claim: found for found in self._archived if found not in replayed}
        for claim in self.claims:
            if (found := smallest.get(claim.id)) and not self.findings.of(claim.id):
                yield f"no violation of {claim.id} was found here, but the archive has one with {goods(found.goods)}"

    def results(self, **more: object) -> Results:
        """As things stand. `more` gives further keys of the JSON document."""
        claims = self._results_by_claim()
        problems = [*self._unmentioned(), *self.notes, *self.damaged.values()]
        problems += [f"{path} no longer reproduces. {problem}" for path, problem in self.stale.items()]
        problems += [f"{id} could not be checked: {each.error}" for id, each in claims.items() if each.error]
        if self.interrupted:
            problems.append("interrupted; the verdicts cover only what had been done")
        folder = self.findings.archive.folder if self.findings.written else None
        status, document = self._status(list(claims.values())), self._document(claims) | more
        return Results(claims, status, tuple(problems), self.code.registry(), folder, document)
