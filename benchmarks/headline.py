"""A long search in kinds for the lowest ratio of `thm3-nsw`, also under a limit on goods or under kind tie-breaks."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from math import prod

from efxlab.engine.bench import Bench
from efxlab.engine.landscapes import ManyGoods
from fairness import LimitError
from fairness.backends.oracle import Oracle
from fairness.ties import Option, Ties
from properties import ThreeAgents, builtin_claims
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.map_elites import search

# The runs of one search. The next starts afresh, but every other one also gets the lowest case so far.
_RUNS = 2000
# A case with more complete EFx allocations than this is passed over.
_LISTED = 600


class _Kind(Ties):
    """Takes the complete EFx allocation of the greatest Nash welfare, and leaves the other ties to the search."""

    def __init__(self, oracle: Oracle, others: Ties) -> None:
        self._oracle, self._others = oracle, others

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        if label != "complete EFx allocation":
            return self._others.choose(label, options, of_agents)
        listed = list(islice(options, _LISTED + 1))
        if len(listed) > _LISTED:
            raise LimitError("too many complete EFx allocations")
        return max(listed, key=lambda bundles: prod(map(self._oracle.value, range(3), bundles)))


class _Kindly(ThreeAgents):
    """A case that fails under every tie-break fails here too."""

    def __init__(self, oracle: Oracle, case: Case, ties: Ties) -> None:
        super().__init__(oracle, case, _Kind(oracle, ties))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=240, help="CPU seconds")
    parser.add_argument("--goods", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind-ties", action="store_true")
    args, registry = parser.parse_args(), builtin_claims()
    claim = replace(registry["thm3-nsw"], subject=_Kindly if args.kind_ties else ThreeAgents)
    source, lowest, deadline = ThreeAgents.source.larger, None, time.process_time() + args.time
    for turn in count():
        if time.process_time() > deadline:
            return
        runs = _RUNS // 10 if args.kind_ties else _RUNS
        bench = Bench([claim], (), runs)
        landscape = ManyGoods(bench, source, [claim], args.goods, registry, runs)
        known = landscape.survey([lowest.case] if lowest and turn % 2 else [])
        search(landscape, RandomDice(f"{args.seed}/{turn}"), source.schedule, known)
        seen = bench.harvest().tallies[claim.id].welfare
        if seen and (lowest is None or seen.worst < lowest.worst):
            lowest, instance = seen, seen.case.instance
            numbers = instance.counts, instance.one_each.costs, instance.budgets, instance.one_each.values
            print(
                f"1/{1 / seen.worst:.1f} on {instance.size} goods; counts, costs, budgets, values: {numbers}",
                flush=True,
            )


if __name__ == "__main__":
    main()
