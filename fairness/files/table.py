"""Instances from a grid, whether a CSV file, a sheet or a Markdown page held it."""

from __future__ import annotations

from itertools import chain

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.bids import find_keys, read_bids
from fairness.files.entries import Entries, to_keys
from fairness.files.grid import Cell, Grid
from fairness.files.header import under_header
from fairness.files.hints import Hints, treat_flag
from fairness.files.layout import ABOUT, OTHER, columns_of, row_noun, with_names_first
from fairness.files.lines import Lines
from fairness.files.numerals import NOTHING, refuse_long_numerals
from fairness.foreign import COSTS_BY_AGENT
from fairness.keywords import mentions
from fairness.shapes import MAX_GOODS, check_size

# Leaves room for headings and summaries between the most goods that an instance may have.
MAX_LINES = 2 * MAX_GOODS


def parse_table(grid: Grid, delimiter: str, hints: Hints, warnings: list[str]) -> dict[str, object]:
    """The table as the keys of a JSON instance file."""
    refuse_long_numerals(grid)
    grid = under_header(grid, hints, warnings)
    columns = columns_of(grid, hints)
    if keys := find_keys(columns, hints):
        hints.refuse_unknown_labels(chain(grid.rows[0], *(key.cells for key in keys)))
        entries = read_bids(grid, columns, keys, hints, warnings)
    elif len(grid.rows) > MAX_LINES:
        raise InputError(f"a table may have at most {MAX_LINES:,} rows, unless it has one for each bid")
    else:
        named = with_names_first(grid, columns, hints, warnings)
        hints.refuse_unknown_labels(chain(grid.rows[0], (row[0] for row in named.rows)))
        entries = _read_matrix(named, hints, warnings)
    _require_both(entries.labels, hints)
    return to_keys(entries, delimiter, hints, warnings)


def _read_matrix(grid: Grid, hints: Hints, warnings: list[str]) -> Entries:
    """A table with agents along one side and goods along the other."""
    noun = row_noun(grid, hints, warnings)
    columns = Lines(grid.flip(), OTHER[noun], hints)
    kept = [0, *columns.named, *columns.keywords.values()]
    rows = Lines(grid.pick(columns=kept), noun, hints, priced="cost" in columns.keywords)
    columns.drop_summaries(rows.named)
    rows.drop_summaries(range(1, len(columns.named) + 1))
    agents, goods = (rows, columns) if noun == "agent" else (columns, rows)
    if noun == "good":
        grid = grid.flip()
    _refuse_costs_by_agent(agents, goods)
    for lines in (agents, goods):
        if not lines.named and (lines is agents or not agents.keywords):
            side = "column" if lines is columns else "row"
            raise InputError(f"the table has no {lines.noun}s: it needs a {side} of values for each {lines.noun}")
    check_size(len(agents.named), len(goods.named))
    agent_at, good_at = agents.names(), goods.names()
    source = grid.pick(agent_at.values(), list(good_at.values()))
    entries = Entries({agent: dict(zip(good_at, row)) for agent, row in zip(agent_at, source.rows)}, source)
    for keyword, r in agents.keywords.items():
        entries.labels[keyword] = agents.label(r)
        entries.cells[keyword] = {good: grid.cell(r, c) for good, c in good_at.items()}
    for keyword, c in goods.keywords.items():
        entries.labels[keyword] = goods.label(c)
        entries.cells[keyword] = {agent: grid.cell(r, c) for agent, r in agent_at.items()}
    if "cost" in agents.keywords and "budget" in goods.keywords:
        crossing = grid.cell(agents.keywords["cost"], goods.keywords["budget"])
        if crossing.text.lower() not in (*NOTHING, "0", "n/a", "na", "nan"):
            warnings.append(f"{crossing.place}: {brief(crossing.text)}, where cost meets budget, is left out")
    else:
        _refuse_unclear_money(entries, agents, goods)
    if good_at and not any(map(any, source.rows)):
        raise InputError("the table names agents and goods, but holds no values")
    columns.report(warnings)
    rows.report(warnings)
    return entries


def _refuse_costs_by_agent(*sides: Lines) -> None:
    """Such as "Ann value, Ann cost, Bob value, Bob cost"."""
    for lines in sides:
        labels = [lines.label(r) for r in lines.named]
        costs = [label for label in labels if "cost" in mentions(label.text) and not lines.hints.treatment(label.text)]
        if len(costs) > 1 and 2 * len(costs) == len(labels):
            raise InputError(f"{costs[0].place}: {brief(costs[0].text)}: {COSTS_BY_AGENT}")


def _refuse_unclear_money(entries: Entries, agents: Lines, goods: Lines) -> None:
    """Without both keywords, a label that is nearly one must not pass for a name."""
    for keyword, lines in (("budget", goods), ("cost", agents), ("budget", agents), ("cost", goods)):
        if keyword not in entries.labels and (found := lines.candidate(keyword, "budget" in entries.labels)):
            raise InputError(
                f"{found.place}: found {brief(found.text)}, but no '{keyword}'; "
                f"give {treat_flag(found.text, keyword)}, or =values if it is a name"
            )


def _require_both(labels: dict[str, Cell], hints: Hints) -> None:
    for given, missing in (("cost", "budget"), ("budget", "cost")):
        if given in labels and missing not in labels and (missing == "cost" or hints.budget is None):
            label = labels[given]
            remedy = "give --budget AMOUNT or " if missing == "budget" else "give "
            raise InputError(
                f"{label.place}: found {brief(label.text)}, but the table has no '{missing}' for each "
                f"{ABOUT[missing]}; add them, or {remedy}{treat_flag(label.text, 'skip')}"
            )
