"""Numbers as spreadsheets show them: with a currency, grouped digits, and either decimal mark."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from fairness.errors import InputError
from fairness.exact import MAX_DIGITS, Number, brief, to_number
from fairness.files.grid import Cell

# Not NFKC, which would turn 10² into 102.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("−’\xa0\u202f\u2009", "-'   ")
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢£¤¥₠-₿֏฿￡￥￦]|zł|Kč|kr\.?|Ft|Fr\.|Rs\.?|lei|руб\.?|грн|元|円|원"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|PLN|CZK|HUF|SEK|NOK|DKK|ILS|BRL|MXN|ZAR|TRY|KRW|UAH|RUB)"
)
_AMOUNT = re.compile(rf"(?P<sign>[+-]?)(?P<before>{_CURRENCY})? *(?P<digits>.*?) *(?P<after>{_CURRENCY})?", re.DOTALL)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{group} '])(?:\d{{3}}(?P=g))*\d{{3}}|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?|\d+ ?/ ?\d+", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_AS_POINT = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def _split(text: str) -> tuple[str, str]:
    """The number and its currency."""
    match = _AMOUNT.fullmatch(text.translate(_PLAIN)) if len(text) <= 2 * MAX_DIGITS else None
    return (match["sign"] + match["digits"], match["before"] or match["after"] or "") if match else (text, "")


def _readings(text: str) -> dict[str, str]:
    """The number in plain notation, for each decimal mark under which it is one."""
    digits = _split(text)[0]
    return {mark: digits.translate(_AS_POINT[mark]) for mark, form in _PATTERNS.items() if form.fullmatch(digits)}


def is_number(text: str) -> bool:
    return text.isdigit() or bool(_readings(text))


def decimal_mark(cells: Sequence[Cell], delimiter: str, warnings: list[str]) -> str:
    """The one mark under which all these cells make sense. 1,400 and 1.400 alone do not tell."""
    proof: dict[str, Cell] = {}
    doubtful: list[Cell] = []
    for cell in cells:
        if "." in cell.text or "," in cell.text or not cell.text.isascii():
            readings = _readings(cell.text)
            if len(readings) == 1:
                proof.setdefault(next(iter(readings)), cell)
            elif len(set(readings.values())) > 1:
                doubtful.append(cell)
    if len(proof) > 1:
        point, comma = proof["."], proof[","]
        raise InputError(
            f"{comma.place}: {brief(comma.text)} needs a decimal comma, but {brief(point.text)} at {point.place} "
            "needs a decimal point; use one mark throughout"
        )
    if proof or not doubtful:
        return next(iter(proof), ".")
    for cell in doubtful:
        # Programs write plain decimal points between commas and tabs; money rarely has three decimals.
        if "," in cell.text or delimiter == ";" or _split(cell.text)[1]:
            either = " or ".join(_readings(cell.text).values())
            raise InputError(f"{cell.place}: {brief(cell.text)} could be {either}; give --decimal . or --decimal ,")
    if delimiter != ",":
        cell = doubtful[0]
        warnings.append(f"{cell.place}: {brief(cell.text)} is read with a decimal point; if not, give --decimal ,")
    return "."


def read_number(cell: Cell, mark: str) -> Number:
    if len(cell.text) > 2 * MAX_DIGITS:
        raise InputError(f"{cell.place}: a number may have at most {MAX_DIGITS} digits")
    if cell.text.isascii() and cell.text.isdigit():
        return to_number(int(cell.text), cell.place)
    readings = _readings(cell.text)
    if mark not in readings:
        kind = f"a number with the decimal mark '{mark}'" if readings else "a finite number"
        raise InputError(f"{cell.place}: expected {kind}, got {brief(cell.text) if cell.text else 'an empty cell'}")
    return to_number(readings[mark], cell.place)


def refuse_mixed_currencies(cells: Iterable[Cell]) -> None:
    seen: dict[str, Cell] = {}
    for cell in cells:
        if currency := _split(cell.text)[1]:
            seen.setdefault({"EUR": "€", "USD": "$", "US$": "$", "GBP": "£"}.get(currency, currency), cell)
    if len(seen) > 1:
        first, second, *_ = seen.values()
        raise InputError(
            f"{second.place}: {brief(second.text)} and {brief(first.text)} at {first.place} are in different currencies"
        )
