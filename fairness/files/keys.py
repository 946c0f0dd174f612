"""The top-level keys of a JSON instance file. None that could change the answer is passed over."""

from __future__ import annotations

import difflib
import re
from typing import Any

from fairness.errors import InputError
from fairness.exact import brief
from fairness.foreign import unmodelled
from fairness.parameters import PARAMETER_KEYS

_MODELLED = ("valuations", "costs", "budgets", "counts", "allocation")
_HARMLESS = re.compile(r"name|id|title|description|source|(comment|note|remark)s?|\$schema|_.*", re.DOTALL)
_CONSTRAINT = re.compile("capacit|conflict|entitle|weight|categor|quota|constraint|copies|quantit")


def is_ours(extras: dict[str, Any]) -> bool:
    """Whether efxlab wrote the file, whose other keys are then for the command that reads it."""
    return "format" in extras or "claim" in extras


def sort_keys(data: object) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys that make up the instance and its allocation, in lower case, and the other keys."""
    if not isinstance(data, dict):
        raise InputError(f"top level: expected an object with the key 'valuations', got {brief(data)}")
    modelled: dict[str, Any] = {}
    extras: dict[str, Any] = {}
    for key, item in data.items():
        plain = key.strip().lower()
        if plain in modelled:
            raise InputError(f"{plain}: this key is given twice")
        if plain in _MODELLED:
            modelled[plain] = item
        else:
            extras[key] = item
    if constraints := [key for key in extras if _CONSTRAINT.search(key.lower()) and extras[key] not in (None, [], {})]:
        raise unmodelled(", ".join(map(brief, constraints[:5])))
    for key in extras:
        _refuse_stray(key, [name for name in _MODELLED if name not in modelled], is_ours(extras))
    if modelled.get("valuations") is None:
        raise InputError("top level: the key 'valuations' is missing")
    return modelled, extras


def _refuse_stray(key: str, missing: list[str], ours: bool) -> None:
    plain = key.strip().lower()[:50]
    if plain in PARAMETER_KEYS or _HARMLESS.fullmatch(plain) or _CONSTRAINT.search(plain):
        return
    twins = [name for name in _MODELLED if name.rstrip("s") == plain.rstrip("s")]
    meant = twins or difflib.get_close_matches(plain, missing, 1, 0.8 if ours else 0.6)
    if meant:
        raise InputError(f"unknown key {brief(key)}; did you mean '{meant[0]}'?")
    if not ours:
        raise InputError(f"unknown key {brief(key)}; expected {', '.join(_MODELLED)}, or a remark that starts with _")
