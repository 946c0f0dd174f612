"""From a model of the abstraction to instances that resemble it. They show nothing until they are run."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from fairness.bundles import bundle_of
from fairness.exact import as_integers, tidy
from fairness.instance import Instance
from properties.smt.instantiating import distinct, measures
from properties.smt.region_oracle import plain
from properties.smt.regions import Goods, atoms
from properties.smt.terms import Model, Term, evaluator
from strategies.case import Case

# Brute force has to confirm whatever comes of a seed.
_MAX_GOODS = 12
_PIECES = (1, 2, 3, 4)


def seeds(shape: Any, formula: Term, model: Model) -> tuple[Case, ...]:
    """Each region that has a value or a cost becomes a few equal goods. `shape` is the case on regions."""
    value, agents = evaluator(model), range(len(shape.instance.agents))
    oracle = plain(len(agents))

    def numbers(region: Goods) -> list[Fraction]:
        return [Fraction(value(x.term)) for x in (oracle.cost(region), *(oracle.value(i, region) for i in agents))]

    regions = atoms(distinct([*(number.goods for number in measures(formula)), *(shape.bundles or ())]))
    regions = [region for region in regions if any(numbers(region))]
    budgets = [value(amount.term) for amount in oracle.instance.budgets]
    parameters = tuple((name, tidy(Fraction(value(number.term)))) for name, number in shape.parameters)
    found = []
    for pieces in _PIECES:
        goods = [region for region in regions for _ in range(pieces)]
        if 0 < len(goods) <= _MAX_GOODS:
            costs, *rows = zip(*([number / pieces for number in numbers(region)] for region in goods))
            money = as_integers([*costs, *budgets])
            instance = Instance.unchecked(money[: len(goods)], money[len(goods) :], map(as_integers, rows))
            held = (bundle_of(g for g, region in enumerate(goods) if region.within(own)) for own in shape.bundles or ())
            found.append(Case(instance, tuple(held) or None, parameters))
    return tuple(found)
