"""The EFx-feasibility graph and vmax: Definition 4, Lemma 1 and Lemma 10."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from fairness.bundles import subsets
from fairness.copies import lots
from fairness.procedures.choices import smax
from properties.claim import claim
from properties.excuses import Excuse, excuse, single_goods
from properties.papers.ggt.runs import Bundled
from properties.requirement import Requirement, at_least, must
from properties.smt.queries import AnySize, Bounded
from properties.subjects import AnyInstance

_ALL_EDGES: Excuse[Bundled] = single_goods(lambda run: run.bundles)


def _matchings(run: Bundled) -> list[tuple[int, ...]]:
    return [picks for picks in product(*run.edges) if len(set(picks)) == len(picks)]


@claim(
    "def4-matching",
    "A perfect matching in the EFx-feasibility graph gives an EFx allocation.",
    on=Bundled,
    where="Definition 4",
    kind="statement",
    premise=lambda run: bool(_matchings(run)),
    cannot_fail=_ALL_EDGES,
    note="Each agent takes the best part of her matched bundle that she can afford.",
    query=AnySize("theories.graphs", agents=(2,)),
)
def matching_is_efx(run: Bundled) -> Iterator[Requirement]:
    for picks in _matchings(run):
        yield from run.efx(tuple(smax(run.oracle, i, run.bundles[k], run.ties) for i, k in enumerate(picks)))


@claim(
    "def4-favourite",
    "Every agent is joined to her favourite bundle in the EFx-feasibility graph.",
    on=Bundled,
    where="Definition 4",
    kind="statement",
    cannot_fail=_ALL_EDGES,
    query=AnySize("theories.graphs", agents=(2,)),
)
def favourite_has_an_edge(run: Bundled) -> Iterator[Requirement]:
    for agent, edges in enumerate(run.edges):
        worth = [run.oracle.vmax(agent, bundle) for bundle in run.bundles]
        best = worth.index(max(worth))
        yield must(best in edges, "an edge from agent {i} to {Best}", i=agent, Best=run.bundles[best])


@claim(
    "lemma1",
    "If one of two agents has two edges in the graph, there is a perfect matching.",
    on=Bundled,
    where="Lemma 1",
    kind="statement",
    premise=lambda run: len(run.edges) == 2 and max(map(len, run.edges)) >= 2,
    cannot_fail=_ALL_EDGES,
    relies_on=("def4-favourite",),
    query=AnySize("theories.graphs"),
    agents=2,
)
def lemma1(run: Bundled) -> Iterator[Requirement]:
    yield must(bool(_matchings(run)), "a perfect matching")


@claim(
    "lemma10",
    "Taking one good from a bundle lowers vmax by at most the vmax of that good.",
    on=AnyInstance,
    where="Lemma 10",
    kind="statement",
    premise=lambda run: run.instance.size > 0,
    cannot_fail=excuse(
        "everyone can afford all goods, so vmax is additive",
        lambda run: run.oracle.cost(run.instance.everything) <= min(run.instance.budgets),
    ),
    note="On instances of more than six goods, the bundle tried is that of all goods.",
    query=Bounded("graph.lemma10", goods=7),
)
def lemma10(run: AnyInstance) -> Iterator[Requirement]:
    vmax, everything = run.oracle.vmax, run.instance.everything
    bundles = [*subsets(everything)] if run.instance.size <= 6 else [everything]
    for i in range(len(run.instance.agents)):
        margin, bundle, good = min(
            (vmax(i, bundle ^ good) + vmax(i, good) - vmax(i, bundle), bundle, good)
            for bundle in bundles
            for good in [copies & -copies for _, copies in lots(run.instance, bundle)]
        )
        left = vmax(i, bundle ^ good)
        yield at_least(
            left, left - margin, "vmax_{i}({X} ∖ {G}) ≥ vmax_{i}({X}) − vmax_{i}({G})", i=i, X=bundle, G=good
        )
