"""Tables with one row per bid: an agent, a good and a value, and perhaps a cost, a budget and a count."""

from __future__ import annotations

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.entries import Entries
from fairness.files.grid import Cell, Grid
from fairness.files.hints import Hints, listed, treat_flag
from fairness.files.layout import ABOUT, OTHER, Column
from fairness.files.numerals import same_number
from fairness.foreign import COSTS_BY_AGENT, unmodelled
from fairness.keywords import mentions
from fairness.shapes import check_size

_KEYWORDS = ("cost", "budget", "count")


def find_keys(columns: list[Column], hints: Hints) -> tuple[Column, Column] | None:
    """The columns of the agents and of the goods, if the table has one row per bid."""
    if hints.rows not in (None, "bids") or hints.names is not None:
        return None
    keys = {noun: found for noun in OTHER if (found := _key(columns, noun))}
    labelled = len(keys)
    spare = [column for column in columns if column.is_text and column.role in (None, "name")]
    for noun in OTHER:
        if noun not in keys and (free := [column for column in spare if column not in keys.values()]):
            keys[noun] = min(free, key=lambda column: column.role is None)
    amounts = _amounts([column for column in columns if column not in keys.values()])
    valued = any(column.role in ("value", "values") for column in amounts)
    repeating = sum(column.repeats for column in keys.values())
    named = all(column.role for column in keys.values()) and labelled > 0
    if len(keys) == 2 and len(amounts) > 1:
        is_bids = repeating == 2 and (labelled == 2 or valued)
    elif len(keys) == 2:
        is_bids = repeating == 2 or (valued and (named or repeating > 0)) or (labelled == 2 and not amounts)
    else:
        is_bids = valued and len(amounts) == 1 and repeating > 0
    if not is_bids and hints.rows is None:
        return None
    for noun in OTHER:
        if noun not in keys:
            raise InputError(
                f"a table with one row per bid needs a column '{noun}'; add it, or name it with --treat LABEL={noun}"
            )
    return keys["agent"], keys["good"]


def _key(columns: list[Column], noun: str) -> Column | None:
    """The column labelled "Item", or else one like "Item name" or "item_id"."""
    fitting = [
        column
        for column in columns
        if column.role == noun or (column.role == "id" and mentions(column.label) & set(OTHER) == {noun})
    ]
    return min(fitting, key=lambda c: (not c.treatment, not c.is_text, c.role != noun), default=None)


def _amounts(columns: list[Column]) -> list[Column]:
    """Those that may hold the values."""
    told = [column for column in columns if column.treatment == "values"]
    possible = {column for column in columns if column.is_numeric and column.role in (None, *OTHER) and column.label}
    return told or [column for column in columns if column.role == "value" or column in possible]


def read_bids(
    grid: Grid, columns: list[Column], keys: tuple[Column, Column], hints: Hints, warnings: list[str]
) -> Entries:
    """A good for which an agent has no row is worth 0 to her."""
    agents, goods = keys
    bids, lines = _sort_columns(grid, columns, keys, warnings)
    check_size(*(len(set(key.cells)) - 2 for key in keys))  # early, and with room for a row of totals
    roles = {name: hints.role(name) for key in keys for name in set(key.cells)}
    entries = Entries({}, grid.pick(range(1, len(grid.rows)), [bids.position]))
    entries.labels = {keyword: grid.cell(0, c) for keyword, c in lines.items()}
    seen: dict[str, dict[str, int]] = {"agent": {}, "good": {}}
    totals: list[Cell] = []
    for r, (agent, good, bid) in enumerate(zip(agents.cells, goods.cells, bids.cells), 1):
        if "skip" in (roles[agent], roles[good]):
            continue
        if "total" in (roles[agent], roles[good]):
            totals.append(grid.cell(r, (agents if roles[agent] == "total" else goods).position))
            continue
        if roles[agent] in ("cost", "count") or roles[good] == "budget":  # a matrix that was melted whole
            key, name = (goods, agent) if roles[good] == "budget" else (agents, good)
            keyword = str(roles[key.cells[r - 1]])
            entries.labels.setdefault(keyword, grid.cell(r, key.position))
            if bid:
                _note(entries, keyword, name, grid, r, bids.position)
            continue
        if not agent or not good:
            noun, key = ("good", goods) if agent else ("agent", agents)
            raise InputError(f"{grid.cell(r, key.position).place}: expected the name of the {noun}, got an empty cell")
        row = entries.values.setdefault(agent, {})
        if good in row:
            first = list(zip(agents.cells, goods.cells)).index((agent, good)) + 1
            raise InputError(f"{grid.line(r)}: {brief(agent)} bids twice for {brief(good)} (also {grid.line(first)})")
        row[good] = bid
        seen["agent"].setdefault(agent, r)
        seen["good"].setdefault(good, r)
        for keyword, c in lines.items():
            if grid.rows[r][c]:
                _note(entries, keyword, agent if keyword == "budget" else good, grid, r, c)
    check_size(len(seen["agent"]), len(seen["good"]))
    for keyword in entries.labels.keys() & {"cost", "budget"}:
        for name, r in seen[ABOUT[keyword]].items():
            if name not in entries.cells.get(keyword, ()):
                raise InputError(f"{grid.line(r)}: no row gives the {keyword} of {brief(name)}")
    if totals:
        warnings.append(f"{listed(totals)} left out as a summary; if not, give {treat_flag(totals[0].text, 'values')}")
    if missing := len(seen["agent"]) * len(seen["good"]) - sum(map(len, entries.values.values())):
        warnings.append(f"where an agent has no row for a good, it is worth 0 to her ({missing:,} in all)")
    return entries


def _sort_columns(
    grid: Grid, columns: list[Column], keys: tuple[Column, Column], warnings: list[str]
) -> tuple[Column, dict[str, int]]:
    """The column of the values, and the position of each keyword's."""
    agents, goods = keys
    rest = [column for column in columns if column not in keys]
    amounts = _amounts(rest)
    amounts = [column for column in amounts if column.role == "value"] or amounts
    if not amounts:
        raise InputError("a table with one row per bid needs a column 'value'; add it, or give --treat LABEL=values")
    if len(amounts) > 1:
        labels = [grid.cell(0, column.position) for column in amounts]
        raise InputError(
            f"{listed(labels)} all possible as the bids; choose with {treat_flag(labels[0].text, 'values')}"
        )
    lines: dict[str, int] = {}
    unused: list[Cell] = []
    for column in rest:
        label = grid.cell(0, column.position)
        if column.role == "constraint":
            raise unmodelled(f"{label.place}: {brief(label.text)}", f"give {treat_flag(label.text, 'skip')}")
        if column.role in lines:
            raise InputError(
                f"{label.place}: {brief(label.text)} is given twice; give {treat_flag(label.text, 'skip')}"
            )
        if column.role in _KEYWORDS or (column.role == "owner" and set(column.cells) <= {"", *agents.cells}):
            lines[str(column.role)] = column.position
        elif column is not amounts[0]:
            unused.append(label)
    if agents.role != "agent" and goods.role != "good":
        warnings.append(
            f"each row is read as a bid, with agents under {brief(agents.label)} and goods under {brief(goods.label)}; "
            f"if not, give {treat_flag(goods.label, 'agent')}, or --rows agents"
        )
    if unused:
        warnings.append(f"{listed(unused)} left out; if not, give {treat_flag(unused[0].text, 'cost')} (or =budget)")
    return amounts[0], lines


def _note(entries: Entries, keyword: str, name: str, grid: Grid, r: int, c: int) -> None:
    """Take a cost, a budget or a count, which every row for that name must agree on."""
    cells, text = entries.cells.setdefault(keyword, {}), grid.rows[r][c]
    if name not in cells:
        cells[name] = grid.cell(r, c)
    elif text != (first := cells[name]).text and not same_number(text, first.text):
        cause = COSTS_BY_AGENT if keyword == "cost" else f"give one {keyword} for each {ABOUT[keyword]}"
        raise InputError(
            f"{grid.cell(r, c).place}: the {keyword} of {brief(name)} is {brief(text)}, "
            f"but {brief(first.text)} at {first.place}: {cause}"
        )
