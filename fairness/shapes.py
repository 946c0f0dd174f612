"""Checking the lists and mappings that callers and files give us, and putting them in positional form."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse
from math import lcm
from typing import Any, NamedTuple, TypeAlias

from fairness.errors import InputError
from fairness.exact import Number, brief, is_surely_number, to_number
from fairness.foreign import COSTS_BY_AGENT, agents_as_rows, from_fairpyx, from_numpy, from_pandas, is_fairpyx, is_frame

# Far above what can be allocated well in minutes, and low enough that the bit masks fit in memory.
MAX_AGENTS = 1_000
MAX_GOODS = 10_000
MAX_VALUES = 1_000_000
# A bundle has a bit for each copy, and a row of values that is spelt out has a pointer for each.
MAX_COPIES = 1_000_000
MAX_COPY_VALUES = 10_000_000
# Each copy's name repeats its kind's.
_MAX_LETTERS = 200_000_000
# Rows are scaled to integers, so thousands of unrelated long denominators would make every sum enormous.
MAX_COMMON_DIGITS = 2_000
_FINEST = 10**MAX_COMMON_DIGITS - 1
TOO_FINE = f"a common denominator may have at most {MAX_COMMON_DIGITS:,} digits"
# With more values than this, making fractions of them all would hold up the refusal of a late one.
_MANY_VALUES = 20_000
_DENOMINATOR = re.compile(r"/\s*0*([1-9]\d{0,799})")

_Container: TypeAlias = dict[str, object] | Sequence[object]


class Market(NamedTuple):
    agents: tuple[str, ...]
    goods: tuple[str, ...]
    costs: tuple[Number, ...]
    budgets: tuple[Number, ...]
    values: tuple[tuple[Number, ...], ...]


def check_size(agents: int, goods: int) -> None:
    for count, most, noun in ((agents, MAX_AGENTS, "agents"), (goods, MAX_GOODS, "goods")):
        if count > most:
            raise InputError(f"an instance may have at most {most:,} {noun}, not {count:,}")
    if agents * goods > MAX_VALUES:
        raise InputError(f"agents times goods may be at most {MAX_VALUES:,}, not {agents:,} × {goods:,}")


def _container(raw: object, place: str) -> _Container:
    """A mapping with its keys as text, or a list."""
    raw = from_pandas(raw, place)
    if isinstance(raw, Mapping):
        entries = dict(zip(map(str, raw), raw.values()))
        if len(entries) < len(raw):
            raise InputError(f"{place}: two keys have the same name")
        return entries
    listed = from_numpy(raw)
    if not isinstance(listed, list | tuple | range):
        raise InputError(f"{place}: expected a list or a mapping, got {brief(raw)}")
    return listed


def _entries(given: _Container, place: str, names: Sequence[str]) -> dict[str, object]:
    """A mapping as it is, and a list under the given names."""
    if isinstance(given, dict):
        return given
    if len(given) != len(names):
        raise InputError(f"{place}: has {len(given)} entries, expected {len(names)}")
    return dict(zip(names, given))


def _names(containers: Sequence[_Container], noun: str, leading: _Container | None) -> tuple[str, ...]:
    """The names of the agents or of the goods, in the order that any list among the containers follows.

    If `leading` is a mapping, it has the last word on which names there are.
    """
    mappings = [given for given in containers if isinstance(given, dict)]
    lengths = [len(given) for given in containers if not isinstance(given, dict)]
    if isinstance(leading, dict):
        names = tuple(leading)
    else:
        names = tuple(dict.fromkeys(name for mapping in mappings for name in mapping))
    if not lengths:
        return names
    numerals = tuple(str(k + 1) for k in range(lengths[0]))
    if set(names) <= set(numerals) and (not isinstance(leading, dict) or len(names) == len(numerals)):
        return numerals
    if not isinstance(leading, dict) and any(tuple(mapping) != names for mapping in mappings):
        raise InputError(f"valuations: the mappings differ in their {noun}s or their order, so a list is ambiguous")
    return names


def _row(
    given: _Container, place: str, names: Sequence[str], noun: str, default: Number | None = None
) -> tuple[Number, ...]:
    entries = _entries(given, place, names)
    _refuse_unknown(entries, place, names, noun)
    row, denominator = [], 1
    for name in names:
        if default is None and name not in entries:
            raise InputError(f"{place}: nothing given for {noun} {brief(name)}")
        try:
            row.append(number := to_number(entries.get(name, default), ""))
        except InputError as error:
            raise InputError(f"{place}[{brief(name)}]{error}") from None
        if denominator % number.denominator and (denominator := lcm(denominator, number.denominator)) > _FINEST:
            raise InputError(f"{place}: {TOO_FINE}")
    return tuple(row)


def _may_be_refused(given: _Container, goods: frozenset[str]) -> bool:
    """A quick look at a row of values. It decides only which rows are read first."""
    if not (goods.issuperset(given) if isinstance(given, dict) else len(given) == len(goods)):
        return True
    try:
        texts = set(map(str, given.values() if isinstance(given, dict) else given))
        for text in filterfalse(is_surely_number, texts):
            to_number(text, "")
    except (ValueError, RecursionError):
        return True
    return is_too_fine(texts)


def is_too_fine(texts: Iterable[str]) -> bool:
    """Whether the fractions among these numerals, as they are written, have too long a common denominator."""
    common = 1
    for denominator in map(int, set(_DENOMINATOR.findall(" ".join(texts)))):
        if common % denominator and (common := lcm(common, denominator)) > _FINEST:
            return True
    return False


def _refuse_costs_by_agent(costs: _Container) -> None:
    for entry in costs.values() if isinstance(costs, dict) else costs[:1]:
        if isinstance(from_numpy(from_pandas(entry, "costs")), Mapping | list | tuple):
            raise InputError(f"costs: {COSTS_BY_AGENT}")


def _refuse_unknown(entries: Iterable[str], place: str, names: Sequence[str], noun: str) -> None:
    known = set(names)
    for name in entries:
        if name not in known:
            raise InputError(f"{place}: unknown {noun} {brief(name)}")


def read_market(
    valuations: Any, costs: object, budgets: object, counts: object
) -> tuple[Market, tuple[int, ...] | None]:
    """The goods once each, and their numbers of copies if any is given. The values come last, as they take longest."""
    if (costs is None) != (budgets is None):
        given, missing = ("budgets", "costs") if costs is None else ("costs", "budgets")
        raise InputError(f"{given} are given without {missing}: give both or neither")
    if framed := is_frame(valuations):
        valuations = agents_as_rows(valuations, costs, budgets)
        check_size(*valuations.shape)
    table = _container(from_fairpyx(valuations) if is_fairpyx(valuations) else valuations, "valuations")
    if not table:
        raise InputError("valuations: there must be at least one agent")
    prices = [] if costs is None else [_container(costs, "costs")]
    purses = [] if budgets is None else [_container(budgets, "budgets")]
    if prices:
        _refuse_costs_by_agent(prices[0])
    if framed and prices:  # a list follows the frame's order, even where its labels are numbers
        prices = [_entries(prices[0], "costs", list(map(str, valuations.columns)))]
        purses = [_entries(purses[0], "budgets", list(map(str, valuations.index)))]
    check_size(max(map(len, [table, *purses])), 0)
    agents = _names([table, *purses], "agent", table)
    places = [f"valuations[{brief(agent)}]" for agent in agents]
    by_agent = _entries(table, "valuations", agents)
    rows = [_container(by_agent[agent], place) for agent, place in zip(agents, places)]
    check_size(len(agents), max(map(len, [*prices, *rows])))
    goods = _names([*prices, *rows], "good", prices[0] if prices else None)
    check_size(len(agents), len(goods))
    cost_row = _row(prices[0], "costs", goods, "good") if prices else (0,) * len(goods)
    budget_row = _row(purses[0], "budgets", agents, "agent") if purses else (0,) * len(agents)
    copies = _read_counts(counts, goods, len(agents))
    if len(agents) * len(goods) > _MANY_VALUES:
        known = frozenset(goods)
        for row, place in zip(rows, places):
            if _may_be_refused(row, known):
                _row(row, place, goods, "good", 0)
    values = tuple(_row(row, place, goods, "good", 0) for row, place in zip(rows, places))
    return Market(agents, goods, cost_row, budget_row, values), copies


def _read_counts(raw: object, goods: Sequence[str], agents: int) -> tuple[int, ...] | None:
    """The number of copies of each good; None if no count is given."""
    given = {} if raw is None else _container(raw, "counts")
    if given == {}:
        return None
    entries = _entries(given, "counts", goods)
    _refuse_unknown(entries, "counts", goods, "good")
    counts = tuple(whole_number(entries.get(good, 1), f"counts[{brief(good)}]", 1) for good in goods)
    copies = sum(counts)
    if copies > MAX_COPIES:
        raise InputError(f"counts: an instance may have at most {MAX_COPIES:,} copies in all, not {brief(copies)}")
    if agents * copies > MAX_COPY_VALUES:
        raise InputError(f"counts: agents times copies may be at most {MAX_COPY_VALUES:,}, not {agents:,} × {copies:,}")
    if sum(len(good) * count for good, count in zip(goods, counts)) > _MAX_LETTERS:
        raise InputError(f"counts: the names of all copies together may have at most {_MAX_LETTERS:,} characters")
    return counts or None


def whole_number(raw: object, place: str, least: int) -> int:
    """A number of copies."""
    number = to_number(raw, place)
    if not isinstance(number, int) or number < least:
        raise InputError(f"{place}: expected a whole number of copies, {least} or more, got {brief(raw)}")
    return number


def by_name(raw: object, place: str, names: Sequence[str], noun: str) -> dict[str, object]:
    """A mapping with some of these names, or a list with an entry for each, as a mapping."""
    entries = _entries(_container(raw, place), place, names)
    _refuse_unknown(entries, place, names, noun)
    return entries
