"""Which task comes next. The plan is a pure function of its seed and of the results merged so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from counterexamples.passes import drop_good
from counterexamples.record import Counterexample
from efxlab.engine.bench import Harvest, Sighting
from efxlab.engine.tasks import Confirm, Engine, Failed, Shard, Shrink, Task
from efxlab.evidence.tally import Tally
from properties.claim import Claim
from strategies.dice import RandomDice

# Of a group's shards: every tenth is drawn by Hypothesis; every third looks for a smaller witness, if one is
# wanted; refuted claims ride along in every eighth.
_HYPOTHESIS, _HUNT, _RIDE = 10, 3, 8
# Hypothesis draws so many cases in the time of a bulk shard.
_DRAWN_CASES = 100
_FOCUS = 3
# A violation that is no smaller than the best may still shrink further. So many are tried per claim.
_ATTEMPTS = 3


@dataclass
class Hunt:
    """The search for a small counterexample to one claim."""

    #: The known ones that no other supersedes, best first.
    front: list[Counterexample] = field(default_factory=list)
    #: Violations that were taken up.
    attempts: int = 0
    #: Shards spent on it since it last improved.
    quiet: int = 0

    def learn(self, found: Counterexample) -> None:
        if not any(known.supersedes(found) and known.order != found.order for known in self.front):
            if self.improved_by(found.ties == "all", found.goods):
                self.quiet = 0
            rest = [known for known in self.front if not found.supersedes(known)]
            self.front = sorted([found, *rest], key=lambda known: known.order)

    def improved_by(self, always: bool, goods: int) -> bool:
        return not any(known.goods <= goods and (known.ties == "all" or not always) for known in self.front)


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


def group_name(claim: Claim) -> str:
    """Claims of one group can share their cases and runs."""
    assert claim.subject is not None
    name = claim.subject.name
    return name if claim.strategy is None else f"{name}/{claim.id}"


class Plan:
    def __init__(self, claims: Sequence[Claim], progress: Progress, patience: int | None = None) -> None:
        """With `patience`, work on a refuted claim ends after so many shards that found nothing smaller."""
        self.progress, self._patience = progress, patience
        #: Claims that need no more cases, for a reason outside the campaign.
        self.closed: set[str] = set()
        self._groups: dict[str, list[Claim]] = {}
        for claim in claims:
            if claim.fuzzable:
                self._groups.setdefault(group_name(claim), []).append(claim)
                progress.tallies.setdefault(claim.id, Tally())
                progress.hunts.setdefault(claim.id, Hunt())
        self._subjects = {claim.id: claim.subject for claim in claims}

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

    def busy(self) -> set[str]:
        """The claims with a violation that is being confirmed or shrunk."""
        return {task.ids[0] for task in self.progress.pending.values() if not isinstance(task, Shard)}

    def _live(self, claims: Iterable[Claim]) -> list[str]:
        return [c.id for c in claims if c.id not in self.closed and not self.progress.tallies[c.id].error]

    def _standing(self, claims: Iterable[Claim]) -> list[str]:
        return [id for id in self._live(claims) if not self.progress.hunts[id].front]

    def _improvable(self, claims: Iterable[Claim]) -> list[str]:
        hunts = self.progress.hunts
        refuted = [id for id in self._live(claims) if hunts[id].front]
        if self._patience is None:
            return refuted
        busy = self.busy()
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
        cases = cases if progress.cases is None else min(cases, progress.cases - progress.dealt[name])
        progress.shards[name] += 1
        progress.dealt[name] += cases

        # The claim whose premise is hardest to meet is always among those steered toward.
        rarest = sorted(standing, key=lambda id: progress.tallies[id].premise_hits)[: 1 + len(standing) // 8]
        focus = [dice.pick(ids) for ids in (rarest, *[standing] * (_FOCUS - 1)) if ids]
        starts = [case for id in focus if (case := progress.tallies[id].closest)] if turn % 2 else []
        # Where one line of a proof breaks, its neighbours often do.
        witnesses = [hunt.front[0].case for claim in claims if (hunt := progress.hunts[claim.id]).front]
        starts += [dice.pick(witnesses) for _ in range(4)] if witnesses and turn % 2 else []
        hunted, max_goods = standing, None
        if improvable and (turn % _HUNT == 1 if standing else turn % _HUNT != 0):
            id = min(improvable, key=lambda id: progress.hunts[id].quiet)
            hunt = progress.hunts[id]
            hunt.quiet += 1
            best = hunt.front[0]
            hunted, focus, max_goods = [*standing, id], [id], max(0, best.goods - (best.ties == "all"))
            seeds = [*drop_good(best.case)] if best.ties == "all" else [best.case]
            starts = [dice.pick(seeds) for _ in range(4)] if seeds else []
        elif not standing:
            hunted = focus = improvable[:_FOCUS]
        starts = starts if subject.source.allocated else [case._replace(bundles=None) for case in starts]
        ids = self._live(claims) if turn % _RIDE == 0 or not standing else hunted
        engine: Engine = "hypothesis" if drawn else "bulk"
        return Shard((*ids,), seed, cases, engine, (*hunted,), (*dict.fromkeys(focus),), (*starts,), max_goods)

    def merge(self, number: int, result: object) -> None:
        """Take in the result of a pending task."""
        progress = self.progress
        task = progress.pending.pop(number)
        if isinstance(result, Failed):
            for tally in map(progress.tallies.__getitem__, task.ids):
                tally.error = tally.error or result.cause
        elif isinstance(result, Counterexample):
            progress.hunts[result.claim].learn(result)
            if isinstance(task, Confirm):
                self.add(Shrink(result))
        elif isinstance(result, Harvest) and isinstance(task, Shard):
            for id, tally in result.tallies.items():
                progress.tallies[id].add(tally)
            subject = self._subjects[task.ids[0]]
            assert subject is not None
            progress.branches.setdefault(subject.name, Counter()).update(result.branches)
            for sighting in sorted(result.sightings, key=lambda sighting: not sighting.always):
                self._take_up(sighting, task)

    def _take_up(self, sighting: Sighting, shard: Shard) -> None:
        """One failure found a thousand times is one finding: most sightings end here."""
        hunt = self.progress.hunts[sighting.claim]
        busy = self.busy()
        worthwhile = hunt.improved_by(sighting.always, sighting.goods) or (hunt.attempts < _ATTEMPTS and not busy)
        if worthwhile and sighting.claim not in busy:
            hunt.attempts += 1
            self.add(Confirm(sighting, {"by": shard.engine, "seed": self.progress.seed}))
