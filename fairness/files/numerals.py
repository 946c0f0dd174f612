"""Numbers as spreadsheets show them: with a currency or a percent sign, grouped digits, and either decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from itertools import filterfalse
from typing import TypeAlias

from fairness.errors import InputError
from fairness.exact import MAX_DIGITS, brief, is_surely_number, to_number
from fairness.files.grid import Cell, Grid

#: Finds a cell with this text, for a message.
Locate: TypeAlias = Callable[[str], Cell]

NOTHING = frozenset(("", "-", "–", "—", "--"))

# Not NFKC, which would turn 10² into 102.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("−–—’\xa0\u202f\u2009", "---'   ")
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢£¤¥₠-₿֏฿￡￥￦]|zł|Kč|kr\.?|Ft|Fr\.|Rs\.?|lei|руб\.?|грн|元|円|원"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|PLN|CZK|HUF|SEK|NOK|DKK|ILS|BRL|MXN|ZAR|TRY|KRW|UAH|RUB)"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[+-]?)(?P<before>{_CURRENCY}|%)? *+(?P<digits>[-+\d.,'/ eE?()]*[-\d.,?)])? *+"
    rf"(?P<after>{_CURRENCY}|%|pts?\.?|points?)?",
    re.ASCII,
)
_SYMBOLS = {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£"}
# Only a long numeral, or one with a long exponent, can have too many digits.
_LONG = 150
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.])|\d{1,2}:\d\d")
_BOTCHED = re.compile(r"=.*|#[A-Z/0]+[!?]?|\W{0,3}\d[\d., ]*+\D{0,10}", re.DOTALL)
# As most programs that use a decimal comma write it.
_WITH_COMMA = re.compile(r"\d{1,150}+,\d{1,150}+", re.ASCII)
_LONG_EXPONENT = re.compile(r"[eE][+-]?\d{3}")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{group} '])(?:\d{{3}}(?P=g))*\d{{3}}|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?|\d+ ?/ ?\d+", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_AS_POINT = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def _split(text: str) -> tuple[str, str]:
    """The number and its unit."""
    if len(text) > 2 * MAX_DIGITS or not (match := _AMOUNT.fullmatch(text.translate(_PLAIN).strip())):
        return "", ""
    digits, unit = match["sign"] + (match["digits"] or ""), match["before"] or match["after"] or ""
    if unit and digits.rstrip("? ") == "-":  # the accounting format's zero
        return "0", unit
    if digits.startswith("(") and digits.endswith(")"):  # and its minus
        return "-" + digits[1:-1], unit
    return digits[:-2] if digits.endswith((",-", ".-")) else digits, unit


def _readings(text: str) -> dict[str, str]:
    """The number in plain notation, for each decimal mark under which it is one."""
    digits = _split(text)[0]
    return {mark: digits.translate(_AS_POINT[mark]) for mark, form in _PATTERNS.items() if form.fullmatch(digits)}


def is_number(text: str) -> bool:
    return text.isdigit() or bool(is_surely_number(text) or _WITH_COMMA.fullmatch(text) or _readings(text))


def is_text(text: str) -> bool:
    return text not in NOTHING and not is_number(text)


def is_date(text: str) -> bool:
    return _DATE.match(text) is not None


def is_botched_number(text: str) -> bool:
    """Whether a number was meant by this text, such as "#REF!", "=A1+2" or "10 quid"."""
    return _BOTCHED.fullmatch(text[:_LONG]) is not None and not is_date(text)


def counts_up(texts: Sequence[str], least: int) -> bool:
    """Whether these are at least so many whole numbers, each one more than the last."""
    if len(texts) < least or not all(text.isdecimal() and len(text) < _LONG for text in texts[:1]):
        return False
    return all(text.lstrip("0") == str(number).lstrip("0") for number, text in enumerate(texts, int(texts[0])))


def roughly(text: str) -> float:
    """The number under either decimal mark, or NaN. Only for telling what a line of a table is."""
    try:
        return 0 if text in NOTHING else float(text if text.isdigit() else next(iter(_readings(text).values()), "nan"))
    except ValueError:
        return math.nan


def same_number(one: str, other: str) -> bool:
    """Whether they differ only in how they are written, as 80 and €80.00 do."""
    first, second = (
        {
            mark: digits.rstrip("0").rstrip(".") if re.fullmatch(r"\d*\.\d*", digits) else digits
            for mark, digits in found
        }
        for found in (_readings(one).items(), _readings(other).items())
    )
    shared = first.keys() & second.keys()
    units = {_split(text)[1] for text in (one, other)} - {""}
    return bool(shared) and len(units) < 2 and all(first[mark] == second[mark] for mark in shared)


def has_currency(text: str) -> bool:
    return re.fullmatch(_CURRENCY, _split(text)[1]) is not None


def is_percentage(text: str) -> bool:
    return "%" in text or "％" in text


def read_numerals(
    texts: Collection[str], locate: Locate, decimal: str | None, delimiter: str, warnings: list[str]
) -> dict[str, str]:
    """What to put for those of the cells that `to_number` would not read rightly. Refuses any that is no number."""
    for text in texts:
        if len(text) > _LONG or (("e" in text or "E" in text) and _LONG_EXPONENT.search(text)):
            _plain(text, decimal or next(iter(_readings(text)), "."), locate)  # before the slower work on all
    marked = [text for text in texts if not (text.isdigit() and text.isascii())]
    mark = decimal or _decimal_mark(marked, locate, delimiter, warnings)
    if mark == ".":
        return {text: _plain(text, mark, locate) for text in filterfalse(is_surely_number, marked)}
    odd = {text: _plain(text, mark, locate) for text in filterfalse(_WITH_COMMA.fullmatch, marked)}
    return {text: text.replace(",", ".") for text in marked} | odd


def refuse_long_numerals(grid: Grid) -> None:
    """Before any work on a large table."""
    for row in grid.rows:
        if max(map(len, row)) > MAX_DIGITS:
            for text in row:
                if len(text) > MAX_DIGITS and (readings := _readings(text)):
                    _plain(text, next(iter(readings)), grid.find)


def _plain(text: str, mark: str, locate: Locate) -> str:
    try:
        if len(text) > 2 * MAX_DIGITS:
            raise InputError(f": a number may have at most {MAX_DIGITS} digits")
        digits, unit = _split(text)
        if not _PATTERNS[mark].fullmatch(digits):
            raise InputError(f": {_fault(text, mark)}")
        plain = digits.translate(_AS_POINT[mark])
        if unit == "%":
            plain = f"{plain}e-2" if plain.replace(".", "").isdigit() else str(Fraction(to_number(plain, ""), 100))
        if not is_surely_number(plain):
            to_number(plain, "")
        return plain
    except InputError as error:
        raise InputError(f"{locate(text).place}{error}") from None


def _fault(text: str, mark: str) -> str:
    if text.startswith("="):
        return f"the formula {brief(text)} has no saved result; open the file in a spreadsheet program and save it"
    kind = f"a number with the decimal mark '{mark}'" if _readings(text) else "a finite number"
    return f"expected {kind}, got {brief(text) if text else 'an empty cell'}"


def _decimal_mark(texts: Iterable[str], locate: Locate, delimiter: str, warnings: list[str]) -> str:
    """The one mark under which all these cells make sense. 1,400 and 1.400 alone do not tell."""
    proof: dict[str, str] = {}
    doubtful: list[str] = []
    for text in texts:
        if "." in proof and "," not in text and text.count(".") < 2 and text.isascii():
            continue
        if "," in proof and "." not in text and text.count(",") < 2 and text.isascii():
            continue
        readings = _readings(text) if "." in text or "," in text or not text.isascii() else {}
        if len(readings) == 1:
            proof.setdefault(next(iter(readings)), text)
        elif len(set(readings.values())) > 1:
            doubtful.append(text)
        if len(proof) > 1:
            point, comma = locate(proof["."]), locate(proof[","])
            raise InputError(
                f"{comma.place}: {brief(comma.text)} needs a decimal comma, but {brief(point.text)} at {point.place} "
                "needs a decimal point; use one mark throughout"
            )
    if proof or not doubtful:
        return next(iter(proof), ".")
    for text in doubtful:
        # Programs write plain decimal points between commas and tabs; money rarely has three decimals.
        if "," in text or delimiter == ";" or _split(text)[1]:
            either = " or ".join(_readings(text).values())
            raise InputError(f"{locate(text).place}: {brief(text)} could be {either}; give --decimal . or --decimal ,")
    if delimiter != ",":
        cell = locate(doubtful[0])
        warnings.append(f"{cell.place}: {brief(cell.text)} is read with a decimal point; if not, give --decimal ,")
    return "."


def refuse_mixed_units(cells: Iterable[Cell]) -> None:
    """Costs and budgets are compared, so they must be in one currency, or all be percentages."""
    seen: dict[str, Cell] = {}
    bare = None
    for cell in cells:
        digits, unit = _split(cell.text)
        if unit:
            seen.setdefault(_SYMBOLS.get(unit, unit), cell)
        elif digits.strip("0.,-"):
            bare = bare or cell
    if "%" in seen and bare:
        seen[""] = bare
    if len(seen) > 1:
        first, second, *_ = seen.values()
        raise InputError(
            f"{second.place}: {brief(second.text)} and {brief(first.text)} at {first.place} are in different "
            + ("units; give costs and budgets alike as amounts" if "%" in seen else "currencies")
        )
