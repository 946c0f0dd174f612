"""The instances of the axioms that bear on a formula about regions. Leaving one out can only lose a proof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import combinations, permutations, product

from properties import axioms
from properties.claim import Claim
from properties.smt.region_oracle import RegionOracle, plain, stated
from properties.smt.regions import EVERYTHING, Goods, Measure, atoms
from properties.smt.terms import Term, every, variables

Instance = tuple[Claim, RegionOracle, tuple[object, ...]]


def measures(formula: Term) -> list[Measure]:
    return [item for item in variables(formula) if isinstance(item, Measure)]


def distinct(bundles: Iterable[Goods]) -> list[Goods]:
    return list({bundle.number: bundle for bundle in bundles if bundle.points}.values())


def _of_one_agent(oracle: RegionOracle, agent: int, bundles: list[Goods], priced: list[Goods]) -> Iterator[Instance]:
    numbers = {bundle.number for bundle in bundles}
    for bundle in bundles:
        yield axioms.thresholds, oracle, (agent, bundle)
    for part, bundle in permutations(bundles, 2):
        if part.within(bundle):
            yield axioms.monotone, oracle, (agent, part, bundle)
    for one, other in combinations(bundles, 2):
        if (one | other).number in numbers - {one.number, other.number}:
            yield axioms.subadditive, oracle, (agent, one, other)
    for bundle, other in product(priced, bundles):
        if (bundle & other).points and bundle is not other:
            yield axioms.affordable_part, oracle, (agent, bundle, other)


def _of_maxima(named: list[Measure], agents: int) -> Iterator[Instance]:
    own = plain(agents)
    priced, counted = (distinct(m.goods for m in named if m.kind == kind) for kind in ("cost", "count"))
    for agent in range(agents):
        hers = [m for m in named if m.agent == agent and m.kind not in ("value", "cost", "count")]
        # A single good lies in just one bundle of several, so the parts of what is counted are counted too.
        few = distinct(counted + [m.goods & bundle for m in hers if m.kind == "best" for bundle in counted])
        few = [bundle for bundle in few if bundle is not EVERYTHING]
        for bundle in few:
            yield axioms.few_goods, own, (agent, bundle)
        yield from _of_one_agent(own, agent, distinct([m.goods for m in hers] + few), priced)
        for payer in sorted({m.payer for m in hers} - {agent}):
            other, bundles = plain(agents, payer), distinct(m.goods for m in hers if m.payer == payer)
            yield from _of_one_agent(other, agent, bundles, priced)
            yield from ((axioms.smaller_budget, own, (other, agent, bundle)) for bundle in bundles)


def _of_sums(named: list[Measure], agents: int, jointly: bool) -> Iterator[Instance]:
    sums: dict[tuple[str, int], list[Goods]] = {}
    for number in named:
        if number.kind in axioms.SUMS:
            sums.setdefault((number.kind, number.agent), []).append(number.goods)
    for (kind, agent), bundles in sums.items():
        regions = atoms(distinct(number.goods for number in named) if jointly else bundles)
        for bundle in bundles:
            parts = [region for region in regions if region.within(bundle)]
            yield axioms.additive, plain(agents), (kind, agent, parts)


def facts(formula: Term, agents: int, jointly: bool = False) -> tuple[Term, set[str]]:
    """What the axioms say of the bundles in the formula, and the ids of those that say anything.

    A proof needs each sum only over the regions that its own bundles make. `jointly` takes all sums over the same
    regions, which is slower, and gives a model that reads like an instance.
    """
    found: list[Term] = []
    used = set()
    for instances in (_of_maxima, partial(_of_sums, jointly=jointly)):
        for axiom, oracle, arguments in instances(measures(every([formula, *found])), agents):
            found.append(stated(axiom, oracle, *arguments))
            used.add(axiom.id)
    return every(found), used
