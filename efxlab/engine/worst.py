"""`worst`: shards that descend toward each claim's lowest ratio, and then the polishing of what they found."""

from __future__ import annotations

import contextlib
import json
import math
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from counterexamples.record import Counterexample, check_format
from counterexamples.storage import check_folder, write_atomically
from efxlab.engine import state
from efxlab.engine.bench import Sighting
from efxlab.engine.cluster import open_pool
from efxlab.engine.observer import Observer
from efxlab.engine.performing import Work, perform
from efxlab.engine.pools import Done, Pool
from efxlab.engine.tasks import Confirm, Engine, Failed, Shard
from efxlab.engine.worst_tasks import Descend, Polish, Remeasure, Yield
from efxlab.evidence.findings import Findings, stored
from efxlab.evidence.results import FORMAT
from efxlab.evidence.status import Status
from efxlab.evidence.stored import read_json, recorded_rows
from efxlab.evidence.worst import FILE, Descent, Low, Start, Worst, front_of
from efxlab.options import Options
from efxlab.own.algorithm import AlgorithmRun
from efxlab.own.code import OwnCode
from efxlab.own.subjects import is_own
from fairness.errors import InputError
from fairness.notions import Notion
from properties.claim import Claim
from strategies.dice import RandomDice

SECONDS = 30.0
# The part of the time that is kept for polishing, and the most that one claim gets.
_POLISHING = 0.12
_POLISH_SECONDS = 10.0
# Under a fixed number of cases the polishing has to finish, or its result would depend on the machine.
_POLISH_SECONDS_ORDERED = 600.0
# A shard reports back after at most this long, so that the next can build on it.
_SLICE_SECONDS = 1.5
# The same for our own claims, whose searches among goods in kinds take longer to get anywhere.
_LONG_SLICE_SECONDS = 4.0
# Under a fixed number of cases, each claim gets so many shards at once, whatever the number of workers.
_ROUND = 4
# How long past its time a task is waited for. Brute force may need that to confirm a ratio.
_GRACE_SECONDS = 30.0
# One shard in so many keeps to fewer goods than the lowest ratio has, for the curve.
_FEWER = 6
# Hypothesis draws so many cases from a claim's own strategy in about a second.
_DRAWN_CASES = 300


def _notion(claim: Claim) -> Notion | None:
    subject = claim.subject
    return subject.notions.get(claim.id) if subject and issubclass(subject, AlgorithmRun) else None


def _chosen(ids: Sequence[str], code: OwnCode, observer: Observer) -> list[Claim]:
    """By default the user's own claims, or else our bounds on welfare."""

    def has_ratio(claim: Claim) -> bool:
        notion = _notion(claim)
        return bool(notion and notion.graded) if is_own(claim, AlgorithmRun) else claim.fuzzable

    if not ids and not code.claims():
        ids = [id for id, row in recorded_rows().items() if row["welfare"] and id in code.registry()]
    claims = code.chosen(ids)
    unfit = [claim for claim in claims if not has_ratio(claim)]
    for claim in unfit:
        if is_own(claim, AlgorithmRun) and len(unfit) == len(claims):
            raise InputError("--expect: worst needs a notion that comes in degrees, such as mms, efx or nsw")
        if not claim.fuzzable and (claim.id in ids or len(unfit) == len(claims)):
            raise InputError(f"{claim.id} has no ratio on an instance: try 'efxlab prove {claim.id}'")
        if notion := _notion(claim):
            observer.warn(f"{notion} has no ratio, and is left out; 'efxlab fuzz' tests it")
    return list(filter(has_ratio, claims))


def _resumed(path: Path, worst: Worst, seed: int | None) -> dict[str, list[Start]]:
    """Take up the counts of a saved search. Its cases are returned, to be measured again."""
    saved, starts = read_json(path), {}
    try:
        check_format(saved, FORMAT, "the results of worst")
        if seed not in (None, saved["seed"]):
            raise InputError(f"it has the seed {saved['seed']}")
        if {row["id"] for row in saved["claims"]} != worst.claims.keys():
            raise InputError("it is about other claims")
        worst.seed, worst.seconds = int(saved["seed"]), float(saved["seconds"])
        for row in saved["claims"]:
            descent = worst.claims[row["id"]]
            if (row["code"], row["domain"]) != (descent.code, str(descent.claim.domain)):
                raise InputError("it is about other code, or another domain")
            descent.cases, descent.shards = int(row["cases"]), int(row["shards"])
            descent.failed_calls = int(row["failed_calls"])
            starts[descent.id] = [Start.from_json(point) for point in row["by_goods"]]
    except InputError as error:
        raise InputError(f"--resume: {path}: {error}") from None
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"--resume: {path}: it is damaged ({type(error).__name__}: {error})") from None
    return starts


class _Search:
    """One run of the command."""

    def __init__(self, worst: Worst, code: OwnCode, options: Options, observer: Observer) -> None:
        self._worst, self._code, self._options, self._observer = worst, code, options, observer
        self._began, self._before = time.monotonic(), worst.seconds
        self._ordered = options.cases is not None
        self._seconds = options.time or (math.inf if self._ordered else SECONDS)
        self._findings = Findings(options.archive, observer.warn)
        self._archived = {
            path: found
            for path, found in stored(options.archive, options.fresh, worst.claims).items()
            if code.covers(found.claim, found.instance)
        }
        self._pool: Pool
        self._running: dict[int, Work[object]] = {}
        self._numbered = 0

    def _left(self, share: float = 1) -> float:
        return self._began + share * self._seconds - time.monotonic()

    def _submit(self, work: Work[object], seconds: float) -> None:
        self._numbered += 1
        self._running[self._numbered] = work
        self._pool.submit(self._numbered, perform, work, self._code, seconds)

    def _collect(self, stage: str) -> None:
        for done in self._pool.wait(0.2):
            self._take(self._running.pop(done.key), done)
        self._worst.seconds = self._before + time.monotonic() - self._began
        self._observer.descend(self._worst, stage)

    def _drain(self, stage: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds + _GRACE_SECONDS
        while self._running and time.monotonic() < deadline:
            self._collect(stage)
        for work in self._running.values():
            descent = self._worst.claims[work.ids[0]]
            descent.error = descent.error or "it was still running when the time was up; does it hang?"

    def _take(self, work: Work[object], done: Done) -> None:
        descent, result = self._worst.claims[work.ids[0]], done.value
        if done.status == "lost" and isinstance(work, Descend):
            return
        if done.status != "ok":
            descent.error = descent.error or result or "its worker died"
        elif isinstance(result, Failed):
            descent.error = descent.error or result.cause
        elif isinstance(result, Yield):
            descent.front = front_of([*descent.front, *result.front])
            descent.cases += result.cases
            descent.failed_calls += result.failed_calls
            descent.error = descent.error or result.error
            self.save()
        elif isinstance(result, Low):
            descent.front = [*(low for low in descent.front if low.goods < result.goods), result]
        elif isinstance(result, Counterexample):
            self._findings.offer(result)
            descent.file, descent.counterexample = self._findings.of(descent.id)[0]
            descent.new = all(found.claim != descent.id for found in self._archived.values())

    def _shard(self, descent: Descent, cases: int) -> Descend:
        """Every other one begins at the lowest cases so far. The rest begin afresh, and may find another family."""
        ids, turn, front, most = (descent.id,), descent.shards, descent.front, self._code.goods
        seed = f"{self._worst.seed}/{descent.id}/worst/{turn}"
        descent.shards += 1
        if turn % _FEWER == _FEWER - 1 and front and front[-1].goods > 1:
            most = RandomDice(seed).integer(front[-1].goods // 2, front[-1].goods - 1)
            front = [low for low in front if low.goods <= most]
        starts = tuple(low.case for low in front[:-3:-1]) if turn % 2 else ()
        engine: Engine = "bulk" if descent.claim.strategy is None else "hypothesis"
        return Descend(Shard(ids, seed, cases, engine, (), ids, starts, most))

    def _pace(self, claim: Claim) -> int:
        assert claim.subject is not None
        return claim.subject.source.pace if claim.strategy is None else _DRAWN_CASES

    def _deal_round(self, live: Iterable[Descent], left: float) -> None:
        """No shard of it sees the results of another, so the outcome does not depend on timing."""
        assert self._options.cases is not None
        for descent in live:
            wanted = self._options.cases - descent.cases
            for _ in range(_ROUND):
                if (cases := min(wanted, self._pace(descent.claim))) > 0:
                    self._submit(self._shard(descent, cases), left)
                    wanted -= cases

    def _descend(self) -> None:
        counted = None
        while (left := self._left(1 - _POLISHING)) > 0:
            live = [descent for descent in self._worst.claims.values() if not descent.error]
            if self._ordered and not self._running and counted != (counted := [each.cases for each in live]):
                self._deal_round(live, left)
            while live and not self._ordered and len(self._running) < self._pool.size:
                descent = min(live, key=lambda descent: descent.shards)
                longest = _SLICE_SECONDS if is_own(descent.claim) else _LONG_SLICE_SECONDS
                seconds = min(longest, left, self._seconds * self._pool.size / (4 * len(live)))
                self._submit(self._shard(descent, 10 * self._pace(descent.claim)), seconds)
            if not self._running:
                break
            self._collect("searching")
        self._drain("searching", 0)

    def _polish(self, seconds: float) -> None:
        found = [(descent, low) for descent in self._worst.claims.values() if (low := descent.lowest)]
        each = min(seconds * self._pool.size / max(len(found), self._pool.size), _POLISH_SECONDS)
        for descent, low in found:
            self._submit(Polish(descent.id, low), _POLISH_SECONDS_ORDERED if math.isinf(seconds) else each)
        self._drain("polishing", seconds)
        for descent, _ in found:
            if descent.promised and (low := descent.front[-1]).violated:
                sighting = Sighting(descent.id, low.case, low.choices, always=False)
                self._submit(Confirm(sighting, {"by": "worst", "seed": self._worst.seed}), each)
        self._drain("storing", each)

    def conduct(self, starts: dict[str, list[Start]]) -> None:
        """The first Ctrl-C ends the search, and a second the polishing."""
        for found in self._archived.values():
            starts.setdefault(found.claim, []).append(Start(found.case, found.choices))
        with contextlib.ExitStack() as pools:

            def renew_pool() -> None:
                pools.close()
                self._running.clear()
                self._pool = pools.enter_context(contextlib.closing(open_pool(self._options, self._observer.warn)))

            renew_pool()
            try:
                for id, known in starts.items():
                    covered = (start for start in known if self._code.covers(id, start.case.instance))
                    self._submit(Remeasure(id, tuple(covered)), 0)
                self._drain("measuring known cases", self._left())
                self._descend()
            except KeyboardInterrupt:
                self._worst.interrupted = True
            try:
                if self._worst.interrupted or self._running:
                    renew_pool()
                self._polish(1 if self._worst.interrupted else max(self._left(), _POLISHING * self._seconds / 2))
            except KeyboardInterrupt:
                self._worst.interrupted = True

    def save(self) -> None:
        if self._options.out is not None:
            write_atomically(self._options.out / FILE, json.dumps(self._worst.to_json(), indent=1) + "\n")


def _conclude(worst: Worst) -> None:
    problems, descents = [], list(worst.claims.values())
    for each in descents:
        if each.error:
            problems.append(f"{each.id} could not be searched to the end: {each.error}")
        elif each.lowest is None:
            problems.append(f"{each.id} has no ratio on any of {each.cases:,} cases")
        elif not each.lowest.confirmed:
            problems.append(f"brute force has not confirmed the ratio of {each.id}, with {each.lowest.goods} goods")
        if each.failed_calls:
            problems.append(f"{each.id}: {each.failed_calls:,} calls gave no allocation; 'efxlab fuzz' shows why")
    if worst.interrupted:
        worst.status = Status.INTERRUPTED
        problems.append("interrupted; the ratios cover only what had been done")
    elif any(each.new for each in descents):
        worst.status = Status.VIOLATION
    elif any(each.error and is_own(each.claim) for each in descents):
        worst.status = Status.BAD_INPUT
    elif any(each.error or each.lowest is None for each in descents):
        worst.status = Status.LIMIT
    worst.problems = tuple(problems)


def search_worst(ids: Sequence[str], code: OwnCode, options: Options, observer: Observer) -> Worst:
    """With `--out`, the results are saved there as they improve."""
    versions, folder = code.versions(), options.out
    result = Worst({}, options.seed or 0)
    for claim in _chosen(ids, code, observer):
        notion = _notion(claim)
        result.claims[claim.id] = Descent(claim, notion is None or notion.factor is not None, versions[claim.id])
    if folder is not None:
        check_folder(folder, "--out")
    if options.resume and not (folder and (folder / FILE).exists()):
        raise InputError("--resume: name with --out the folder in which an earlier 'worst' saved its search")
    with state.locked(folder) if folder else contextlib.nullcontext():
        if folder and (folder / FILE).exists() and not options.resume:
            raise InputError(f"--out: {folder} already holds a search; add --resume, or name another folder")
        starts = _resumed(folder / FILE, result, options.seed) if folder and options.resume else {}
        search = _Search(result, code, options, observer)
        try:
            search.conduct(starts)
        finally:
            observer.end()
        _conclude(result)
        search.save()
    return result
