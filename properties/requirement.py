"""What a claim's check yields: exact comparisons that can explain themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from fairness.errors import InputError
from fairness.exact import Number, brief
from fairness.notation import Notation

_NEGATION = {"≥": "<", ">": "≤", "=": "≠"}


class Requirement(NamedTuple):
    """`left relation right`, with words that are only put together if it fails."""

    holds: bool
    left: Number
    relation: str
    right: Number
    #: A template for `str.format`. Fields i, j, k are agents, capitalised fields are bundles.
    text: str | Callable[[Notation], str]
    fields: Mapping[str, Any]
    #: For a welfare bound: the ratio reached and the ratio promised. For display only.
    welfare: tuple[float, float] | None = None
    #: Which fault this is, where one claim can show several, as with a function that crashes in two places.
    #: Each cause keeps a counterexample of its own, and the minimiser does not trade one for another.
    cause: str = ""
    #: For a bound R on a ratio, where `right` is R**n times a benchmark: R**n and n. `worst` reports on R's scale.
    scale: tuple[Number, int] = (1, 1)

    def __bool__(self) -> bool:
        return bool(self.holds)

    @property
    def slack(self) -> float:
        """How far it is from failing, between -1 and 1. It steers searches and never decides a verdict."""
        left, right = self.left, self.right
        if not self.holds:
            return -float(max(left - right, right - left) / (max(left, -left) + max(right, -right) or 1))
        return 1.0 if right <= 0 or self.relation == "=" else float((left - right) / (left + right))

    def words(self, notation: Notation) -> str:
        if callable(self.text):
            return self.text(notation)
        if not self.fields:
            return self.text
        shown = {
            key: notation.name(item) if key in "ijk" else notation.goods(item) if key[0].isupper() else item
            for key, item in self.fields.items()
        }
        return self.text.format(**shown)

    def failure(self, notation: Notation) -> str:
        """What is needed and what is the case, as a sentence."""
        needed = f"The claim needs {self.words(notation)}"
        if not self.relation:
            return f"{needed}. That fails here."
        return f"{needed}, but {self.left} {_NEGATION[self.relation]} {self.right}."


def inexact(left: object, right: object) -> str:
    culprit = right if isinstance(left, int | Fraction) else left
    return (
        f"a {type(culprit).__name__} reached an exact comparison ({brief(culprit)}); "
        "use whole numbers or fractions.Fraction, and compare products instead of roots"
    )


def _exact(left: object, right: object) -> None:
    if isinstance(left, float) or isinstance(right, float):
        raise InputError(inexact(left, right))


def at_least(left: Number, right: Number, text: str | Callable[[Notation], str], **fields: Any) -> Requirement:
    """left ≥ right. In `text`, fields named i, j or k show agents and capitalised ones show bundles.

    >>> at_least(2, 3, "2 ≥ 3").holds
    False
    """
    _exact(left, right)
    return Requirement(left >= right, left, "≥", right, text, fields)


def more_than(left: Number, right: Number, text: str, **fields: Any) -> Requirement:
    """left > right."""
    _exact(left, right)
    return Requirement(left > right, left, ">", right, text, fields)


def equal(left: Number, right: Number, text: str, **fields: Any) -> Requirement:
    """left = right."""
    _exact(left, right)
    return Requirement(left == right, left, "=", right, text, fields)


def must(condition: bool | Requirement, text: str | Callable[[Notation], str], **fields: Any) -> Requirement:
    """A requirement that is not a comparison. `text` completes "The claim needs …"."""
    if isinstance(condition, Requirement):
        return Requirement(condition.holds, 0, "", 0, text, fields)
    if type(condition) is not bool and (isinstance(condition, Iterable) or callable(condition)):
        cure = "call it" if callable(condition) else "put all() or any() around it"
        raise InputError(f"must: expected True or False, got a {type(condition).__name__}; {cure}")
    return Requirement(condition, 0, "", 0, text, fields)


def all_of(*parts: Requirement) -> Requirement:
    """The part that fails, or else the one closest to failing."""
    return min(parts, key=lambda part: (part.holds, part.slack))


def any_of(text: str, *options: Requirement) -> Requirement:
    """At least one of the options. When all fail, the explanation goes through each."""
    best = max(options, key=lambda option: (option.holds, option.slack))
    if best.holds:
        return best

    def words(notation: Notation) -> str:
        each = (
            option.words(notation)
            + (f", which fails as {option.left} {_NEGATION[option.relation]} {option.right}" if option.relation else "")
            for option in options
        )
        return f"{text} ({'; or '.join(dict.fromkeys(each))})"

    return must(False, words)
