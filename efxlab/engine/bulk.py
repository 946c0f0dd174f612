"""The bulk engine: batches of fresh cases, and climbs by mutation from those that came closest to failing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from efxlab.engine.bench import Bench, Reading
from fairness.backends.fast import FastOracle
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.mutation import mutate
from strategies.sampler import oracles, sample

# A round is a batch from the builders, a batch from numpy where that is of use, and some climbs.
_BUILT, _SAMPLED, _CLIMBED = 40, 110, 40
_CLIMB = 20
# A batch is built whole before any of it is tested, so the first ones are small: a blatant fault shows at once.
_OPENING = (2, 4, 8, 16)


class _Elites:
    """For each branch, and for each path, claim and requirement in it, the case with the least slack.

    A case on a new path has no rival, so it always gets in. Requirements are kept apart because one
    that is always tight would otherwise hide the progress of the others.
    """

    def __init__(self, focus: Iterable[str]) -> None:
        self._focus = tuple(focus)
        self._branches: dict[str, dict[tuple[str, str, int], tuple[float, Case]]] = {}

    def consider(self, reading: Reading | None) -> None:
        if reading is None:
            return
        run, path = reading.run, reading.run.path
        best = self._branches.setdefault(run.branch, {})
        best.setdefault((path, "", 0), (1.0, run.case))
        for id in self._focus:
            if (assessment := reading.assessments.get(id)) is not None:
                for position, slack in enumerate(assessment.slacks):
                    rival = best.get(key := (path, id, position))
                    if rival is None or slack <= rival[0]:
                        best[key] = slack, run.case

    def pick(self, dice: RandomDice) -> tuple[str, tuple[str, str, int]] | None:
        """A branch at random, so that none is starved; in it, the tighter of two."""
        if not self._branches:
            return None
        promising = [branch for branch, best in self._branches.items() if any(id for _, id, _ in best)]
        branch = dice.pick(promising if promising and not dice.one_in(8) else [*self._branches])
        best = self._branches[branch]
        return branch, min(dice.pick([*best]), dice.pick([*best]), key=lambda key: best[key][0])

    def case(self, branch: str, key: tuple[str, str, int]) -> Case:
        return self._branches[branch][key][1]


def run_bulk(
    bench: Bench, seed: str, focus: Sequence[str], starts: Sequence[Case] = (), max_goods: int | None = None
) -> None:
    """Fill the bench. Climbs aim at the `focus` claims, and may begin at `starts`."""
    source, dice, elites = bench.subject.source, RandomDice(seed), _Elites(focus)
    largest = source.sizes[-1] if max_goods is None else max_goods

    def test(pairs: Iterable[tuple[Case, FastOracle]]) -> None:
        for case, oracle in pairs:
            if bench.left <= 0:
                return
            elites.consider(bench.test(case, oracle))

    def test_all(cases: Sequence[Case]) -> None:
        test(zip(cases, oracles(cases)))

    test_all([mutate(dice, start, largest) if k else start for start in starts for k in range(5)])
    for count in _OPENING:
        test_all([source.draw(dice, max_goods) for _ in range(count)])
    while bench.left > 0:
        test_all([source.draw(dice, max_goods) for _ in range(_BUILT)])
        if source.sampled:
            shape = dice.pick(source.sampled), source.size(dice, max_goods)
            test(sample(dice.integer(0, 2**32), _SAMPLED, *shape, source.allocated))
        for _ in range(_CLIMBED // _CLIMB):
            if target := elites.pick(dice):
                for _ in range(_CLIMB):
                    mutant = mutate(dice, elites.case(*target), largest)
                    test([(mutant, FastOracle(mutant.instance))])
