"""Warnings about a file that was read as it stands, but hardly says what its author meant."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median_low

from fairness.exact import brief
from fairness.instance import Instance

# Budgets this many times the cost of everything are more likely in cents, or the costs in thousands.
_LAVISH = 20
# Every two of so many goods are compared for a slip of the pen.
_FEW_GOODS = 100


def doubts(instance: Instance, valuations: object) -> Iterator[str]:
    """`valuations` are as the file gave them, so that a missing value differs from 0."""
    plain = instance.one_each
    for noun, names in (("agents", plain.agents), ("goods", plain.goods)):
        twins = _respelt(names) or (_mistyped(names, valuations) if noun == "goods" else None)
        if twins:
            yield f"{brief(twins[0])} and {brief(twins[1])} are read as two {noun}; if they are one, spell them alike"
    if costs := [cost for cost in plain.costs if cost]:
        remedy = "if budgets and costs are in different units, convert them, or give --budget AMOUNT"
        everything = sum(cost * count for cost, count in zip(plain.costs, instance.counts or [1] * len(plain.costs)))
        if max(plain.budgets) < min(costs):
            yield f"no budget is enough for the cheapest good with a cost, {brief(min(costs))}; {remedy}"
        elif len(costs) > 2 and _LAVISH * max(plain.budgets) < median_low(costs):
            yield f"most goods cost over {_LAVISH} times the largest budget; {remedy}"
        elif min(plain.budgets) > _LAVISH * everything:
            yield f"every budget is over {_LAVISH} times the cost of all goods together; {remedy}"


def _respelt(names: Sequence[str]) -> tuple[str, str] | None:
    """Two names that differ only in letter case, accents or spacing. Mathematicians do tell a from A."""
    seen: dict[str, str] = {}
    for name in names:
        key = re.sub(r"(?<=\D)[\s_.'’-]|[\s\u0300-\u036f\u200b]", "", unicodedata.normalize("NFKD", name)).casefold()
        if (first := seen.setdefault(key, name)) != name and (len(key) > 2 or first.strip() == name.strip()):
            return first, name
    return None


def _mistyped(goods: Sequence[str], valuations: object) -> tuple[str, str] | None:
    """Two similar names, of which each agent uses exactly one."""
    if len(goods) > _FEW_GOODS or not isinstance(valuations, dict):
        return None
    rows = [row for row in valuations.values() if isinstance(row, dict)]
    partial = [good for good in goods if len(good) < 50 and any(good not in row for row in rows)]
    for one, other in combinations(partial, 2):
        if (
            all((one in row) != (other in row) for row in rows)
            and re.findall(r"\d+", one) == re.findall(r"\d+", other)
            and difflib.SequenceMatcher(None, one.casefold(), other.casefold()).ratio() >= 0.75
        ):
            return one, other
    return None
