"""What a table says of each agent and good, still as text; and from there to the keys of a JSON instance file."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain

from fairness.errors import InputError
from fairness.exact import brief, to_number
from fairness.files.grid import Cell, Grid
from fairness.files.hints import Hints, treat_flag
from fairness.files.numerals import NOTHING, is_percentage, read_numerals, refuse_mixed_units
from fairness.keywords import mentions, unit
from fairness.shapes import TOO_FINE, is_too_fine, whole_number


@dataclass
class Entries:
    """The result of reading a table of either shape."""

    values: dict[str, dict[str, str]]
    #: The cells that hold the values, for finding the place of one.
    source: Grid
    #: For "cost", "budget", "count" and "owner", where the table has them: the label, and a cell for each name.
    labels: dict[str, Cell] = field(default_factory=dict)
    cells: dict[str, dict[str, Cell]] = field(default_factory=dict)


def to_keys(entries: Entries, delimiter: str, hints: Hints, warnings: list[str]) -> dict[str, object]:
    """The instance, with its numbers in plain notation."""
    money = [cell for keyword in ("cost", "budget") for cell in entries.cells.get(keyword, {}).values()]
    counts = {good: cell for good, cell in entries.cells.get("count", {}).items() if cell.text}
    if uncounted := [cell for cell in entries.cells.get("count", {}).values() if not cell.text]:
        warnings.append(f"{uncounted[0].place}: an empty count is read as one copy")
    refuse_mixed_units(money)
    for agent, row in entries.values.items():  # before the slower work on all
        if is_too_fine(row.values()):
            raise InputError(f"the values of {brief(agent)}: {TOO_FINE}")
    _explain(entries, hints, warnings)
    others = {cell.text: cell for cell in reversed([*money, *counts.values()])}
    scores = dict.fromkeys(chain.from_iterable(row.values() for row in entries.values.values()))
    if blanks := sorted(NOTHING & scores.keys()):
        more = sum(list(row.values()).count(blank) for row in entries.values.values() for blank in blanks) - 1
        also = f", and so do {more:,} more" if more else ""
        warnings.append(f"{entries.source.find(blanks[0]).place}: an empty value counts as 0{also}")
        for blank in blanks:
            del scores[blank]

    def locate(text: str) -> Cell:
        return others.get(text) or entries.source.find(text)

    plain = read_numerals([*reversed(others), *scores], locate, hints.decimal, delimiter, warnings)
    if is_percentage("".join(plain)):
        _doubt_percentages(entries, warnings)
    plain |= dict.fromkeys(blanks, "0")
    data: dict[str, object] = {"valuations": entries.values}
    if plain:
        data["valuations"] = {
            agent: dict(zip(row, map(plain.get, row.values(), row.values()))) for agent, row in entries.values.items()
        }
    for keyword in entries.cells.keys() & {"cost", "budget"}:
        cells = entries.cells[keyword].items()
        data[keyword + "s"] = {name: to_number(plain.get(text, text), place) for name, (text, place) in cells}
    copies = {good: whole_number(plain.get(text, text), place, 1) for good, (text, place) in counts.items()}
    data["counts"] = copies
    if "owner" in entries.cells:
        data["allocation"] = _allocation(entries.cells["owner"], list(entries.values), copies)
    return data


def _explain(entries: Entries, hints: Hints, warnings: list[str]) -> None:
    """Say how the keywords are understood, where there is more than one way."""
    cost, budget, count = map(entries.labels.get, ("cost", "budget", "count"))
    if cost is None and budget is None:
        warnings.append("the table has no budgets and no costs, so nobody is constrained")
    if cost and budget and len(units := {unit(cost.text), unit(budget.text)} - {""}) > 1:
        warnings.append(
            f"{cost.place}: costs and budgets are compared as they stand, "
            f"though their units are {' and '.join(map(brief, sorted(units)))}"
        )
    if count and cost and "total" in mentions(cost.text) and not hints.treatment(cost.text):
        raise InputError(
            f"{cost.place}: {brief(cost.text)} seems to be for all copies, but a cost is for one; "
            f"divide it, or give {treat_flag(cost.text, 'cost')}"
        )
    if count and not hints.treatment(count.text):
        warnings.append(
            f"{count.place}: {brief(count.text)} is read as the number of copies, with costs and values per copy; "
            f"if not, give {treat_flag(count.text, 'skip')} (or =values)"
        )


def _doubt_percentages(entries: Entries, warnings: list[str]) -> None:
    """The unit does not matter while all of an agent's values have the same."""
    for agent, row in entries.values.items():
        kinds = {is_percentage(text): text for text in row.values() if text.strip("0.,-–— ")}
        if len(kinds) > 1:
            warnings.append(
                f"{brief(agent)} has both {brief(kinds[True])} and {brief(kinds[False])}; "
                "a percentage is read as hundredths, so write all of them in one way"
            )
            return


def _allocation(owners: dict[str, Cell], agents: list[str], counts: dict[str, int]) -> object:
    """An owner holds every copy of her good."""
    bundles: dict[str, list[str]] = {agent: [] for agent in agents}
    for good, (owner, place) in owners.items():
        if owner not in NOTHING:
            matches = [owner] if owner in bundles else [a for a in agents if a.casefold() == owner.casefold()]
            if len(matches) != 1:
                raise InputError(f"{place}: unknown agent {brief(owner)}")
            bundles[matches[0]].append(good)
    if counts:
        return {agent: {good: counts.get(good, 1) for good in held} for agent, held in bundles.items()}
    return bundles
