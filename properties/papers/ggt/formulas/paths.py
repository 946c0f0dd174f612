"""Looking for a violation of Theorem 3 among the instances that share a path with a planned run.

The run's decisions become constraints and its numbers become unknowns. Optimality is asked for in a linear,
sufficient form, and only against the rivals that an earlier model lost to. So failure shows nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, pairwise, product, zip_longest

from fairness.backends.fast import FastOracle
from fairness.backends.optima import welfare
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, members, union
from fairness.procedures.procedure1 import TwoAgentTrace
from fairness.procedures.procedure2 import ALPHA, ThreeAgentTrace, efx_three_agents
from fairness.procedures.procedure5 import UnequalBudgetTrace
from fairness.ties import Choice, Option, Recorder, Ties
from properties.papers.ggt.formulas.procedure1 import runs
from properties.smt.deciding import Session
from properties.smt.market import Goods, Market, contains
from properties.smt.optimum import normalised
from properties.smt.problem import Cube
from properties.smt.products import product_at_most
from properties.smt.script import Form, write
from properties.smt.terms import Term, every, implies, some, total
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.procedures.three_agents import MIN_GOODS, along_path

# The last return has the longest proof, so it gets most of the paths. Procedure 4 compares densities: not linear.
_PLANS = (*("return3-keep", "return3-take", "return3-keep") * 6, "return2", "return1")
_DRAWS, _ROUNDS, _CUTS = 50, 200, 8
# About a second. Models come sooner; what takes long is showing that there is none, which is of no use here.
_EFFORT = 15_000_000


class _Following(Ties):
    """Notes every choice, and repeats those of an earlier run as far as they are options."""

    def __init__(self, earlier: _Following | None = None) -> None:
        self._earlier: dict[tuple[str, int], Option] = earlier.made if earlier else {}
        self._asked: Counter[str] = Counter()
        self.made: dict[tuple[str, int], Option] = {}

    def choose(self, label: str, options: Iterable[Option], of_agents: bool = False) -> Option:
        self._asked[label] += 1
        key, rest = (label, self._asked[label]), iter(options)
        first = next(rest)
        wish = self._earlier.get(key, first)
        self.made[key] = wish if wish in chain([first], rest) else first
        return self.made[key]


def _best_subset(market: Market, agent: int, subset: Bundle, goods: Bundle) -> Term:
    return market.affords(agent, subset) & (market.value(agent, subset) >= market.vmax(agent, goods))


def _procedure1(market: Market, oracle: Oracle, trace: TwoAgentTrace) -> Term:
    pair = market.among(trace.agents)
    pair.held[:] = trace.start
    cut = trace.graphs[-1].bundles[2] if trace.graphs else 0
    if trace.branch == "leximin":
        cut = min(trace.graphs[-1].bundles[1:], key=lambda x: (oracle.vmax(trace.agents[0], x), x.bit_count()))
    order = [members(new.bundles[2] ^ old.bundles[2])[0] for old, new in pairwise(trace.graphs)]
    taken, endings = runs(pair, trace.start, trace.branch, cut, order)

    def is_bundle(part: Goods, bundle: Bundle) -> Term:
        return every(contains(part, g) if bundle >> g & 1 else ~contains(part, g) for g in market.goods)

    same = (run for run in endings if run.matched == trace.matched)
    ends = some(run.reached & every(map(is_bundle, run.result, trace.result or ())) for run in same)
    return every((pair.domain, taken, ends))


def _procedure5(market: Market, oracle: Oracle, trace: UnequalBudgetTrace, goods: Bundle) -> Iterator[Term]:
    (one, two, three), value = trace.agents, market.value
    yield _best_subset(market, one, trace.monopoly, goods)
    yield _procedure1(market, oracle, trace.upper)
    if trace.exit != "return1":
        content = value(two, trace.upper.bundle(two)) >= value(two, trace.monopoly)
        yield content if trace.exit == "return2" else ~content
    if trace.lower is not None and trace.last is not None:
        halves, kept, offer = trace.last
        yield _procedure1(market, oracle, trace.lower)
        piles = (sorted(members(half), key=lambda g: -oracle.value(three, 1 << g)) for half in halves)
        dealt = [market.values[three][g] for turn in zip_longest(*piles) for g in turn if g is not None]
        yield from (earlier >= later for earlier, later in pairwise(dealt))
        yield value(two, union(halves) ^ kept) >= value(two, kept)
        yield _best_subset(market, one, offer, kept)
        takes = value(one, trace.lower.bundle(one)) < value(one, offer)
        yield takes if trace.exit == "return3-take" else ~takes


def decisions(market: Market, oracle: Oracle, trace: ThreeAgentTrace) -> Iterator[Term]:
    """All but the optimality of the two optima. Each set-aside good is to be its agent's strict favourite."""
    assert trace.aside is not None and trace.unequal is not None
    one, costs, budgets = trace.agents[0], oracle.instance.costs, oracle.instance.budgets
    market.held[:] = trace.optimum
    market.too_dear[one] = sum(1 << g for g in market.goods if costs[g] > budgets[one])
    reduced = market.with_budget(market.budgets[one])
    reduced.too_dear[:] = [market.too_dear[one]] * 3
    yield market.domain & normalised(market)
    yield from (market.budgets[i] <= market.budgets[j] for i, j in pairwise(trace.agents))
    for i, good in enumerate(trace.aside.goods):
        yield market.affords(i, good)
        for other in (1 << g for g in members(market.everything ^ good)):
            yield implies(market.affords(i, other), market.value(i, other) < market.value(i, good))
    for i in trace.agents[1:]:
        below = reduced.vmax(i, trace.aside.remaining) < trace.alpha
        yield below if trace.monopolies[i] < trace.alpha * trace.aside.scales[i] else ~below
    yield from _procedure5(market, oracle, trace.unequal, trace.aside.remaining)


def _violated(market: Market, returned: Bundles, aside: Bundles) -> Term:
    """Whoever takes her set-aside good at the end."""
    takes = [market.value(i, aside[i]) > market.value(i, returned[i]) for i in market.agents]
    choices = product(*(((aside[i], takes[i]), (returned[i], ~takes[i])) for i in market.agents))
    return some(every(taken for _, taken in final) & ~market.efx([x for x, _ in final]) for final in choices)


def _no_better(market: Market, agents: Sequence[int], ours: Bundles, rival: Bundles) -> Term:
    """For all three agents `ours` is normalised, and AM–GM makes the comparison a single inequality."""
    theirs = [*map(market.value, agents, rival)]
    below = total(theirs) <= 3 if len(agents) == 3 else product_at_most(theirs, [*map(market.value, agents, ours)])
    return implies(every(map(market.affords, agents, rival)), below)


def _neighbours(bundles: Bundles, goods: Bundle) -> Iterator[Bundles]:
    """The allocations in which one or two goods have another owner, or none."""
    moves = [(1 << g, owner) for g in members(goods) for owner in range(len(bundles) + 1)]
    for (a, i), (b, j) in combinations(moves, 2):
        if a != b:
            yield tuple(own & ~(a | b) | a * (k == i) | b * (k == j) for k, own in enumerate(bundles))


def _better_rivals(oracle: Oracle, agents: Sequence[int], ours: Bundles, goods: Bundle) -> list[Bundles]:
    """Some that are close by, or else the best."""
    bar, budgets = welfare(oracle, agents, ours), oracle.instance.budgets

    def beats(rival: Bundles) -> bool:
        return all(oracle.cost(x) <= budgets[i] for i, x in zip(agents, rival)) and welfare(oracle, agents, rival) > bar

    rivals = {*filter(beats, _neighbours(ours, goods))} or {*filter(beats, [next(oracle.optima(agents, goods))])}
    return sorted(rivals, key=lambda rival: (welfare(oracle, agents, rival), rival))[-_CUTS:]


def planned_run(goods: int, seed: int, number: int) -> tuple[Oracle, ThreeAgentTrace, _Following] | None:
    """A run through Procedure 5 in which all values that are divided by are positive."""
    dice, plan = RandomDice(f"{seed}/{number}"), _PLANS[number % len(_PLANS)]
    for _ in range(_DRAWS if goods >= MIN_GOODS else 0):
        oracle, ties = FastOracle(along_path(dice, goods, plan).instance), _Following()
        trace = efx_three_agents(oracle, ALPHA, ties)
        if trace.branch == plan and trace.unequal and trace.aside and all(trace.aside.goods):
            upper = trace.unequal.upper
            if all(map(oracle.value, (0, 1, 2, *upper.agents), (*trace.optimum, *upper.start))):
                return oracle, trace, ties
    return None


def final_efx(session: Session, goods: int, path: Cube) -> tuple[Case, tuple[Choice, ...]] | None:
    planned = planned_run(goods, *map(int, path))
    if planned is None:
        return None
    oracle, trace, ties = planned
    assert trace.aside is not None and trace.unequal is not None and trace.returned is not None
    market, upper = Market.unknown(3, len(oracle.instance.goods)), trace.unequal.upper
    constraints = [*decisions(market, oracle, trace), _violated(market, trace.returned, trace.aside.goods)]
    constraints += [value > 0 for value in map(market.value, upper.agents, upper.start)]
    optima = [
        ((0, 1, 2), trace.optimum, market.everything),
        (upper.agents, upper.start, trace.aside.remaining & ~trace.unequal.monopoly),
    ]
    for number in range(_ROUNDS):
        script = write(every(constraints), Form.RESTRICTED)._replace(form=Form.RESTRICTED)  # the path restricts it too
        status, model = session.ask(f"path{path[1]}", script, _EFFORT * (20 if number else 1))
        if status != "sat":
            break
        oracle = FastOracle(market.instance(model))
        cuts = [
            _no_better(market, agents, ours, rival)
            for agents, ours, among in optima
            for rival in _better_rivals(oracle, agents, ours, among)
        ]
        if not cuts:
            recorder = Recorder(_Following(ties))
            efx_three_agents(oracle, ALPHA, recorder)
            return Case(oracle.instance), tuple(recorder.choices)
        constraints += cuts
    return None
