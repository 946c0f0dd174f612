"""Why an allocation falls short of a notion: the goods, cut or rival allocation that shows it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from fairness.backends import shares
from fairness.backends.oracle import Oracle
from fairness.bundles import Bundle, Bundles, bundle_of, members, union
from fairness.demands import Demand
from fairness.exact import Number, number_to_json
from fairness.files import bundle_to_json
from fairness.narrator import Narrator


class Shortfall(NamedTuple):
    """A demand that is not met."""

    oracle: Oracle
    bundles: Bundles
    demand: Demand
    share: Number

    @property
    def agent(self) -> int:
        assert self.demand.agent is not None
        return self.demand.agent

    @property
    def other(self) -> Bundle:
        """The bundle that she looks at."""
        assert self.demand.toward is not None
        return self.bundles[self.demand.toward]

    @property
    def say(self) -> Narrator:
        return Narrator(self.oracle)

    @property
    def at_least(self) -> str:
        return "at least" if self.share == 1 else f"at least {self.share} of"

    def wanted(self, amount: str, added: str = "") -> str:
        own = f"{self.say.agent(self.agent)}'s bundle {self.say.goods(self.bundles[self.agent])}"
        return f"{own}{added} to be worth {self.at_least} {amount}"

    def names(self, bundle: Bundle) -> list[str] | dict[str, int]:
        return bundle_to_json(self.oracle.instance, bundle)

    def best_subset(self, bundle: Bundle) -> Bundle:
        if self.oracle.cost(bundle) <= self.oracle.instance.budgets[self.agent]:
            return bundle
        return next(self.oracle.best_subsets(self.agent, bundle))

    def afforded(self, subset: Bundle) -> str:
        """A remark on the price, if goods have any."""
        if not any(self.oracle.instance.costs):
            return ""
        return f" (she can afford {self.say.goods(subset)}, at a cost of {self.oracle.cost(subset)})"


class Witness(NamedTuple):
    """`words` complete "It needs …", and `facts` say the same for JSON."""

    words: str
    facts: dict[str, object]


Explain: TypeAlias = Callable[[Shortfall], Witness]


def valued_goods(oracle: Oracle, agent: int, bundle: Bundle) -> Bundle:
    """The goods in a bundle that she values above 0."""
    row = oracle.instance.values[agent]
    return bundle_of([g for g in members(bundle) if row[g] > 0])


def unallocated(oracle: Oracle, bundles: Bundles) -> Bundle:
    return oracle.instance.everything & ~union(bundles)


def _envy(short: Shortfall, subset: Bundle, lost: Bundle) -> Witness:
    say, toward = short.say, short.demand.toward or 0
    seen = say.goods(subset) + (f" ∖ {say.goods(lost)}" if lost else "")
    words = short.wanted(f"her value for {seen}, held by {say.agent(toward)}{short.afforded(subset)}")
    good = next(iter(short.names(lost))) if lost.bit_count() == 1 else None
    return Witness(words, {"subset": short.names(subset), "good": good, "removed": short.names(lost)})


def envy(short: Shortfall) -> Witness:
    return _envy(short, short.best_subset(short.other), 0)


def envy_up_to(count: int) -> Explain:
    return lambda short: _envy(short, *shares.efk_witness(short.oracle, short.agent, short.other, count))


def efx_envy(short: Shortfall) -> Witness:
    return _envy(short, *short.oracle.efx_witness(short.agent, short.other))


def efx_plus_envy(short: Shortfall) -> Witness:
    return _envy(short, *short.oracle.efx_witness(short.agent, valued_goods(short.oracle, short.agent, short.other)))


def _proportion(short: Shortfall, added: str) -> Witness:
    subset = short.best_subset(short.oracle.instance.everything)
    whole = f"the {short.oracle.value(short.agent, subset)} that she could get from all goods"
    words = short.wanted(f"1/{len(short.bundles)} of {whole}{short.afforded(subset)}", added)
    return Witness(words, {"subset": short.names(subset)})


def proportion(short: Shortfall) -> Witness:
    return _proportion(short, "")


def proportion_up_to_one(short: Shortfall) -> Witness:
    instance = short.oracle.instance
    lacking = members(instance.everything & ~short.bundles[short.agent])
    if not lacking:
        return proportion(short)
    good = max(lacking, key=instance.values[short.agent].__getitem__)
    words, facts = _proportion(short, f", with {short.say.goods(1 << good)}, the best good that she lacks,")
    return Witness(words, {**facts, "good": next(iter(short.names(1 << good)))})


def maximin_cut(short: Shortfall) -> Witness:
    parts = shares.maximin_parts(short.oracle, short.agent)
    cut = ", ".join(f"{short.say.goods(part)} (worth {short.oracle.vmax(short.agent, part)})" for part in parts)
    within = ", each within her budget" if any(short.oracle.instance.costs) else ""
    words = short.wanted(f"her maximin share of {short.demand.needs}: she can cut the goods into {cut}{within}")
    return Witness(words, {"parts": [short.names(part) for part in parts]})


def charity(short: Shortfall) -> Witness:
    subset = short.best_subset(unallocated(short.oracle, short.bundles))
    words = short.wanted(f"her value for the unallocated goods {short.say.goods(subset)}{short.afforded(subset)}")
    return Witness(words, {"subset": short.names(subset)})


def overspending(short: Shortfall) -> Witness:
    say, (budget, cost) = short.say, short.demand[:2]
    words = f"the budget of {say.agent(short.agent)} to cover the cost of {say.goods(short.bundles[short.agent])}"
    return Witness(words, {"cost": number_to_json(cost), "budget": number_to_json(budget)})


def leftovers(short: Shortfall) -> Witness:
    left = unallocated(short.oracle, short.bundles)
    return Witness(f"somebody to hold {short.say.goods(left)}", {"unallocated": short.names(left)})


def _rival(short: Shortfall, words: str, rival: Bundles) -> Witness:
    allocation = dict(zip(short.oracle.instance.agents, map(short.names, rival)))
    return Witness(f"{words} the allocation where {short.say.valued(rival)}", {"allocation": allocation})


def _values(short: Shortfall, sign: str) -> str:
    numbers: Iterable[Number] = map(short.oracle.value, range(len(short.bundles)), short.bundles)
    return f" {sign} ".join(map(str, numbers))


def domination(short: Shortfall) -> Witness:
    return _rival(short, "the result not to be dominated by", short.oracle.improvement(short.bundles) or ())


def nash_optimum(short: Shortfall) -> Witness:
    agents = len(short.bundles)
    best = next(short.oracle.optima(range(agents), short.oracle.instance.everything))
    part = "" if short.share == 1 else f" ({short.share})^{agents} of"
    return _rival(short, f"the product of values, {_values(short, '·')}, to be at least{part} that of", best)


def utilitarian_optimum(short: Shortfall) -> Witness:
    words = f"the sum of values, {_values(short, '+')}, to be {short.at_least} that of"
    return _rival(short, words, shares.utilitarian_optimum(short.oracle))
