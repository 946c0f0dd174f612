"""A folder of counterexamples, one file each.

A file's name comes from its contents, so any number of processes can write to one folder without a lock.
"""

from __future__ import annotations

import json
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


class Archive:
    def __init__(self, folder: str | Path = SHIPPED) -> None:
        self.folder = Path(folder)

    def load(self) -> dict[Path, Counterexample]:
        """Every file, by path. One that cannot be read is an `InputError`."""
        entries = {}
        for path in sorted(self.folder.glob("*.json")):
            try:
                if path.name not in (STATE_FILE, RESULTS_FILE) and not path.name.startswith("."):
                    entries[path] = read_counterexample(path)
            except InputError:
                if path.exists() or path.is_symlink():  # otherwise another campaign has just replaced it
                    raise
        return entries

    def path_for(self, counterexample: Counterexample) -> Path:
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", counterexample.claim).strip("-")[:80]
        return self.folder / f"{stem or 'claim'}-{fingerprint(counterexample.case, counterexample.claim)}.json"

    def store(self, counterexample: Counterexample) -> Path:
        """Write it. It takes the place of a copy that differs only in names or units, unless that is simpler."""
        path = self.path_for(counterexample)
        if not path.exists() or counterexample.order <= read_counterexample(path).order:
            write_atomically(path, readable_json(counterexample.to_json()))
        return path
