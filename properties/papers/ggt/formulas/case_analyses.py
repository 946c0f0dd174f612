"""The appendix's case analyses for Lemmas 12 to 15, and the constant of Theorem 3 that rests on them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import prod

from fairness.procedures.procedure2 import ALPHA
from properties.papers.ggt.appendix import (
    ANALYSES,
    Analysis,
    Row,
    Share,
    equal_budget_shares,
    fraction,
    guarantee,
    numerators,
)
from properties.smt.calculation import Calculation, Inequality, Step, Value
from properties.smt.terms import Term, Variable, equal, evaluator, every, larger, product, some, total, when

Factors = tuple[tuple[int, int], ...]

_ALPHA = Variable("alpha")
_ASIDES = [Variable(f"s{agent + 1}") for agent in range(3)]
_RANGE = every((_ALPHA > 0, _ALPHA <= 1, *(s >= 0 for s in _ASIDES)))
_SCOPE = "all reals with 0 < α ≤ 1"
_THEOREM3 = 171


def _share(agent: int, share: Share, lost: int) -> Term:
    return (share.one + share.alphas * _ALPHA - (share.asides + lost) * _ASIDES[agent]) / share.divisor


def _constant(factors: Factors, denominators: Sequence[int]) -> Term:
    return product(one + alphas * _ALPHA for one, alphas in factors) / prod(denominators)


def _tight(shares: Sequence[Share], lost: Sequence[int]) -> Row:
    """The true row: max(share, s) is least where the two are equal."""
    return Row(tuple(shares), tuple(lost), tuple(share.divisor + share.asides + k for share, k in zip(shares, lost)))


def _every_row(analysis: Analysis) -> list[Row]:
    """All ways to take three goods from three bundles, and to hand out the guarantees. The worst comes first."""
    orders = itertools.permutations((1, 2, 3))
    variants = [*map(equal_budget_shares, orders)] if analysis.symmetric else [analysis.rows[0].shares]
    losses = [lost for lost in itertools.product(range(4), repeat=3) if sum(lost) == 3]
    return sorted((_tight(shares, lost) for shares in variants for lost in losses), key=lambda r: -prod(r.denominators))


def _bound(row: Row, factors: Factors, denominators: tuple[int, ...]) -> Inequality:
    shares = [*map(_share, range(3), row.shares, row.lost)]
    kept, claimed = [*map(larger, shares, _ASIDES)], _constant(factors, denominators)

    def failure(value: Value) -> str:
        asides = ", ".join(f"s_{agent + 1} = {value(s)}" for agent, s in enumerate(_ASIDES))
        return (
            f"Take α = {value(_ALPHA)}, {asides}, with {row.lost} set-aside goods from the three optimal bundles. Then "
            f"{' · '.join(map(guarantee, range(3), row.shares, row.lost))} = "
            f"{' · '.join(str(value(factor)) for factor in kept)} = {value(product(kept))}, "
            f"which is less than {fraction(factors, denominators)} = {value(claimed)}."
        )

    simplest = equal(_ALPHA, ALPHA) & every(map(equal, shares, _ASIDES))
    return Inequality(_RANGE, product(kept) >= claimed, failure, simplest)


def _attained(row: Row) -> Step:
    """The true bound of a row holds, and nothing larger does."""
    bound, shares = _bound(row, numerators(row.shares), row.denominators), map(_share, range(3), row.shares, row.lost)
    balanced = _RANGE & every(map(equal, shares, _ASIDES))
    exact = bound._replace(
        given=balanced, holds=equal(product(_ASIDES), _constant(numerators(row.shares), row.denominators))
    )
    words = f"The best bound is {fraction(numerators(row.shares), row.denominators)}, met where each share equals s_i."
    return Step([bound, exact], words, remark=True)


def row(lemma: int, number: int) -> Calculation:
    printed = ANALYSES[lemma].rows[number - 1]
    holds = Step([_bound(printed, numerators(printed.shares), printed.denominators)], "The row holds as printed.")
    return Calculation(_SCOPE, [holds, _attained(_tight(printed.shares, printed.lost))])


def _over_all_rows(analysis: Analysis, factors: Factors, denominators: tuple[int, ...]) -> Step:
    rows = _every_row(analysis)
    words = f"{fraction(factors, denominators)} is a lower bound in all {len(rows)} cases, listed or not."
    return Step([_bound(each, factors, denominators) for each in rows], words)


def _right_constant(analysis: Analysis) -> tuple[Factors, tuple[int, ...]]:
    worst = _every_row(analysis)[0]
    return numerators(worst.shares), worst.denominators


def _reaches_theorem3(cube: Term, name: str, root: int = _THEOREM3) -> Inequality:
    def failure(value: Value) -> str:
        return f"At α = {ALPHA}, {name} is {value(cube)}, less than 1/{root}³ = 1/{root**3}."

    return Inequality(equal(_ALPHA, ALPHA), cube >= Fraction(1, root**3), failure)


def constant(lemma: int, factors: Factors) -> Calculation:
    analysis = ANALYSES[lemma]
    right = _right_constant(analysis)
    best = _over_all_rows(analysis, *right).cases
    words = f"The best constant that the proof's bounds give is the cube root of {fraction(*right)}."
    steps = [
        _over_all_rows(analysis, factors, analysis.denominators),
        Step([*best, *_attained(_every_row(analysis)[0]).cases], words, remark=True),
        Step(
            [_reaches_theorem3(_constant(*right), "it")],
            f"At α = {ALPHA} that is at least 1/{_THEOREM3}, which is all that Theorem 3 needs.",
            remark=True,
        ),
    ]
    return Calculation(_SCOPE, steps)


def coverage(lemma: int) -> Calculation:
    analysis = ANALYSES[lemma]
    lost = [Variable(f"lost{agent + 1}") for agent in range(3)]
    asides = [Variable(f"asides{agent + 1}") for agent in range(3)]

    def is_case(each: Row, order: Sequence[int] = range(3)) -> Term:
        return every(
            equal(lost[i], each.lost[k]) & equal(asides[i], each.shares[k].asides) for i, k in enumerate(order)
        )

    orders = [*itertools.permutations(range(3))] if analysis.symmetric else [(0, 1, 2)]
    listed = some(is_case(each, order) for each in analysis.rows for order in orders)
    cases = _every_row(analysis)

    def is_listed(each: Row) -> bool:
        numbers = (*each.lost, *(share.asides for share in each.shares))
        return bool(evaluator({variable.name: n for variable, n in zip((*lost, *asides), numbers)})(listed))

    def failure(_: Value) -> str:
        missing = ", ".join(map(str, sorted({each.lost for each in cases if not is_listed(each)})))
        misprints = "".join(
            f" Row {number} takes only {each.lost} on its left side, so it seems to be a misprint for one of these."
            for number, each in enumerate(analysis.rows, 1)
            if sum(each.lost) < 3
        )
        printed = ", ".join(str(each.lost) for each in analysis.rows)
        return (
            f"From the bundles of agents 1, 2, 3, the rows take these numbers of set-aside goods: {printed}. "
            f"No row takes: {missing}.{misprints}"
        )

    possible = some(map(is_case, cases)) & equal(total(lost), 3)
    factors = numerators(analysis.rows[0].shares)
    harmless = _over_all_rows(analysis, factors, analysis.denominators)
    steps = [
        Step([Inequality(possible, listed, failure)], f"Each of the {len(cases)} cases has a row."),
        harmless._replace(remark=True, success=f"The proof's conclusion stands: {harmless.success}"),
    ]
    return Calculation(f"all {len(cases)} cases", steps)


def limit(lemma: int, most: Fraction | None = None) -> Calculation:
    analysis = ANALYSES[lemma]
    most, shares = most or analysis.limit, analysis.rows[0].shares
    assert most is not None

    def enough(agent: int, lost: int) -> Inequality:
        kept = larger(_share(agent, shares[agent], lost), _ASIDES[agent])

        def failure(value: Value) -> str:
            numbers = f"α = {value(_ALPHA)} and s_{agent + 1} = {value(_ASIDES[agent])}"
            return f"With {numbers}, {guarantee(agent, shares[agent], lost)} = {value(kept)} is less than α."

        return Inequality(_RANGE & (most >= _ALPHA), kept >= _ALPHA, failure)

    last = analysis.poor[-1]
    worst = enough(last, 3)
    beyond = (most < _ALPHA) & equal(_share(last, shares[last], 3), _ASIDES[last])
    steps = [
        Step([enough(i, lost) for i in analysis.poor for lost in range(4)], f"The bound reaches α for all α ≤ {most}."),
        Step(
            [worst._replace(given=_RANGE & beyond, holds=~worst.holds)],
            f"For every larger α, {guarantee(last, shares[last], 3)} can be less than α.",
            remark=True,
        ),
    ]
    return Calculation(f"all reals with 0 < α ≤ {most}", steps)


def theorem3(root: int = _THEOREM3) -> Calculation:
    stated = [_constant(analysis.stated, analysis.denominators) for analysis in ANALYSES.values()]
    derived = [_constant(*_right_constant(analysis)) for analysis in ANALYSES.values()]
    least = [reduce(lambda x, y: when(x <= y, x, y), constants) for constants in (stated, derived)]
    allowed = _RANGE & every(each.limit >= _ALPHA for each in ANALYSES.values() if each.limit is not None)
    chosen = evaluator({_ALPHA.name: ALPHA})

    def no_better(cube: Term) -> Inequality:
        return Inequality(
            allowed, cube <= chosen(cube), lambda value: f"α = {value(_ALPHA)} gives {value(cube)} > {chosen(cube)}."
        )

    within = Inequality(equal(_ALPHA, ALPHA) & every(s >= 0 for s in _ASIDES), allowed, lambda _: "α is over a limit.")
    cubes = ", ".join(f"{chosen(cube)} (Lemma {lemma})" for lemma, cube in zip(ANALYSES, derived))
    steps = [
        Step(
            [within, *(_reaches_theorem3(cube, "the least cube of a constant", root) for cube in least)],
            f"At α = {ALPHA} the cubes of the constants are {cubes}. All are at least 1/{root}³ = 1/{root**3}.",
        ),
        Step([*map(no_better, least)], "No α within the lemmas' limits makes the least of them larger."),
    ]
    return Calculation("all α within the limits", steps)
