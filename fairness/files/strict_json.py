"""JSON read exactly, refusing what the standard parser lets through."""

from __future__ import annotations

import json
import re
from decimal import Decimal
from typing import Any, NamedTuple

from fairness.errors import InputError
from fairness.exact import MAX_DIGITS, brief
from fairness.files.text import decode
from fairness.shapes import MAX_VALUES

# Our own files nest five deep.
MAX_DEPTH = 50
_MAX_ENTRIES = 2 * MAX_VALUES

_TOO_DEEP = f"lists and objects may be nested at most {MAX_DEPTH} deep"
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Fault(NamedTuple):
    """Stands in for a bad value, because the parser's hooks do not know where they are."""

    cause: str


_TOO_LONG = _Fault(f"a number may have at most {MAX_DIGITS} digits")


def parse_json(data: bytes | str, name: str) -> Any:
    """One JSON document, with `Decimal` for every number that is not an integer.

    Repeated keys, NaN, lone surrogates and excessive size, depth or digits raise an `InputError`
    that begins with `name`.
    """
    try:
        return parse_text(decode(data, None, []))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def parse_text(text: str) -> Any:
    if text.count(",") > _MAX_ENTRIES:
        raise InputError(f"a JSON file may have at most {_MAX_ENTRIES:,} entries")
    try:
        data = json.loads(
            text,
            object_pairs_hook=_object,
            parse_int=lambda digits: int(digits) if len(digits) <= MAX_DIGITS else _TOO_LONG,
            parse_float=_decimal,
            parse_constant=lambda word: _Fault(f"expected a finite number, got {word}"),
        )
    except json.JSONDecodeError as error:
        raise _syntax_error(text, error.pos) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    _inspect(data, ())
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, item in pairs:
        found[key] = _Fault("this key is given twice") if key in found else item
    return found


def _decimal(digits: str) -> Decimal | _Fault:
    if len(digits) < MAX_DIGITS and "e" not in digits and "E" not in digits:
        return Decimal(digits)
    exponent = digits.lower().partition("e")[2]
    if len(digits) > 2 * MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
        return _TOO_LONG
    return Decimal(digits)


def _syntax_error(text: str, at: int) -> InputError:
    """Told from the text alone: Python's versions differ in their words, and in whether they point at a last comma."""
    before, rest = text[:at].rstrip(), text[at:].lstrip()
    if before.endswith(",") and rest.startswith(("]", "}")):
        at = len(before) - 1
    if re.match(r",\s*[]}]", text[at:]):
        cause = "it allows no comma after the last item"
    elif not rest or (rest[0] == '"' and rest.count('"') == 1):
        cause = "the text ends too early"
    elif rest.startswith(("//", "/*", "#")):
        cause = "it allows no comments"
    elif rest[0] in "'‘’“”":
        cause = 'it needs straight double quotes (")'
    elif text[at] < " ":
        cause = "a quotation is not closed, or holds a line break or a tab"
    elif backslash := re.search(r"\\u?$", text[: at + 1][-2:]):
        at += 1 - len(backslash[0])
        cause = "a backslash must be doubled"
    else:
        cause = f"did not expect {brief(rest.split()[0][:20])}; look for a missing comma, colon, quote or bracket"
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return InputError(f"line {line}, column {column}: not valid JSON: {cause}")


def _inspect(item: object, path: tuple[str | int, ...]) -> None:
    if isinstance(item, _Fault):
        raise _error(path, item.cause)
    if isinstance(item, str) and _SURROGATE.search(item):
        raise _error(path, f"{brief(item)} holds a lone surrogate, which is not text")
    if isinstance(item, dict | list):
        if len(path) >= MAX_DEPTH:
            raise _error(path[:2], _TOO_DEEP)
        for key, inner in item.items() if isinstance(item, dict) else enumerate(item):
            if isinstance(key, str) and not key.isascii():
                _inspect(key, path)
            if type(inner) is not int and type(inner) is not Decimal:
                _inspect(inner, (*path, key))


def _error(path: tuple[str | int, ...], cause: str) -> InputError:
    place = "".join(f"[{brief(key)}]" if isinstance(key, str) else f"[entry {key + 1}]" for key in path)
    place = re.sub(r"^\['(\w+)'\]", r"\1", place)
    return InputError(f"{place or 'top level'}: {cause}")
