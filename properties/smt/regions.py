"""Bundles of any number of goods, as unions of finitely many regions.

Think of each good as lying at one of a few thousand points, with any number of goods at a point. A bundle is a
set of points. To take an unknown subset is to halve each region of a bundle: whichever subset it is, the goods
can be laid out so that it is the first halves. Whatever is true of all bundles is true of every such layout.
"""

from __future__ import annotations

from functools import cache
from itertools import count
from typing import Any, Literal, TypeAlias

from properties.smt.forking import UnsupportedError
from properties.smt.terms import ZERO, Variable
from properties.smt.unknowns import Unit, Unknown

Kind: TypeAlias = Literal["value", "cost", "count", "vmax", "efx", "strong", "best"]

# Enough for a good to go through ten cuts or so. Running out is an error, never a wrong answer.
_POINTS = 2**13
_ALL = (1 << _POINTS) - 1


class Goods:
    """A bundle. It has the set operations of a bit mask, but no members, and comparing two forks the run."""

    __slots__ = ("number", "points")
    _numbers = count()

    def __init__(self, points: int) -> None:
        self.points, self.number = points, next(self._numbers)

    def __and__(self, other: Goods | int) -> Goods:
        return _at(self.points & as_goods(other).points)

    def __or__(self, other: Goods | int) -> Goods:
        return _at(self.points | as_goods(other).points)

    def __xor__(self, other: Goods | int) -> Goods:
        return _at(self.points ^ as_goods(other).points)

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__

    def __invert__(self) -> Goods:
        return _at(_ALL ^ self.points)

    def bit_count(self) -> Unknown:
        return measure("count", self)

    def __bool__(self) -> bool:
        return bool(self.bit_count())

    def __eq__(self, other: Any) -> bool:
        return not self ^ other

    def __hash__(self) -> int:
        """Any two may turn out equal, so a set or a dictionary has to compare them."""
        return 0

    def within(self, other: Goods) -> bool:
        """Whether it is a subset however the goods lie."""
        return not self.points & ~other.points


_at = cache(Goods)
NOTHING = _at(0)
EVERYTHING = _at(_ALL)


def as_goods(bundle: Goods | int) -> Goods:
    if isinstance(bundle, Goods):
        return bundle
    if bundle not in (0, ~0):
        raise UnsupportedError("it names particular goods")
    return EVERYTHING if bundle else NOTHING


class Layout:
    """The regions that the cuts so far have made. Each is a range of points."""

    def __init__(self, regions: tuple[range, ...] = (range(_POINTS),), pieces: tuple[Goods, ...] = ()) -> None:
        self._regions, self._pieces = regions, pieces
        self._cuts: dict[tuple[int, int], tuple[Layout, tuple[Goods, ...]]] = {}

    def cut(self, bundle: Goods, parts: int) -> tuple[Layout, tuple[Goods, ...]]:
        """Any partition of a bundle that is a union of these regions, and the regions after it."""
        if (bundle.number, parts) not in self._cuts:
            regions, points = [], [0] * parts
            for region in self._regions:
                if not bundle.points >> region.start & 1:
                    regions.append(region)
                    continue
                if len(region) < parts:
                    raise UnsupportedError("it cuts the same goods too often")
                for k in range(parts):
                    piece = region[k * len(region) // parts : (k + 1) * len(region) // parts]
                    regions.append(piece)
                    points[k] |= (1 << piece.stop) - (1 << piece.start)
            pieces = tuple(map(_at, points))
            self._cuts[bundle.number, parts] = Layout(tuple(regions), self._pieces + pieces), pieces
        return self._cuts[bundle.number, parts]

    def pieces_of(self, bundle: Goods) -> list[Goods]:
        """The subsets of this bundle that the cuts have made."""
        return [piece for piece in self._pieces if piece.within(bundle)]


class Measure(Variable):
    """A number that an oracle gives for a bundle. `payer` is the agent whose budget limits it."""

    __slots__ = ("agent", "goods", "kind", "payer")

    def __init__(self, kind: Kind, goods: Goods, agent: int, payer: int) -> None:
        whose = "" if kind in ("cost", "count") else str(agent + 1)
        super().__init__(f"{kind}{whose}{'' if payer == agent else f'_under_B{payer + 1}'}_of_X{goods.number}")
        self.kind, self.goods, self.agent, self.payer = kind, goods, agent, payer


MONEY: Unit = ("money",)


def worth(agent: int) -> Unit:
    """The unit of an agent's values."""
    return (f"value {agent + 1}",)


_measures: dict[tuple[Kind, int, int, int], Unknown] = {}


def measure(kind: Kind, goods: Goods, agent: int = 0, payer: int = 0) -> Unknown:
    key = kind, goods.number, agent, payer
    if key not in _measures:
        unit = {"cost": MONEY, "count": ()}.get(kind, worth(agent))
        _measures[key] = Unknown(Measure(kind, goods, agent, payer) if goods.points else ZERO, unit)
    return _measures[key]


def atoms(bundles: list[Goods]) -> list[Goods]:
    """The fewest disjoint bundles of which each of these is a union."""
    found = [_ALL]
    for bundle in bundles:
        found = [part for whole in found for part in (whole & bundle.points, whole & ~bundle.points) if part]
    return list(map(_at, found))
