"""All that a proof for any number of goods knows of this paper's loops and subroutines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, union
from fairness.exact import Number
from fairness.procedures.half import Sources
from fairness.procedures.procedure1 import removal_loop
from fairness.procedures.procedure2 import budget_orders
from fairness.procedures.procedure4 import exchange, trim
from fairness.procedures.procedure5 import round_robins
from fairness.procedures.repaired1 import minimal_envied_sets
from properties.axioms import Parts
from properties.contracts import FewParts, ThreeParts, feasible, no_strong_envy
from properties.law import affords, best_good, disjoint_within, law
from properties.papers.ggt.claims.repairs import FEW_AGENTS, Half, RepairedTwoAgents
from properties.papers.ggt.three_agent_runs import SetAside
from properties.papers.ggt.two_agent_runs import TwoAgents, returned
from properties.requirement import Requirement, any_of, at_least, equal, more_than, must
from properties.smt.queries import AnySize, Bounded, Executed


def _looped(run: Parts) -> list[tuple[object, ...]]:
    start = run.first, run.second
    last = removal_loop(run.oracle, (0, 1), start, run.ties)[-1]
    return [(start, last.bundles, last.edges == tuple(run.oracle.edges(i, last.bundles) for i in (0, 1)))]


@law(
    "contract-removal-loop",
    "The loop of Procedure 1 ends with the EFx-feasibility graph on X_1 and two parts of X_2.",
    Parts,
    _looped,
    Executed(goods=2, can_fail_from=1),
)
def loop_ends_with_a_split(_: Oracle, start: Bundles, bundles: Bundles, is_graph: bool) -> Iterator[Requirement]:
    yield must(len(bundles) == 3 and bundles[0] == start[0], "three bundles, of which {X} is the first", X=start[0])
    yield from disjoint_within(bundles[1:], start[1], exactly=True)
    yield must(is_graph, "the edges to be those of these bundles")


def _own_values(run: Parts) -> dict[int, Number]:
    return {agent: run.oracle.value(agent, run.first) for agent in range(len(run.instance.agents))}


def somebody_envies(oracle: Oracle, own: Mapping[int, Number], pool: Bundle) -> bool:
    return any(oracle.vmax(agent, pool) > has for agent, has in own.items())


def _shrunk(run: Parts) -> list[tuple[object, ...]]:
    own, pool = _own_values(run), run.second | run.rest
    return [(own, pool, *run.ties.choose("minimal envied set", zip(minimal_envied_sets(run.oracle, own, pool))))]


@law(
    "contract-minimal-envied",
    "Somebody envies a minimal envied set, and nobody does once any good is taken out.",
    FewParts,
    _shrunk,
    Executed(goods=2, among="two agents, "),
    lambda run: somebody_envies(run.oracle, _own_values(run), run.second | run.rest),
)
def minimal_envied(oracle: Oracle, own: Mapping[int, Number], pool: Bundle, taken: Bundle) -> Iterator[Requirement]:
    yield from disjoint_within([taken], pool)
    envy = (more_than(oracle.vmax(i, taken), own[i], "vmax_{i}({X}) > her own value", i=i, X=taken) for i in own)
    yield any_of("somebody to envy it", *envy)
    for agent, has in own.items():
        text = "agent {i}'s own value ≥ her strong threshold for {X}"
        yield at_least(has, oracle.strong_threshold(agent, taken), text, i=agent, X=taken)


@law(
    "contract-round-robin",
    "Round robin deals a bundle that she can afford to two piles that differ by at most her best good there.",
    Parts,
    lambda run: [(0, run.both, run.ties.choose("round robin", round_robins(run.instance, 0, run.both)))],
    Executed(goods=3),
)
def round_robin(oracle: Oracle, agent: int, bundle: Bundle, piles: Bundles) -> Iterator[Requirement]:
    yield from disjoint_within(piles, bundle, exactly=True)
    if affords(oracle, agent, bundle):
        for pile, other in permutations(piles):
            most, text = (
                oracle.value(agent, pile) + best_good(oracle, agent, bundle),
                "v_{i}({A}) + a good ≥ v_{i}({B})",
            )
            yield at_least(most, oracle.value(agent, other), text, i=agent, A=pile, B=other)


@law(
    "contract-budget-order",
    "Procedure 2 lists all three agents, in increasing order of budget.",
    ThreeParts,
    lambda run: [(order,) for order in budget_orders(run.oracle)],
    Executed(goods=1, agents=3, can_fail_from=0),
)
def by_budget(oracle: Oracle, order: Sequence[int]) -> Iterator[Requirement]:
    yield must(sorted(order) == [0, 1, 2], "each agent to be listed once")
    for poorer, richer in pairwise(order):
        budgets = oracle.instance.budgets
        yield at_least(budgets[richer], budgets[poorer], "B_{j} ≥ B_{i}", i=poorer, j=richer)


class LargeSetAside(SetAside):
    """Procedure 3, on goods in kinds too."""

    name = "LargeSetAside"
    source = replace(SetAside.source, name="three agents, unplanned, up to many goods", grows=True)


@law(
    "contract-set-aside",
    "From a positive optimum, Procedure 3 gives each agent at most one good. She can afford it, and it is as good "
    "as any good of her optimal bundle, and as any affordable good that remains.",
    LargeSetAside,
    lambda run: [(run.aside.optimum, run.aside.scales, run.aside.goods, run.aside.remaining)],
    Bounded("procedure3.contract", goods=6, can_fail_from=4),
    lambda run: run.positive,
)
def sets_aside(
    oracle: Oracle, optimum: Bundles, scales: Sequence[Number], goods: Bundles, remaining: Bundle
) -> Iterator[Requirement]:
    yield from disjoint_within((*goods, remaining), oracle.instance.everything, exactly=True)
    if all(map(oracle.value, range(3), optimum)):
        yield from feasible(oracle, range(3), goods)
        for agent, (own, good) in enumerate(zip(optimum, goods)):
            yield equal(scales[agent], oracle.value(agent, own), "agent {i}'s unit to be v_{i}({X})", i=agent, X=own)
            yield must(good.bit_count() <= 1, "{S} to hold at most one good", S=good)
            for bundle in (own, remaining):
                best, text = best_good(oracle, agent, bundle), "v_{i}({S}) ≥ her best affordable good in {X}"
                yield at_least(oracle.value(agent, good), best, text, i=agent, S=good, X=bundle)


@law(
    "contract-trim",
    "Of a bundle that she can afford, each of n agents keeps goods that cost at most 1/n of her budget. With her best "
    "good there, they are worth 1/n of the bundle.",
    Parts,
    lambda run: [(0, run.both, union(trim(run.oracle, 0, run.both, run.ties)))],
    Bounded("procedure4.trims", goods=8, among="three agents, ", can_fail_from=4),
)
def trims(oracle: Oracle, agent: int, bundle: Bundle, dropped: Bundle) -> Iterator[Requirement]:
    agents, kept = len(oracle.instance.agents), bundle & ~dropped
    yield from disjoint_within([dropped], bundle)
    yield at_least(oracle.instance.budgets[agent], agents * oracle.cost(kept), "B_{i} ≥ n · c({X})", i=agent, X=kept)
    if affords(oracle, agent, bundle):
        most, text = (
            oracle.value(agent, kept) + best_good(oracle, agent, bundle),
            "n · (v_{i}({Kept}) + a good) ≥ v_{i}({X})",
        )
        yield at_least(agents * most, oracle.value(agent, bundle), text, i=agent, Kept=kept, X=bundle)


def _exchanged(run: Parts) -> list[tuple[object, ...]]:
    complete = run.ties.choose("complete EFx allocation", run.oracle.complete_efx(run.both))
    return [(complete, exchange(run.oracle, complete, run.ties, one_sided=False)[1] or ())]


def everyone_affords(oracle: Oracle, goods: Bundle) -> bool:
    return all(affords(oracle, agent, goods) for agent in range(len(oracle.instance.agents)))


@law(
    "contract-exchanges",
    "From a complete EFx allocation of goods that everyone can afford, the exchanges of Procedure 4 lead to another "
    "one, in which no two agents envy each other.",
    FewParts,
    _exchanged,
    Executed(goods=3, among="two agents, "),
    lambda run: everyone_affords(run.oracle, run.both),
)
def exchanges(oracle: Oracle, start: Bundles, result: Bundles) -> Iterator[Requirement]:
    yield must(len(result) == len(start), "the swaps to end")
    yield from disjoint_within(result, union(start), exactly=True)
    yield from no_strong_envy(oracle, result)
    for pair in combinations(range(len(result)), 2):
        content = (
            at_least(oracle.value(i, result[i]), oracle.vmax(i, result[j]), "{i} not to envy {j}", i=i, j=j)
            for i, j in permutations(pair)
        )
        yield any_of("no mutual envy", *content)


def handover_invariant(oracle: Oracle, entry: Bundles, sources: Sources, bundles: Bundles) -> Iterator[Requirement]:
    """What holds before and after each handover of a loop that began with `entry`."""
    yield from disjoint_within(bundles, oracle.instance.everything)
    yield from feasible(oracle, range(len(bundles)), bundles)
    yield from no_strong_envy(oracle, bundles)
    for i, (old, new) in enumerate(zip(entry, bundles)):
        yield at_least(oracle.value(i, new), oracle.value(i, old), "v_{i}({New}) ≥ v_{i}({Old})", i=i, New=new, Old=old)
    for (owner, goods), bundle in product(sources, bundles):
        if owner is not None:
            sides = (equal(side.bit_count(), 0, "no good in {X}", X=side) for side in (bundle & goods, bundle & ~goods))
            yield any_of("a bundle that lies inside a source, or outside", *sides)
            yield _content(oracle, owner, bundles[owner], bundle & goods)


def _content(oracle: Oracle, agent: int, own: Bundle, goods: Bundle) -> Requirement:
    text = "v_{i}({Own}) ≥ vmax_{i}({X})"
    return at_least(oracle.value(agent, own), oracle.vmax(agent, goods), text, i=agent, Own=own, X=goods)


def _loops(run: Half) -> list[tuple[object, ...]]:
    trace = run.trace
    first = (0,) * len(trace.start), list(enumerate(trace.start)), trace.interim
    return [first, (trace.interim, [(None, run.instance.everything)], trace.result)]


@law(
    "contract-handovers",
    "Each loop of handovers ends feasible and strong EFx, with no value lower than before, and no envy of what is "
    "left of a source. A bundle lies inside a source that has an owner, or outside, and she does not envy it there.",
    Half,
    _loops,
    AnySize("theories.induction", agents=FEW_AGENTS),
)
def loop_of_handovers(oracle: Oracle, entry: Bundles, sources: Sources, bundles: Bundles) -> Iterator[Requirement]:
    yield from handover_invariant(oracle, entry, sources, bundles)
    for (agent, own), (_, goods) in product(enumerate(bundles), sources):
        yield _content(oracle, agent, own, goods & ~union(bundles))


def _shares(oracle: Oracle, agents: Sequence[int], start: Bundles, result: Bundles) -> Iterator[Requirement]:
    yield from disjoint_within(result, union(start))
    yield from feasible(oracle, agents, result)
    for agent, own, other in zip(agents, result, result[::-1]):
        has, fields = oracle.value(agent, own), {"i": agent, "Own": own}
        text = "v_{i}({Own}) ≥ her EFx threshold for {X}"
        yield at_least(has, oracle.efx_threshold(agent, other), text, X=other, **fields)
        both, text = (
            sum(oracle.vmax(agent, x) for x in start),
            "3 · v_{i}({Own}) + a good ≥ her vmax of each input, summed",
        )
        yield at_least(3 * has + best_good(oracle, agent, union(start)), both, text, **fields)


def _shared(run: TwoAgents) -> list[tuple[object, ...]]:
    return [((0, 1), run.start, (run.trace.bundle(0), run.trace.bundle(1)) if run.returned else ())]


_SHARES = (
    "is a feasible EFx allocation of goods of its input. Each agent's vmax of the two input bundles adds up to at most "
    "three times her value, plus her best affordable good there."
)


@law(
    "contract-procedure1", f"What Procedure 1 returns {_SHARES}", TwoAgents, _shared, AnySize("theories.two"), returned
)
def procedure1(oracle: Oracle, agents: Sequence[int], start: Bundles, result: Bundles) -> Iterator[Requirement]:
    yield from _shares(oracle, agents, start, result)


@law(
    "contract-repaired2",
    f"The repaired two-agent procedure has a result, which {_SHARES}",
    RepairedTwoAgents,
    _shared,
    AnySize("theories.two"),
)
def repaired2(oracle: Oracle, agents: Sequence[int], start: Bundles, result: Bundles) -> Iterator[Requirement]:
    yield must(len(result) == 2, "a perfect matching")
    yield from _shares(oracle, agents, start, result)
