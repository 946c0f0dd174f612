"""What the user may say about a file, in place of the reader's guesses."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from fairness.errors import InputError
from fairness.exact import brief
from fairness.files.grid import Cell
from fairness.keywords import role

#: What `treat` may make of a row or a column. "values" are an agent's or a good's, or the bids.
TREATMENTS = ("values", "skip", "cost", "budget", "count", "owner", "agent", "good")
_CHOICES = {
    "decimal": (".", ","),
    "separator": (",", ";", "|", "tab", "space"),
    "rows": ("agents", "goods", "bids"),
}
# A longer label is not repeated whole in a message; its beginning names it too.
_SHOWN = 40
# Labels that one message lists.
_LISTED = 8


@dataclass(frozen=True)
class Hints:
    """The keywords of `read_document`. None leaves a matter to the reader."""

    decimal: str | None = None
    separator: str | None = None
    sheet: str | int | None = None
    header: int | None = None
    names: int | None = None
    rows: str | None = None
    treat: Mapping[str, str] = field(default_factory=dict)
    budget: object = None
    voters: int | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name}: expected {' or '.join(map(repr, choices))}, got {brief(given)}")
        for name, number in (("header", self.header), ("names", self.names)):
            if number is not None and (type(number) is not int or number < 0):
                raise InputError(f"{name}: expected a number from 1 on, or 0 for none, got {brief(number)}")
        if self.voters is not None and (type(self.voters) is not int or self.voters < 1):
            raise InputError(f"voters: expected a number from 1 on, got {brief(self.voters)}")
        if not isinstance(self.treat, Mapping) or not all(isinstance(label, str) for label in self.treat):
            raise InputError(f"treat: expected a mapping from labels to roles, got {brief(self.treat)}")
        for label, treatment in self.treat.items():
            if treatment not in TREATMENTS:
                raise InputError(f"treat: {brief(label)} may be {', '.join(TREATMENTS)}, not {brief(treatment)}")

    def treatment(self, label: str) -> str | None:
        """What the user has said about the row or column with this label."""
        if not self.treat:
            return None
        return self.treat.get(label) or next((how for key, how in self.treat.items() if _means(key, label)), None)

    def role(self, label: str) -> str | None:
        """That, or else what the label stands for."""
        return self.treatment(label) or role(label)

    def refuse_unused(self, usable: tuple[str, ...], form: str) -> None:
        """A flag that this format has no use for would be passed over in silence."""
        for name in ("separator", "sheet", "header", "names", "rows", "treat", "voters"):
            if name not in usable and getattr(self, name) not in (None, {}):
                raise InputError(f"--{name} does not apply to {form}")

    def refuse_unknown_labels(self, labels: Iterable[str]) -> None:
        known = set(labels) if self.treat else ()
        for key in self.treat:
            if not any(_means(key, label) for label in known):
                raise InputError(f"--treat: no row or column has the label {brief(key)}")


def _means(key: str, label: str) -> bool:
    """Whether a key of `treat` means this label. Letter case does not matter, and * stands for any ending."""
    key, label = (unicodedata.normalize("NFC", text).strip().casefold() for text in (key, label))
    return key == label or (key.endswith("*") and label.startswith(key[:-1]))


def treat_flag(label: str, treatment: str) -> str:
    """The flag to type, for a message.

    >>> print(treat_flag("Total points", "values"))
    --treat 'Total points=values'
    """
    shown = re.split(r"[\x00-\x1f\x7f-\x9f]", label)[0][:_SHOWN]
    return "--treat " + shlex.quote(f"{label if shown == label else shown + '*'}={treatment}")


def listed(labels: Sequence[Cell]) -> str:
    """The place and the subject of a sentence about these labels.

    >>> listed([Cell("Sum", "line 7"), Cell("Mean", "line 8")])
    "line 7: 'Sum', 'Mean' are"
    """
    shown = dict.fromkeys(brief(label.text) if label.text else "an unlabelled line" for label in labels)
    more = f" and {len(shown) - _LISTED:,} more" if len(shown) > _LISTED else ""
    return f"{labels[0].place}: {', '.join(list(shown)[:_LISTED])}{more} {'are' if len(shown) > 1 else 'is'}"
