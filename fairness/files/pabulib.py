"""Pabulib's `.pb` elections: voters become agents, and projects goods."""

from __future__ import annotations

import re
from collections.abc import Iterator

from fairness.errors import InputError
from fairness.exact import Number, brief, to_number
from fairness.files.delimited import read_delimited
from fairness.files.grid import Grid
from fairness.files.hints import Hints
from fairness.shapes import MAX_AGENTS, check_size

_SECTIONS = ("META", "PROJECTS", "VOTES")
_START = re.compile(r'\s*"?META"?[; \t]*$', re.MULTILINE | re.IGNORECASE)
# What a vote for a project is worth, by the type of the election.
_WORTH = {
    "approval": "an approval is worth 1",
    "choose-1": "a choice is worth 1",
    "cumulative": "points are values",
    "scoring": "points are values",
    "ordinal": "the last project on a ballot is worth 1, the one before it 2, and so on",
}


def looks_like_pabulib(text: str) -> bool:
    return _START.match(text) is not None


def parse_pabulib(text: str, hints: Hints, warnings: list[str]) -> dict[str, object]:
    """The election as the keys of a JSON instance file. It has one budget for all, which our model has not."""
    sections = _sections(read_delimited(text, ";")[0])
    meta = {row[0].lower(): row[1] for row in sections["META"].rows if len(row) > 1}
    for key in ("budget", "vote_type"):
        if key not in meta:
            raise InputError(f"the META section of a Pabulib file needs a line '{key}'")
    kind = meta["vote_type"].lower()
    if kind not in _WORTH:
        raise InputError(f"vote_type: expected {', '.join(_WORTH)}, got {brief(kind)}")
    costs: dict[str, Number] = {}
    check_size(0, len(sections["PROJECTS"].rows) - 1)
    for place, (project, cost) in _records(sections["PROJECTS"], "PROJECTS", ("project_id", "cost")):
        costs[project] = _amount(cost, f"{place}: cost")
    votes = sections["VOTES"]
    for key, count in (("num_projects", len(costs)), ("num_votes", len(votes.rows) - 1)):
        if meta.get(key, str(count)) != str(count):
            warnings.append(f"{key} is {brief(meta[key])}, but the file holds {count:,}; it may have been cut short")
    if hints.voters is not None:
        votes = votes.pick(range(min(hints.voters + 1, len(votes.rows))))
    if len(votes.rows) - 1 > MAX_AGENTS:
        raise InputError(
            f"this Pabulib election has {len(votes.rows) - 1:,} voters, and an instance at most {MAX_AGENTS:,} agents; "
            "give --voters N for the first N"
        )
    check_size(len(votes.rows) - 1, len(costs))
    fields = ("voter_id", "vote", "points") if kind in ("cumulative", "scoring") else ("voter_id", "vote")
    valuations = {
        voter: _ballot(place, kind, costs, *ballot) for place, (voter, *ballot) in _records(votes, "VOTES", fields)
    }
    budget = _amount(meta["budget"], "budget")
    if hints.budget is None:
        warnings.append(
            f"a Pabulib election has one budget for all, which is not modelled: each voter gets the whole {budget} "
            f"for projects of her own, and {_WORTH[kind]}; for another amount, give --budget AMOUNT"
        )
    return {"valuations": valuations, "costs": costs, "budgets": dict.fromkeys(valuations, budget)}


def _sections(grid: Grid) -> dict[str, Grid]:
    starts = [
        (r, row[0].upper()) for r, row in enumerate(grid.rows) if row[0].upper() in _SECTIONS and not any(row[1:])
    ]
    ends = [r for r, _ in starts[1:]] + [len(grid.rows)]
    sections: dict[str, Grid] = {}
    for (r, name), end in zip(starts, ends):
        if name in sections:
            raise InputError(f"{grid.line(r)}: the section {name} is given twice")
        sections[name] = grid.pick(range(r + 1, end))
    for name in _SECTIONS:
        if name not in sections or len(sections[name].rows) < 2:
            raise InputError(f"a Pabulib file needs a section {name}, with a header and rows separated by semicolons")
    return sections


def _records(section: Grid, name: str, fields: tuple[str, ...]) -> Iterator[tuple[str, list[str]]]:
    """The place of each row, and these fields of it. The first is its id."""
    header = [label.lower() for label in section.rows[0]]
    for field in fields:
        if field not in header:
            raise InputError(f"{section.line(0)}: the section {name} has no column '{field}'")
    positions, width = [header.index(field) for field in fields], len(list(filter(None, header)))
    seen = set()
    for r, row in enumerate(section.rows[1:], 1):
        if len(row) <= max(positions) or any(row[max(width, max(positions) + 1) :]):
            raise InputError(f"{section.line(r)}: has {len(row)} cells, but the header of {name} has {width}")
        if (key := row[positions[0]]) in seen:
            raise InputError(f"{section.line(r)}: {fields[0]} {brief(key)} is given twice")
        seen.add(key)
        yield section.line(r), [row[c] for c in positions]


def _amount(text: str, place: str) -> Number:
    """Some cities write cents after a comma."""
    return to_number(re.sub(r"^(\d+),(\d\d?)$", r"\1.\2", text), place)


def _ballot(place: str, kind: str, costs: dict[str, Number], vote: str, points: str = "") -> dict[str, Number]:
    projects, scores = ([part.strip() for part in text.split(",")] if text else [] for text in (vote, points))
    if unknown := [project for project in projects if project not in costs]:
        raise InputError(f"{place}: unknown project {brief(unknown[0])}")
    if len(set(projects)) < len(projects):
        raise InputError(f"{place}: a project is given twice in this vote")
    if kind in ("approval", "choose-1"):
        return dict.fromkeys(projects, 1)
    if kind == "ordinal":
        return {project: len(projects) - k for k, project in enumerate(projects)}
    if len(scores) != len(projects):
        raise InputError(f"{place}: has {len(projects)} projects, but points for {len(scores)}")
    return {project: to_number(score, f"{place}: points") for project, score in zip(projects, scores)}
