"""Which task comes next. The plan is a pure function of its seed and of the results merged so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from counterexamples.passes import drop_good
from counterexamples.record import Counterexample
from efxlab.engine.bench import Harvest, Sighting
from efxlab.engine.distinct import Mark, Seen
from efxlab.engine.hunts import Hunt
from efxlab.engine.tasks import Confirm, Engine, Failed, Shard, Shrink, Task
from efxlab.evidence.tally import Tally
from efxlab.own.claims import slip
from efxlab.own.subjects import UsersClaim, is_own
from properties.claim import Claim
from strategies.case import Case
from strategies.dice import RandomDice

# One of so many shards of a group is drawn by Hypothesis.
_HYPOTHESIS = 10
# One of so many looks for a smaller witness, if one is wanted.
_HUNT = 3
# Refuted claims ride along in one of so many.
_RIDE = 8
# Hypothesis draws so many cases in the time of a bulk shard.
_DRAWN_CASES = 100
# A shard steers toward so many claims.
_FOCUS = 3
# A violation that is no smaller than the best may still shrink further. So many are tried per claim.
_ATTEMPTS = 3
# Under a fixed number of cases no shard is cut short. The user's code may be slow, so its shards grow from this size.
_FIRST_CASES = 8


@dataclass
class Progress:
    """All that a campaign has done and planned. This is what is stored."""

    seed: int
    #: Cases per claim; None for no end.
    cases: int | None = None
    #: The claims that had a counterexample when it began; None until the archive has been replayed.
    known: list[str] | None = None
    numbered: int = 0
    pending: dict[int, Task] = field(default_factory=dict)
    #: By group: the shards, and the cases, dealt out so far.
    shards: Counter[str] = field(default_factory=Counter)
    dealt: Counter[str] = field(default_factory=Counter)
    tallies: dict[str, Tally] = field(default_factory=dict)
    hunts: dict[str, Hunt] = field(default_factory=dict)
    branches: dict[str, Counter[str]] = field(default_factory=dict)
    #: For the user's code, per claim: the cases that have been counted.
    seen: dict[str, Seen] = field(default_factory=dict)


def group_name(claim: Claim) -> str:
    """Claims of one group can share their cases and runs."""
    assert claim.subject is not None
    name = claim.subject.name
    if claim.strategy is not None or is_own(claim, UsersClaim):
        return f"{name}/{claim.id}"
    return f"{name}/{claim.domain}" if claim.domain else name


class Plan:
    """Deals shards to groups of claims, and takes in their results."""

    def __init__(
        self, claims: Sequence[Claim], progress: Progress, patience: int | None = None, goods: int | None = None
    ) -> None:
        """With `patience`, work on a refuted claim ends after so many shards that found nothing smaller.

        No case has more than so many `goods`.
        """
        self.progress, self._patience, self._goods = progress, patience, goods
        #: Claims that need no more cases, for a reason outside the campaign.
        self.closed: set[str] = set()
        self._groups: dict[str, list[Claim]] = {}
        for claim in claims:
            if claim.fuzzable:
                self._groups.setdefault(group_name(claim), []).append(claim)
                progress.tallies.setdefault(claim.id, Tally())
                progress.hunts.setdefault(claim.id, Hunt())
        self.claims = {claim.id: claim for claim in claims}
        self._regroup()

    def _regroup(self) -> None:
        """In a state of format 1, the user's claims shared their shards with others."""
        progress = self.progress
        for number, task in list(progress.pending.items()):
            parts: dict[str, list[str]] = {}
            for id in task.ids:
                parts.setdefault(group_name(self.claims[id]), []).append(id)
            if isinstance(task, Shard) and len(parts) > 1:
                del progress.pending[number]
                for ids in parts.values():
                    hunted, focus = (tuple(id for id in some if id in ids) for some in (task.hunted, task.focus))
                    self.add(replace(task, ids=tuple(ids), hunted=hunted, focus=focus))
        for name, (claim, *_) in self._groups.items():
            if name not in progress.dealt and is_own(claim, UsersClaim):
                waiting = (t.cases for t in progress.pending.values() if isinstance(t, Shard) and claim.id in t.ids)
                progress.dealt += Counter({name: progress.tallies[claim.id].cases + sum(waiting)})

    @property
    def groups(self) -> int:
        return len(self._groups)

    def begin(self, stored: Iterable[Counterexample]) -> None:
        """Start from these counterexamples. One gets a second look only if its shrinking was cut short."""
        hunts = self.progress.hunts
        for found in sorted(stored, key=lambda found: found.order):
            hunt = hunts[found.claim]
            if not any(known.supersedes(found) for known in hunt.front):
                hunt.learn(found)
                hunt.attempts, hunt.quiet = _ATTEMPTS, self._patience or 0
                if found.found.get("minimised") is False:
                    self.add(Shrink(found))
        self.progress.known = [id for id, hunt in hunts.items() if hunt.front]

    def add(self, task: Task) -> None:
        self.progress.pending[self.progress.numbered] = task
        self.progress.numbered += 1

    def start_from(self, claim: Claim, starts: Sequence[Case]) -> None:
        """Add a shard that searches around these cases."""
        assert claim.subject is not None
        if starts:
            ids, seed = (claim.id,), f"{self.progress.seed}/{claim.id}/starts"
            self.add(Shard(ids, seed, claim.subject.source.pace, "bulk", ids, ids, tuple(starts), self._goods))

    def _busy(self) -> set[tuple[str, str]]:
        """The claims with a violation that is being confirmed or shrunk, each with its cause."""
        tasks = [task for task in self.progress.pending.values() if not isinstance(task, Shard)]
        return {(task.ids[0], (task.start if isinstance(task, Shrink) else task.sighting).cause) for task in tasks}

    def broken(self, id: str) -> bool:
        """Whether an error has ended the work on it. A violation that did not repeat gets a few more chances."""
        return bool(self.progress.tallies[id].error) and not 0 < self.progress.hunts[id].misses < _ATTEMPTS

    def _live(self, claims: Iterable[Claim]) -> list[str]:
        return [claim.id for claim in claims if claim.id not in self.closed and not self.broken(claim.id)]

    def _standing(self, claims: Iterable[Claim]) -> list[str]:
        return [id for id in self._live(claims) if not self.progress.hunts[id].front]

    def _improvable(self, claims: Iterable[Claim]) -> list[str]:
        hunts = self.progress.hunts
        refuted = [id for id in self._live(claims) if hunts[id].front]
        if self._patience is None:
            return refuted
        busy = {id for id, _ in self._busy()}
        return [id for id in refuted if hunts[id].quiet < self._patience and id not in busy]

    def _weight(self, name: str) -> float:
        """Effort follows the claims that still stand. Every group gets a first shard, for its statistics."""
        claims, progress = self._groups[name], self.progress
        if not self._live(claims) or (progress.cases is not None and progress.dealt[name] >= progress.cases):
            return 0
        if standing := self._standing(claims):
            return min(1 + len(standing) / 4, 16)
        if self._improvable(claims) or not progress.shards[name]:
            return 0.1 if self._patience is None else 1
        return 0

    def deal(self) -> bool:
        """Add a shard, if there is anything left to test."""
        due = [(self.progress.shards[name] / w, name) for name in self._groups if (w := self._weight(name))]
        if due:
            self.add(self._shard(min(due, key=lambda pair: pair[0])[1]))
        return bool(due)

    def _shard(self, name: str) -> Shard:
        progress, claims = self.progress, self._groups[name]
        subject, turn = claims[0].subject, progress.shards[name]
        assert subject is not None
        seed = f"{progress.seed}/{name}/{turn}"
        dice, standing, improvable = RandomDice(seed), self._standing(claims), self._improvable(claims)
        drawn = claims[0].strategy is not None or turn % _HYPOTHESIS == _HYPOTHESIS - 1
        cases = _DRAWN_CASES if drawn else subject.source.pace
        if progress.cases is not None:
            cases = min(cases, progress.cases - progress.dealt[name])
            if is_own(claims[0]) and not drawn:
                cases = min(cases, _FIRST_CASES << turn // 2)
        progress.shards[name] += 1
        progress.dealt[name] += cases

        # The claim whose premise is hardest to meet is always among those steered toward.
        rarest = sorted(standing, key=lambda id: progress.tallies[id].premise_hits)[: 1 + len(standing) // 8]
        focus = [dice.pick(ids) for ids in (rarest, *[standing] * (_FOCUS - 1)) if ids]
        starts = [case for id in focus if (case := progress.tallies[id].closest)] if turn % 2 else []
        # Where one line of a proof breaks, its neighbours often do.
        witnesses = [hunt.front[0].case for claim in claims if (hunt := progress.hunts[claim.id]).front]
        starts += [dice.pick(witnesses) for _ in range(4)] if witnesses and turn % 2 else []
        hunted, max_goods = standing, self._goods
        if improvable and (turn % _HUNT == 1 if standing else turn % _HUNT != 0):
            id = min(improvable, key=lambda id: progress.hunts[id].quiet)
            hunt = progress.hunts[id]
            hunt.quiet += 1
            best = hunt.front[0]
            hunted, focus, max_goods = [*standing, id], [id], max(0, best.goods - (best.ties == "all"))
            seeds = list(drop_good(best.case)) if best.ties == "all" else [best.case]
            starts = [dice.pick(seeds) for _ in range(4)] if seeds else []
        elif not standing:
            hunted = focus = improvable[:_FOCUS]
        starts = starts if subject.source.allocated else [case._replace(bundles=None) for case in starts]
        ids = self._live(claims) if turn % _RIDE == 0 or not standing else hunted
        if is_own(claims[0]):  # a refuted claim may have a second cause
            ids = hunted = self._live(claims)
        engine: Engine = "hypothesis" if drawn else "bulk"
        focused = tuple(dict.fromkeys(focus))
        return Shard(tuple(ids), seed, cases, engine, tuple(hunted), focused, tuple(starts), max_goods)

    def merge(self, number: int, result: object) -> None:
        """Take in the result of a pending task."""
        progress = self.progress
        task = progress.pending.pop(number)
        if isinstance(result, Failed):
            self._fail(task, result)
        elif isinstance(result, Counterexample):
            hunt = progress.hunts[result.claim]
            hunt.learn(result)
            if hunt.misses:
                hunt.misses, progress.tallies[result.claim].error = 0, None
            if isinstance(task, Confirm):
                self.add(Shrink(result))
        elif isinstance(result, Harvest) and isinstance(task, Shard):
            self._gather(task, result)

    def _fail(self, task: Task, failure: Failed) -> None:
        for id in task.ids:
            tally, hunt = self.progress.tallies[id], self.progress.hunts[id]
            if not failure.unrepeated:
                tally.error, hunt.misses = failure.cause if hunt.misses else tally.error or failure.cause, 0
            elif not hunt.front and not self.broken(id):
                tally.error, hunt.misses = failure.cause, hunt.misses + 1

    def _gather(self, shard: Shard, harvest: Harvest) -> None:
        progress, first = self.progress, self.claims[shard.ids[0]]
        assert first.subject is not None
        if progress.cases is None and is_own(first):  # it may have been cut short
            progress.dealt[group_name(first)] -= shard.cases - harvest.tallies[first.id].cases
        for id, tally in harvest.tallies.items():
            if id in harvest.marks:
                tally = self._without_repeats(self.claims[id], tally, harvest.marks[id])
            progress.tallies[id].add(tally)
        progress.branches.setdefault(first.subject.name, Counter()).update(harvest.branches)
        for sighting in sorted(harvest.sightings, key=lambda sighting: not sighting.always):
            self._take_up(sighting, shard)

    def _without_repeats(self, claim: Claim, tally: Tally, marks: Mapping[int, Mark]) -> Tally:
        """The cases of her own strategy count once. Ours all count, as `--cases` asks, beside the distinct ones."""
        seen, total = self.progress.seen.setdefault(claim.id, Seen()), self.progress.tallies[claim.id]
        new = [mark for key, mark in marks.items() if seen.add(key)]
        hits = sum(mark.hit for mark in new)
        tally = replace(tally, distinct=(total.distinct or 0) + hits)
        if claim.strategy is None:
            return tally
        if not tally.cases and not total.cases:
            return replace(tally, error=str(slip(claim.check, "its strategy gives no case; loosen its filters")))
        excuses = Counter(mark.excuse for mark in new if mark.excuse)
        stopped = max(sum(mark.stopped for mark in new), min(tally.stopped, 1) - total.stopped)
        return replace(tally, cases=len(new), premise_hits=hits, excuses=excuses, stopped=stopped)

    def _take_up(self, sighting: Sighting, shard: Shard) -> None:
        """One failure found a thousand times is one finding: most sightings end here."""
        hunt, busy = self.progress.hunts[sighting.claim], self._busy()
        better = hunt.improved_by(sighting.always, sighting.goods, sighting.cause)
        if (better or (hunt.attempts < _ATTEMPTS and not busy)) and (sighting.claim, sighting.cause) not in busy:
            hunt.attempts += 1
            self.add(Confirm(sighting, {"by": shard.engine, "seed": self.progress.seed}))
