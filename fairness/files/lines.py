"""Sorting a table's rows, or its columns: agents or goods, keywords such as `cost`, and what is left out."""

from __future__ import annotations

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.forms import answer_names
from fairness.files.grid import Cell, Grid
from fairness.files.hints import Hints, listed, treat_flag
from fairness.files.layout import ABOUT, OTHER
from fairness.files.numerals import counts_up, has_currency, is_botched_number, is_number, is_text, roughly
from fairness.foreign import unmodelled
from fairness.keywords import mentions, role, words

# What is said of a line for each reason to leave it out, and what the user may make of it instead.
_LEFT_OUT = {
    "total": ("as a summary", "values"),
    "id": ("as numbering", "values"),
    "aside": ("as a detail", "values"),
    "value": ("as a figure that is no one agent's", "cost"),
    "empty": ("as a heading or a remark", "values"),
    "text": ("as text", ""),
}
# These may be goods, but among the agents they say how many there are of each.
_HOW_MANY = ("stock", "units", "number", "n")
# These may be names, so they mark a summary only where the numbers bear that out.
_EXTREMES: dict[str, Callable[[list[float]], float]] = {"min": min, "max": max}
_SUMS = ("all", "everything", "everyone", "everybody", "whole", "check", "control", "tot")
# About so many cells are added up to tell a summary.
_SUMMED = 2_000
# Cells of a line that tell whether it holds money.
_GLANCE = 4
_SUSPECT = {"total", "cost", "budget", "count", "constraint"}


class Lines:
    """The rows of a grid, whose labels are in column 0, where rows are about agents or about goods."""

    def __init__(self, grid: Grid, noun: str, hints: Hints, priced: bool = False) -> None:
        self.grid, self.noun, self.hints, self.priced = grid, noun, hints, priced
        #: The positions of the agents or goods, and of the keywords' lines.
        self.named: list[int] = []
        self.keywords: dict[str, int] = {}
        self._left_out: dict[str, list[int]] = defaultdict(list)
        self._doubted: list[int] = []
        labels = [row[0] for row in grid.rows]
        self._initials = sum(len(label) == 1 for label in labels) > 1
        self._answers = answer_names([row[0] for row in grid.rows[1:] if any(map(is_number, row[1:]))])
        for r in sorted(
            range(1, len(labels)), key=lambda r: role(labels[r]) in ABOUT and "total" in mentions(labels[r])
        ):
            self._file(r, hints.treatment(labels[r]) or self._guess(r))
        if not self.named:  # "Item, Value" is a table for one agent
            self.named = self._left_out.pop("value", [])

    def label(self, r: int) -> Cell:
        return self.grid.cell(r, 0)

    def _guess(self, r: int) -> str:
        """A treatment, or a reason to leave the line out."""
        label, cells = self.grid.rows[r][0], self.grid.rows[r][1:]
        kind = role(label)
        if label in self._answers:
            return "values"
        if label.casefold() == "count" and self.noun == "good" and not self.grid.flipped and len(set(cells)) < 3:
            return "total"  # a spreadsheet's count of the entries above
        if kind in ABOUT:
            spare = ABOUT[kind] == self.noun or kind in self.keywords
            return "total" if spare and "total" in mentions(label) else kind
        if kind in ("constraint", "total"):
            return kind
        if not any(map(is_number, cells)):
            return self._guess_without_numbers(label, cells)
        if any("?" in question for question in self._answers):
            return "aside"
        how_many = self.noun == "agent" and label.casefold() in _HOW_MANY and not (self._initials and len(label) == 1)
        numbering = self.grid.flipped and counts_up(list(filter(None, cells)), 3 if label else 1)
        if how_many and not numbering:
            return "count"
        before_names = self.grid.row_numbers[r] < self.grid.row_numbers[0]
        if numbering and (not label or before_names or mentions(label) & {"id", OTHER[self.noun]}):
            return "id"
        if before_names and self.grid.flipped and not label:  # the index of a frame that has lost rows
            return "id"
        if kind not in (None, self.noun, "name"):
            if self.noun == "agent" or (self.grid.flipped and kind != "remark"):
                return kind if kind in ("id", "value") else "aside"
            self._doubted.append(r)
        elif numbering and len(cells) > 3 and not self.named:
            self._doubted.append(r)
        return "values"

    def _guess_without_numbers(self, label: str, cells: Sequence[str]) -> str:
        aside = not label or role(label) not in (None, self.noun)
        if texts := list(filter(is_text, cells)):
            return "text" if aside or (self.grid.flipped and not any(map(is_botched_number, texts))) else "values"
        prose = len(label.split()) > 3 or re.search(r"^[#*(]|[:?]", label)
        return "empty" if not any(cells) and (aside or prose or (self.priced and self.noun == "good")) else "values"

    def _file(self, r: int, kind: str) -> None:
        label = self.label(r)
        if kind == "constraint":
            raise unmodelled(f"{label.place}: {brief(label.text)}", f"give {treat_flag(label.text, 'skip')}")
        if kind in ABOUT:
            instead = f"give {treat_flag(label.text, 'skip')}, or =values if it is a name"
            if ABOUT[kind] == self.noun:
                raise InputError(f"{label.place}: {brief(label.text)} has no meaning among the {self.noun}s; {instead}")
            if kind in self.keywords:
                other = self.label(self.keywords[kind]).place
                raise InputError(f"{label.place}: {brief(label.text)} is given twice (also {other}); {instead}")
            self.keywords[kind] = r
        elif kind in _LEFT_OUT:
            self._left_out[kind].append(r)
        elif kind != "skip":
            self.named.append(r)

    def drop_summaries(self, across: Sequence[int]) -> None:
        """Look at whether the last lines, or the first, are computed from the others, whatever their labels."""
        across = across[: max(_SUMMED // (len(self.named) + 1), 2)]
        for end in (-1, 0):
            while len(self.named) > 2 and across and self._is_summary(self.named[end], across):
                self._left_out["total"].append(self.named.pop(end))

    def _is_summary(self, r: int, across: Sequence[int]) -> bool:
        """Numbers alone may agree by chance, so without a word for it in the label the line is only doubted."""
        line, others = self.grid.rows[r], [self.grid.rows[other] for other in self.named if other != r]
        said = line[0].casefold().rstrip(".:")

        def follows(summary: Callable[[list[float]], float]) -> bool:
            return all(math.isclose(roughly(line[c]), summary([roughly(row[c]) for row in others])) for c in across)

        if self.hints.treatment(line[0]):
            return False
        if said in _EXTREMES:
            return follows(_EXTREMES[said]) and len({tuple(row[c] for c in across) for row in others}) > 1
        if not follows(sum) and not follows(fmean):
            return False
        if not said or "total" in mentions(said) or not set(words(said)).isdisjoint(_SUMS):
            return True
        if len({row[c] for row in others for c in across} - {"0", ""}) > 3:
            self._doubted.append(r)
        return False

    def names(self) -> dict[str, int]:
        """The position of each agent or good. Where the file names none, they are numbered."""
        if not self.grid.column_numbers[0]:
            return {str(k): r for k, r in enumerate(self.named, 1)}
        found: dict[str, int] = {}
        for r in self.named:
            label = self.label(r)
            name = self._answers.get(label.text, label.text)
            if not name:
                raise InputError(f"{label.place}: expected the name of the {self.noun}, got an empty cell")
            if name in found:
                raise InputError(f"{label.place}: {brief(name)} is given twice (also {self.label(found[name]).place})")
            found[name] = r
        return found

    def candidate(self, keyword: str, or_appraisal: bool) -> Cell | None:
        """The label of a line that may be the one with this keyword, though it does not say so plainly."""
        for r in self.named:
            text = self.grid.rows[r][0]
            if not self.hints.treatment(text) and text not in self._answers and _resembles(text, keyword):
                return self.label(r)
        return next(map(self.label, self._left_out.get("value", ())), None) if or_appraisal else None

    def report(self, warnings: list[str]) -> None:
        """One line for each kind of guess."""
        for reason, positions in self._left_out.items():
            why, instead = _LEFT_OUT[reason]
            labels = [self.label(r) for r in positions]
            if reason == "text":
                remedy = f"; if it holds the names, give --names {self.grid.row_numbers[positions[0]]}"
                remedy = remedy if self.grid.flipped else ""
            else:
                remedy = f"; if not, give {treat_flag(labels[0].text, instead)}"
                remedy += " (or =count, =values)" if instead == "cost" else ""
            warnings.append(f"{listed(labels)} left out {why}{remedy}")
        if doubted := [self.label(r) for r in sorted({*self._doubted, *self._suspects()}) if r in self.named]:
            what = f"{self.noun}s" if len(doubted) > 1 else {"agent": "an agent", "good": "a good"}[self.noun]
            warnings.append(f"{listed(doubted)} read as {what}; if not, give {treat_flag(doubted[0].text, 'skip')}")

    def _suspects(self) -> list[int]:
        """Names with a keyword in them that the other names lack, and the only line with amounts of money."""
        labels = {r: self._answers.get(self.grid.rows[r][0], self.grid.rows[r][0]) for r in self.named}
        odd = _SUSPECT | {"value", "id"} if self.noun == "agent" else _SUSPECT
        if len(labels) > 1:
            odd = odd - frozenset.intersection(*map(mentions, labels.values()))
        suspects = [r for r, text in labels.items() if mentions(text) & odd]
        if self.noun == "agent" and len(labels) > 2:
            priced = [r for r in labels if any(map(has_currency, self.grid.rows[r][1:_GLANCE]))]
            suspects += priced if len(priced) == 1 else []
        return [r for r in suspects if not self.hints.treatment(labels[r])]


def _resembles(label: str, keyword: str) -> bool:
    near = (keyword, keyword + "s")
    return keyword in mentions(label) or any(
        word[0] == keyword[0] and difflib.get_close_matches(word, near, 1, 0.82) for word in words(label)
    )
