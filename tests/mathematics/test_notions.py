"""Each notion against a twin that tries everything, written from its definition and asking no oracle."""

import json
import pickle
from fractions import Fraction
from itertools import combinations, product
from math import prod

import pytest

from fairness import InputError, Instance
from fairness.backends.fast import FastOracle
from fairness.backends.reference import BruteForce
from fairness.demands import Ratio
from fairness.notions import NOTIONS, notion
from fairness.ties import FIRST
from properties.subject import Subject
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.general import allocated_market


class Twin:
    def __init__(self, instance, held):
        self.instance, self.held = instance, held
        self.agents, self.goods = range(len(held)), range(len(instance.goods))
        self.own = [self.value(i, held[i]) for i in self.agents]
        self.left = [g for g in self.goods if not any(g in bundle for bundle in held)]

    def value(self, i, goods):
        return sum(self.instance.values[i][g] for g in goods)

    def fits(self, i, goods):
        return sum(self.instance.costs[g] for g in goods) <= self.instance.budgets[i]

    def affordable(self, i, goods):
        return [s for k in range(len(goods) + 1) for s in combinations(goods, k) if self.fits(i, s)]

    def vmax(self, i, goods):
        return max(self.value(i, s) for s in self.affordable(i, goods))

    def cuts(self, owners):
        for choice in product(range(owners), repeat=len(self.goods)):
            yield [[g for g in self.goods if choice[g] == i] for i in self.agents]

    def rivals(self):
        feasible = (cut for cut in self.cuts(len(self.agents) + 1) if all(map(self.fits, self.agents, cut)))
        return [list(map(self.value, self.agents, cut)) for cut in feasible]

    def envy(self, seen):
        subsets = [(i, s) for i in self.agents for j in self.agents if i != j for s in self.affordable(i, self.held[j])]
        return [(self.own[i], x) for i, s in subsets for x in seen([self.instance.values[i][g] for g in s])]

    def each(self, needs):
        return [(self.own[i], needs(i)) for i in self.agents]

    def share(self, i):
        return Fraction(self.vmax(i, self.goods), len(self.agents))

    def with_one_more(self, i):
        return max(self.value(i, {*self.held[i], g}) for g in self.goods) if self.goods else 0

    def dominated(self):
        return any(rival != self.own and all(a >= b for a, b in zip(rival, self.own)) for rival in self.rivals())


TWINS = {
    "ef": lambda t: t.envy(lambda xs: [sum(xs)]),
    "ef1": lambda t: t.envy(lambda xs: [sum(sorted(xs)[:-1])]),
    "ef2": lambda t: t.envy(lambda xs: [sum(sorted(xs)[:-2])]),
    "ef3": lambda t: t.envy(lambda xs: [sum(sorted(xs)[:-3])]),
    "efx": lambda t: t.envy(lambda xs: [sum(xs) - x for x in xs]),
    "efx+": lambda t: t.envy(lambda xs: [sum(xs) - x for x in xs if x]),
    "prop": lambda t: t.each(t.share),
    "prop1": lambda t: [(t.with_one_more(i), t.share(i)) for i in t.agents],
    "mms": lambda t: t.each(lambda i: max(min(t.vmax(i, part) for part in cut) for cut in t.cuts(len(t.agents)))),
    "charity": lambda t: t.each(lambda i: t.vmax(i, t.left)),
    "feasible": lambda t: [(t.instance.budgets[i], sum(t.instance.costs[g] for g in t.held[i])) for i in t.agents],
    "complete": lambda t: [(int(not t.left), 1)],
    "pareto": lambda t: [(int(not t.dominated()), 1)],
    "nsw": lambda t: [(prod(t.own), max(map(prod, t.rivals())))],
    "usw": lambda t: [(sum(t.own), max(map(sum, t.rivals())))],
}


def allocations(name, count):
    dice = RandomDice(name)
    for _ in range(count):
        agents = dice.pick((1, 2, 2, 2, 3))
        case = allocated_market(dice, agents, dice.integer(0, 10 if name.startswith("ef") else 7 - agents))
        yield case if dice.one_in(2) else Case(Instance(case.instance.values), case.bundles)


def test_every_notion_has_a_twin():
    assert set(NOTIONS) <= set(TWINS)


@pytest.mark.parametrize("name", TWINS)
def test_both_oracles_agree_with_the_twin(name):
    row, outcomes = notion(name), set()
    for instance, bundles, _ in allocations(name, 120):
        held = [[g for g in range(len(instance.goods)) if bundle >> g & 1] for bundle in bundles]
        pairs = TWINS[name](Twin(instance, held))
        power = min((Fraction(has, needs) for has, needs in pairs if needs), default=None)
        holds = all(has >= needs for has, needs in pairs)
        outcomes.add(holds)
        for oracle in (FastOracle(instance), BruteForce(instance)):
            ratio, violations = row.ratio(oracle, bundles), list(row.violations(oracle, bundles))
            assert (ratio and ratio.power) == power
            assert (not violations) == holds
            run = Subject(oracle, Case(instance), FIRST)
            assert all(requirement.holds for requirement in run.meets(name, bundles)) == holds
            for violation in violations:
                check_witness(instance, json.loads(json.dumps(violation.to_json())))
                assert any(instance.costs) or not any(w in violation.sentence for w in ("cost", "budget", "afford"))
    assert outcomes == ({True} if name == "feasible" else {True, False})


def check_witness(instance, found):
    """The goods that it names are really worth what it says."""
    agent, other = found.get("agent"), Fraction(found.get("other_value", 0))
    if "subset" in found:
        assert instance.cost(found["subset"]) <= instance.budget(agent)
        worth = instance.value(agent, set(found["subset"]) - set(found.get("removed", ())))
        assert worth == other * (len(instance.agents) if found["notion"].startswith("prop") else 1)
    if "parts" in found:
        assert sorted(good for part in found["parts"] for good in part) == sorted(instance.goods)
        vmax = BruteForce(instance).vmax
        assert min(vmax(instance.agent_number(agent), instance.bundle(part)) for part in found["parts"]) == other
    if found["notion"] in ("nsw", "usw"):
        values = [instance.value(*pair) for pair in found["allocation"].items()]
        assert (prod if found["notion"] == "nsw" else sum)(values) == other


def test_the_searches_agree_with_brute_force_on_more_goods():
    dice = RandomDice("more goods")
    for _ in range(60):
        instance = allocated_market(dice, dice.integer(2, 4), 8).instance
        instance = instance if dice.one_in(2) else Instance(instance.values)
        fast, slow = FastOracle(instance), BruteForce(instance)
        assert (fast.maximin_share(0), fast.best_sum()) == (slow.maximin_share(0), slow.best_sum())


def test_a_share_is_met_exactly_and_no_further():
    oracle, bundles = FastOracle(Instance([[3, 3, 2, 2, 2]] * 2)), (0b10101, 0b01010)
    assert not list(notion("mms>=5/6").violations(oracle, bundles))
    (violation,) = notion("mms>=0.83334").violations(oracle, bundles)
    assert violation.to_json()["parts"] == [["1", "2"], ["3", "4", "5"]]
    assert not list(notion("nsw>=0.986").violations(oracle, bundles))
    assert list(notion("nsw>=0.9861").violations(oracle, bundles))
    assert str(notion("nsw").ratio(oracle, bundles)) == "(35/36)^(1/2)"


def test_an_overspent_budget_violates_every_notion():
    oracle = FastOracle(Instance([[1, 1], [1, 1]], [2, 1], [1, 1]))
    for row in NOTIONS.values():
        (violation,) = row.violations(oracle, (0b01, 0b10))
        assert violation.to_json() == {"notion": "budget", "agent": "1", "cost": 2, "budget": 1}


@pytest.mark.parametrize(
    ("text", "spelled"),
    [("NSW ≥ 0.5", "nsw>=1/2"), ("nsw>=1.0", "nsw>=1"), ("efx>=1", "efx"), ("ef0", "ef"), ("ef02>=1.5", "ef2>=3/2")],
)
def test_one_spelling(text, spelled):
    assert str(pickle.loads(pickle.dumps(notion(text)))) == spelled


@pytest.mark.parametrize("text", ["", "fair", "mms>=", "mms>=0", "mms>=-1", "mms>1/2", "usw>=2", "pareto>=1/2"])
def test_nonsense_is_refused(text):
    with pytest.raises(InputError, match="--expect"):
        notion(text)


def test_ratios_compare_exactly():
    assert Ratio(Fraction(1, 2), 2) < Ratio(Fraction(70710678118654753, 10**17))
    assert Ratio(Fraction(70710678118654752, 10**17)) < Ratio(Fraction(1, 2), 2)
    assert [Ratio(x, 3).rational for x in (0, 1, 7, 8, Fraction(27, 10**60))] == [0, 1, None, 2, Fraction(3, 10**20)]
