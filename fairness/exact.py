"""Exact numbers: reading them, writing them, and clearing their denominators."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from fairness.errors import InputError

Number: TypeAlias = int | Fraction

# Far above any real price or score, and low enough that "1e999999999" is refused before it is built.
MAX_DIGITS = 400
_TOO_LARGE = 10**MAX_DIGITS

_NUMERAL = re.compile(r"[+-]?(?:\d+\s*/\s*\d+|(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?)", re.ASCII)
# Numerals that are too short to pass the limit, whatever their digits.
_SURE = re.compile(
    r"\d{1,150}+(?:\.\d{0,150}+|/[1-9]\d{0,150}+)?|\d{1,20}+(?:\.\d{0,20}+)?[eE][+-]?(?:3[0-6]\d|[0-2]?\d?\d)", re.ASCII
)


def is_surely_number(text: str) -> bool:
    """A quick test that most numerals pass, and none that `to_number` refuses."""
    return _SURE.fullmatch(text) is not None


def tidy(number: Number) -> Number:
    """Whole numbers become ints, which are many times faster than fractions."""
    return number.numerator if number.denominator == 1 else number


def to_number(raw: object, place: str) -> Number:
    """Read a non-negative number exactly as typed: the float 0.1 is one tenth.

    >>> to_number(0.1, "cost"), to_number("6/2", "cost")
    (Fraction(1, 10), 3)
    """
    if type(raw) is int and 0 <= raw < _TOO_LARGE:
        return raw
    if isinstance(raw, str | float | Decimal) and _SURE.fullmatch(text := str(raw)):
        if text.isdigit():
            return int(text)
        return tidy(Fraction(text) if "/" in text else Fraction(*Decimal(text).as_integer_ratio()))
    number: Number
    if isinstance(raw, bool) or not isinstance(raw, str | numbers.Real | Decimal):
        raise InputError(f"{place}: expected a number, got {brief(raw)}")
    if isinstance(raw, numbers.Rational):
        number = Fraction(int(raw.numerator), int(raw.denominator))
    else:
        number = _parse(str(raw).strip(), place)
    if max(abs(number.numerator), number.denominator) >= _TOO_LARGE:
        raise InputError(f"{place}: a number may have at most {MAX_DIGITS} digits")
    if number < 0:
        raise InputError(f"{place}: must not be negative, got {brief(raw)}")
    return tidy(number)


def _parse(text: str, place: str) -> Fraction:
    match = _NUMERAL.fullmatch(text)
    if not match:
        raise InputError(f"{place}: expected a finite number, got {brief(text)}")
    if len(text) > 2 * MAX_DIGITS + 1 or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise InputError(f"{place}: a number may have at most {MAX_DIGITS} digits")
    try:
        return Fraction("".join(text.split()))
    except ZeroDivisionError:
        raise InputError(f"{place}: {brief(text)} divides by zero") from None


def brief(raw: object) -> str:
    """A user's value, safe and short enough for a one-line message."""
    try:
        text = str(raw) if isinstance(raw, Decimal | Fraction) else " ".join(repr(raw).splitlines())
    except (ValueError, RecursionError):  # too many digits, or too deep, for Python to print
        text = f"a very large {type(raw).__name__}"
    return text if len(text) <= 40 else text[:37] + "..."


def number_to_json(number: Number) -> int | str:
    """An integer, or the string "p/q". An integer that is too long for readers, such as a product, is a string too."""
    return number.numerator if number.denominator == 1 and number < _TOO_LARGE else str(number)


def as_integers(row: Iterable[Number]) -> list[int]:
    """The smallest integers in the same proportions."""
    numbers_ = list(row)
    whole = [x.numerator for x in numbers_]
    if (scale := math.lcm(*{x.denominator for x in numbers_})) > 1:
        whole = [x.numerator * (scale // x.denominator) for x in numbers_]
    common = math.gcd(*whole)
    return [x // common for x in whole] if common > 1 else whole
