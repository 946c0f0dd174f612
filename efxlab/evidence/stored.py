"""Reading the JSON files that runs write for later: results and campaign state."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from fairness.errors import InputError

#: The results of the long run that the shipped archive comes from.
RECORDED = Path(__file__).with_name("recorded.json")


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a finite number")


def read_json(path: Path) -> dict[str, Any]:
    """An object, in any Unicode encoding: a shell on Windows saves `--json` output as UTF-16."""
    try:
        data = json.loads(path.read_bytes(), parse_constant=_refuse_constant)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: top level: expected an object")
    return data


def recorded_rows() -> dict[str, dict[str, Any]]:
    """Each claim's entry in the recorded run."""
    return {row["id"]: row for row in read_json(RECORDED)["claims"]}
