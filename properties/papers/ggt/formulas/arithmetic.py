"""Two short calculations: from Theorem 2's values to √½, and the conclusion's example with divisible goods."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt

from fairness.exact import Number
from properties.smt.calculation import Calculation, Inequality, Step, Value
from properties.smt.terms import Term, Variable, equal, every, total


def root_half(power: Fraction = Fraction(1, 2)) -> Calculation:
    old1, old2, new1, new2 = numbers = [Variable(name) for name in ("old1", "old2", "new1", "new2")]
    guarantee = ((new1 >= old1) & (2 * new2 >= old2)) | ((new2 >= old2) & (2 * new1 >= old1))

    def failure(value: Value) -> str:
        return f"Values go from {value(old1)} and {value(old2)} to {value(new1)} and {value(new2)}."

    step = Inequality(every(x >= 0 for x in numbers) & guarantee, new1 * new2 >= old1 * old2 * power, failure)
    return Calculation("all reals", [Step([step], f"The product of values is at least {power} of what it was.")])


_VALUES: Sequence[Sequence[Number]] = ((1, 0), (Fraction(3, 5), Fraction(2, 5)))
_OPTIMUM = ((1, 0), (0, 1)), Fraction(2, 5)
_FAIR = ((Fraction(3, 4), 0), (Fraction(1, 4), Fraction(3, 4))), Fraction(27, 80)
_RATIO = Fraction(918, 1000)


def _root(square: Number) -> str:
    """The first digits of the square root of a number below 1."""
    return f"0.{isqrt(int(square * 10**12)):06}…"


def divisible(as_digits: bool) -> Calculation:
    """Both goods cost 1 and both budgets are 1, so each agent can afford the other's bundle."""
    x = [[Variable(f"x{i}_{g}") for g in (1, 2)] for i in (1, 2)]
    worth = [[total(share * v for share, v in zip(bundle, row)) for bundle in x] for row in _VALUES]
    lines = (*x, *zip(*x))
    feasible = every(share >= 0 for bundle in x for share in bundle) & every(total(line) <= 1 for line in lines)
    fair = feasible & (worth[0][0] >= worth[0][1]) & (worth[1][1] >= worth[1][0])
    welfare, optimum = worth[0][0] * worth[1][1], _OPTIMUM[1]

    def shares_are(shares: Sequence[Sequence[Number]]) -> Term:
        return every(equal(x[i][g], shares[i][g]) for i in (0, 1) for g in (0, 1))

    def allocation(value: Value) -> str:
        first, second = (" and ".join(str(value(share)) for share in bundle) for bundle in x)
        return f"Give agent 1 the shares {first} of the goods, and agent 2 {second}: the product is {value(welfare)}."

    def best(among: Term, shares: Sequence[Sequence[Number]], stated: Fraction, name: str) -> Step:
        attained = Inequality(shares_are(shares), among & equal(welfare, stated), allocation)
        cases = [attained, Inequality(among, welfare <= stated, allocation)]
        return Step(cases, f"The largest product of {name} allocation is {stated}, as stated.")

    def ratio(value: Value) -> str:
        square = Fraction(value(welfare), optimum)
        return f"{allocation(value)} That is envy-free, and its ratio is √({square}) = {_root(square)}"

    def digits(number: Fraction) -> str:
        return f"0.{int(number * 1000)}"

    rounded_up, printed = _RATIO + Fraction(1, 1000), shares_are(_FAIR[0])
    above = Inequality(fair, welfare < rounded_up**2 * optimum, ratio)
    below = Inequality(printed, welfare >= _RATIO**2 * optimum, ratio)
    literal = Inequality(
        fair, welfare <= _RATIO**2 * optimum, lambda value: f"{ratio(value)}, more than {digits(_RATIO)}.", printed
    )
    between = f"The best ratio lies between {digits(_RATIO)} and {digits(rounded_up)}"
    steps = [best(feasible, *_OPTIMUM, "a feasible"), best(fair, *_FAIR, "an envy-free")]
    if as_digits:
        steps.append(Step([above, below], f"{between}."))
    else:
        steps.append(Step([literal], f"No envy-free allocation has a ratio above {digits(_RATIO)}."))
        words = f"{between}: only the rounding goes the wrong way, and {digits(rounded_up)} is a true bound."
        steps.append(Step([above, below], words, remark=True))
    return Calculation("all real shares", steps)
