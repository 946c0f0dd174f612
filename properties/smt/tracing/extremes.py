"""`max` and `min` that fork once for each possible winner. The built-ins would fork for each leader on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias

from properties.smt.forking import ABOVE, BELOW, LEVEL
from properties.smt.terms import FALSE, Term, every, term
from properties.smt.tracing.numbers import exactly, trail
from properties.smt.tracing.polynomials import Quotient, comparison

#: A number, or a flat tuple of numbers and texts, and which of the two it was.
Key: TypeAlias = tuple[tuple[Quotient | str, ...], bool]

# The conditions grow with the square of this, so a longer list is decided in rounds.
_ROUND = 16


def _key(item: object) -> Key | None:
    if type(item) is not tuple:
        return None if (number := exactly(item)) is None else ((number,), False)
    entries = [entry if type(entry) is str else exactly(entry) for entry in item]
    return None if None in entries else (tuple(entry for entry in entries if entry is not None), True)


def _shape(key: Key) -> object:
    return [*map(type, key[0])], key[1]


def _beats(mine: Sequence[Any], hers: Sequence[Any], side: int, on_tie: bool) -> Term:
    if not mine:
        return term(on_tie)
    rest = _beats(mine[1:], hers[1:], side, on_tie)
    if isinstance(mine[0], str):
        return rest if mine[0] == hers[0] else term((mine[0] > hers[0]) == (side == ABOVE))
    ahead, not_behind = (comparison(mine[0], hers[0], allowed) for allowed in (side, side + LEVEL))
    if rest.op == "constant":
        return ahead if rest is FALSE else not_behind
    return not_behind & (ahead | rest)


@cache
def _wins(keys: tuple[Key, ...], side: int) -> tuple[Term, ...]:
    """Of equal keys the first wins."""
    return tuple(
        every(_beats(mine, hers, side, k < j) for j, (hers, _) in enumerate(keys) if j != k)
        for k, (mine, _) in enumerate(keys)
    )


def _extreme(built_in: Callable[..., Any], side: int) -> Callable[..., Any]:
    def extreme(*args: Any, key: Callable[[Any], Any] | None = None, **default: Any) -> Any:
        if not args or default.keys() - {"default"} or (default and len(args) > 1):
            return built_in(*args, key=key, **default)
        pairs = ((item, item if key is None else key(item)) for item in (args if len(args) > 1 else args[0]))
        seen: list[tuple[Any, Any]] = []
        keys: list[Key] = []
        for pair in pairs:
            if (exact := _key(pair[1])) is None or (keys and _shape(exact) != _shape(keys[0])):
                return built_in(chain(seen, [pair], pairs), key=itemgetter(1))[0]
            if len(keys) == _ROUND:
                leader = trail().branch(_wins(tuple(keys), side))
                seen, keys = [seen[leader]], [keys[leader]]
            seen.append(pair)
            keys.append(exact)
        return seen[trail().branch(_wins(tuple(keys), side))][0] if seen else built_in((), **default)

    return extreme


largest = _extreme(max, ABOVE)
smallest = _extreme(min, BELOW)
