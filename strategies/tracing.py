"""Concolic tracing: run a function on numbers that note every comparison, to learn where else it would act alike.

A trace only suggests instances, which are then tested with plain numbers. So it may miss a comparison, as
inside numpy, and no verdict depends on it. Nothing heavy is imported, since this runs beside the user's code.
"""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from fairness.instance import Instance

#: How a number changes with each variable.
Slope: TypeAlias = dict[int, float]
#: Which variable each number is, or None for a constant: first the costs and budgets, then each agent's values.
Layout: TypeAlias = Sequence[Sequence[int | None]]
#: A linear form that has to stay at least 0: its slope, its value at the traced instance, and whether 0 is too little.
Comparison: TypeAlias = tuple[tuple[tuple[int, float], ...], float, bool]

# More comparisons than this make a linear programme that takes longer than plain mutation would.
_MAX_COMPARISONS = 3000


class Path(NamedTuple):
    """What a run depended on. It is `linear` unless a factor or a divisor had to be held in place."""

    comparisons: list[Comparison]
    linear: bool


class _Tape:
    """The comparisons of one run."""

    def __init__(self) -> None:
        self.comparisons: dict[Comparison, None] = {}
        self.linear = True

    def note(self, slope: Slope, gap: Any, strict: bool, rising: bool | None) -> None:
        """The difference keeps its side of 0: upward if `rising`, downward if not, and at 0 if that is None."""
        if len(self.comparisons) > _MAX_COMPARISONS or not math.isfinite(gap):
            return
        form = sorted([item for item in slope.items() if item[1]])
        if form and rising is not False:
            self.comparisons[tuple(form), float(gap), strict] = None
        if form and rising is not True:
            self.comparisons[tuple([(k, -x) for k, x in form]), -float(gap), strict] = None


def _parts(number: Any) -> tuple[Any, Slope]:
    if type(number) is Traced:
        return number.value, number.slope
    if type(number) is Fraction and Traced in map(type, number.as_integer_ratio()):
        return _parts(number.numerator * (Fraction(1) / number.denominator))
    return number, {}


def _combined(first: Slope, second: Slope, sign: int) -> Slope:
    if not second:
        return first
    total = dict(first)
    for variable, x in second.items():
        total[variable] = total.get(variable, 0) + sign * x
    return total


def _ordering(test: Callable[[Any, Any], bool], strict: bool, upward: bool) -> Callable[[Traced, Any], bool]:
    def compare(self: Traced, other: Any) -> bool:
        value, slope = _parts(other)
        holds = bool(test(self.value, value))
        self.tape.note(_combined(self.slope, slope, -1), self.value - value, strict == holds, upward == holds)
        return holds

    return compare


class Traced:
    """A number that knows its slope. It is no `int`, since `0.5 * x` would then pass it by."""

    __slots__ = ("slope", "tape", "value")

    def __init__(self, value: Any, slope: Slope, tape: _Tape) -> None:
        self.value, self.slope, self.tape = value, slope, tape

    def _scaled(self, value: Any, factor: float) -> Traced:
        return Traced(value, {variable: x * factor for variable, x in self.slope.items()}, self.tape)

    def _held(self, other: Any) -> Any:
        """A factor or a divisor as a constant, which keeps everything linear."""
        value, slope = _parts(other)
        if slope:
            self.tape.linear = False
            self.tape.note(slope, 0, False, None)
        return value

    def __add__(self, other: Any) -> Traced:
        value, slope = _parts(other)
        return Traced(self.value + value, _combined(self.slope, slope, 1), self.tape)

    def __sub__(self, other: Any) -> Traced:
        value, slope = _parts(other)
        return Traced(self.value - value, _combined(self.slope, slope, -1), self.tape)

    def __rsub__(self, other: Any) -> Traced:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Traced:
        factor = self._held(other)
        return self._scaled(self.value * factor, float(factor))

    def __truediv__(self, other: Any) -> Traced:
        divisor = self._held(other)
        return self._scaled(self.value / divisor, 1 / float(divisor))

    def __floordiv__(self, other: Any) -> Traced:
        divisor = self._held(other)
        return self._scaled(self.value // divisor, 1 / float(divisor))

    def __rtruediv__(self, other: Any) -> Any:
        return other / self._held(self)

    def __rfloordiv__(self, other: Any) -> Any:
        return other // self._held(self)

    def __pow__(self, other: Any) -> Any:
        return self._held(self) ** other

    def __mod__(self, other: Any) -> Any:
        return self._held(self) % other

    def __neg__(self) -> Traced:
        return self._scaled(-self.value, -1)

    def __abs__(self) -> Traced:
        return self if self >= 0 else -self

    __radd__ = __add__
    __rmul__ = __mul__
    __lt__ = _ordering(operator.lt, strict=True, upward=False)
    __le__ = _ordering(operator.le, strict=False, upward=False)
    __gt__ = _ordering(operator.gt, strict=True, upward=True)
    __ge__ = _ordering(operator.ge, strict=False, upward=True)

    def __eq__(self, other: object) -> bool:
        value, slope = _parts(other)
        if not isinstance(value, int | float | Fraction):
            return NotImplemented
        gap = self.value - value
        self.tape.note(_combined(self.slope, slope, -1), gap, gap != 0, gap > 0 if gap else None)
        return bool(gap == 0)

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        return hash(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __index__(self) -> int:
        return operator.index(self.value)

    def __repr__(self) -> str:
        return str(self.value)

    @property
    def numerator(self) -> Traced:
        """With this, a `Fraction` of traced numbers goes on tracing."""
        return self._scaled(self.value.numerator, self.value.denominator)

    @property
    def denominator(self) -> Any:
        return self.value.denominator


numbers.Rational.register(Traced)


def trace(function: Callable[[Instance], object], instance: Instance, layout: Layout) -> Path:
    """Call the function on the instance, with the numbers that `layout` names as variables.

    >>> path = trace(lambda shop: max(shop.values[0]), Instance([[2, 5]]), [[None] * 3, [0, 1]])
    >>> path.comparisons
    [(((0, -1), (1, 1)), 3.0, True)]
    """
    tape, goods = _Tape(), len(instance.costs)
    rows: list[list[Any]] = [
        [number if variable is None else Traced(number, {variable: 1}, tape) for number, variable in zip(*pair)]
        for pair in zip(([*instance.costs, *instance.budgets], *instance.values), layout)
    ]
    function(Instance.unchecked(rows[0][:goods], rows[0][goods:], rows[1:], instance.agents, instance.goods))
    return Path(list(tape.comparisons), tape.linear)
