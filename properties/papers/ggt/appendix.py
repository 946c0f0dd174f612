"""The figures of the appendix's four case analyses, as printed."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple


class Share(NamedTuple):
    """A proof's bound on one agent's value: (one + alphas·α − (asides + lost)·s) / divisor.

    s is the value of her set-aside good, and `lost` counts the set-aside goods taken from her optimal bundle.
    """

    one: int
    alphas: int
    asides: int
    divisor: int


class Row(NamedTuple):
    """The product over agents of max(share, s) is at least that of (one + alphas·α) / denominator."""

    shares: tuple[Share, ...]
    lost: tuple[int, ...]
    denominators: tuple[int, ...]


class Analysis(NamedTuple):
    rows: tuple[Row, ...]
    #: The lemma's constant is the cube root of a product of (one + alphas·α), over the product of the denominators.
    stated: tuple[tuple[int, int], ...]
    denominators: tuple[int, ...]
    #: The largest α for which EFx is claimed, and the agents whose shares must reach α for that.
    limit: Fraction | None = None
    poor: tuple[int, ...] = ()
    #: Whether any agent may get any of the three guarantees, and the rows are listed up to renaming.
    symmetric: bool = False


def equal_budget_shares(thirds: tuple[int, ...]) -> tuple[Share, ...]:
    """Lemma 11 takes one, two or three thirds of s from a ninth of 1, α and α."""
    return tuple(Share(int(agent == 0), int(agent > 0), 3 * k, 9) for agent, k in enumerate(thirds))


def _rows(shares: tuple[Share, ...], *rows: tuple[tuple[int, ...], tuple[int, ...]]) -> tuple[Row, ...]:
    return tuple(Row(shares, *row) for row in rows)


_MONOPOLY, _FIFTH = Share(1, 0, 0, 1), Share(1, -1, 1, 5)

ANALYSES = {
    12: Analysis(
        tuple(
            Row(equal_budget_shares(thirds), lost, denominators)
            for thirds, lost, denominators in (
                ((3, 2, 1), (3, 0, 0), (21, 15, 12)),
                ((2, 3, 1), (3, 0, 0), (18, 18, 12)),
                ((1, 2, 3), (3, 0, 0), (15, 15, 18)),
                ((3, 2, 1), (2, 1, 0), (20, 16, 12)),
                ((3, 1, 2), (2, 1, 0), (20, 13, 15)),
                ((2, 1, 3), (2, 1, 0), (17, 13, 18)),
                ((2, 3, 1), (2, 1, 0), (17, 19, 12)),
                ((1, 2, 3), (2, 1, 0), (14, 16, 18)),
                ((1, 2, 3), (2, 0, 1), (14, 15, 19)),
                ((3, 2, 1), (1, 1, 1), (19, 16, 13)),
            )
        ),
        stated=((0, 1), (0, 1)),
        denominators=(15, 15, 18),
        symmetric=True,
    ),
    13: Analysis(
        _rows(
            (_MONOPOLY, _FIFTH, _FIFTH),
            ((3, 0, 0), (4, 6, 6)),
            ((2, 1, 0), (3, 7, 6)),
            ((2, 0, 1), (3, 6, 7)),
            ((1, 2, 0), (2, 8, 6)),
            ((1, 0, 2), (2, 6, 8)),
            ((0, 3, 0), (1, 9, 6)),
            ((0, 0, 3), (1, 6, 9)),
        ),
        stated=((1, -1), (1, -1)),
        denominators=(4, 6, 6),
        limit=Fraction(1, 10),
        poor=(1, 2),
    ),
    14: Analysis(
        _rows(
            (_MONOPOLY, Share(1, 0, 1, 6), _FIFTH),
            ((3, 0, 0), (4, 7, 6)),
            ((2, 1, 0), (3, 8, 6)),
            ((2, 0, 1), (3, 7, 7)),
            ((1, 2, 0), (2, 9, 6)),
            ((1, 0, 2), (2, 7, 8)),
            ((1, 1, 1), (2, 8, 7)),
            ((0, 3, 0), (1, 10, 6)),
            ((0, 0, 3), (1, 7, 9)),
        ),
        stated=((1, -1),),
        denominators=(4, 7, 6),
        limit=Fraction(1, 10),
        poor=(2,),
    ),
    15: Analysis(
        _rows(
            (Share(1, 0, 1, 2), Share(1, 0, 1, 12), Share(1, -11, 11, 10)),
            ((3, 0, 0), (6, 13, 21)),
            ((2, 1, 0), (5, 14, 21)),
            ((2, 0, 1), (5, 13, 22)),
            ((1, 2, 0), (4, 15, 21)),
            ((1, 0, 0), (4, 13, 23)),  # as printed: agent 3's share has 11s, though 23 goes with 13s
            ((1, 1, 1), (4, 14, 22)),
            ((0, 3, 0), (3, 16, 21)),
            ((0, 0, 3), (3, 13, 24)),
        ),
        stated=((1, -9),),
        denominators=(6, 13, 21),
        limit=Fraction(1, 35),
        poor=(2,),
    ),
}


def linear(one: int, alphas: int) -> str:
    """one + alphas·α in symbols, where either `one` is 0 or `alphas` is at most 0."""
    scaled = f"{'' if abs(alphas) == 1 else abs(alphas)}α"
    return str(one) if not alphas else scaled if not one else f"({one} − {scaled})"


def fraction(factors: tuple[tuple[int, int], ...], denominators: tuple[int, ...]) -> str:
    """A constant in symbols."""
    above = "·".join(linear(*factor) for factor in factors if factor != (1, 0)) or "1"
    return f"{above}/({'·'.join(map(str, denominators))})"


def numerators(shares: tuple[Share, ...]) -> tuple[tuple[int, int], ...]:
    return tuple((share.one, share.alphas) for share in shares)


def guarantee(agent: int, share: Share, lost: int) -> str:
    """max(share, s) in symbols."""
    count, s = share.asides + lost, f"s_{agent + 1}"
    top = linear(share.one, share.alphas).strip("()") + (f" − {'' if count == 1 else count}{s}" if count else "")
    return f"max({top if share.divisor == 1 else f'({top})/{share.divisor}'}, {s})"
