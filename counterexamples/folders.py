"""A folder of counterexamples, one file each.

A file's name comes from its contents, so any number of processes can write to one folder without a lock.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
from pathlib import Path
from typing import Any

from counterexamples.order import fingerprint
from counterexamples.record import Counterexample, read_counterexample
from counterexamples.storage import write_atomically
from fairness.errors import InputError

#: The counterexamples that come with the package.
SHIPPED = Path(__file__).with_name("archive")
#: A campaign's own files, which may lie among its findings.
STATE_FILE, RESULTS_FILE = "campaign.json", "results.json"


def readable_json(data: dict[str, Any]) -> str:
    """One line per key, and per agent or choice."""

    def flat(item: object) -> str:
        return json.dumps(item, ensure_ascii=False)

    def field(key: str, item: Any) -> str:
        if key == "valuations":
            return "{\n" + ",\n".join(f"    {flat(agent)}: {flat(row)}" for agent, row in item.items()) + "\n  }"
        if key == "choices" and item:
            return "[\n" + ",\n".join(f"    {flat(choice)}" for choice in item) + "\n  ]"
        return flat(item)

    return "{\n" + ",\n".join(f"  {flat(key)}: {field(key, item)}" for key, item in data.items()) + "\n}\n"


def _read_if_present(path: Path) -> Counterexample | None:
    """Another campaign may remove a file at any moment, when it has stored a better one."""
    try:
        return read_counterexample(path)
    except InputError:
        if os.path.lexists(path):
            raise
        return None


class Archive:
    """The counterexamples in one folder; by default those that ship with efxlab."""

    def __init__(self, folder: str | Path = SHIPPED) -> None:
        self.folder = Path(folder)

    def scan(self) -> tuple[dict[Path, Counterexample], dict[Path, str]]:
        """The files that can be read, by path; and for each of the others, what is wrong with it."""
        readable, damaged = {}, {}
        for path in sorted(self.folder.glob("*.json")):
            try:
                if path.name not in (STATE_FILE, RESULTS_FILE) and path.name[0] != ".":
                    readable[path] = _read_if_present(path)
            except InputError as error:
                damaged[path] = str(error)
        return {path: found for path, found in readable.items() if found}, damaged

    def load(self) -> dict[Path, Counterexample]:
        """Every file, by path. One that cannot be read is an `InputError`."""
        readable, damaged = self.scan()
        for problem in damaged.values():
            raise InputError(problem)
        return readable

    def path_for(self, counterexample: Counterexample) -> Path:
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", counterexample.claim).strip("-")[:80]
        return self.folder / f"{stem or 'claim'}-{fingerprint(counterexample.case, counterexample.claim)}.json"

    def store(self, counterexample: Counterexample) -> Path:
        """Write it. It takes the place of a copy that differs only in names or units, unless that is simpler."""
        path = self.path_for(counterexample)
        for other in self.folder.glob(f"{path.stem.rpartition('-')[0]}-{'[0-9a-f]' * 12}.json"):
            with contextlib.suppress(InputError):  # an earlier release may have given the copy another name
                if (copy := _read_if_present(other)) and self.path_for(copy) == self.path_for(counterexample):
                    path = other
        if counterexample.order <= (_read_if_present(path) or counterexample).order:
            write_atomically(path, readable_json(counterexample.to_json()))
        return path
