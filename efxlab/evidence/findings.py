"""The counterexamples that a run knows of: the shipped ones, the user's, and its own."""

from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Collection
from pathlib import Path

from counterexamples.folders import SHIPPED, Archive
from counterexamples.record import Counterexample
from counterexamples.storage import check_folder
from efxlab.cli.arguments import DEFAULT_ARCHIVE


def stored(folder: Path | None, fresh: bool, ids: Collection[str] | None = None) -> dict[Path, Counterexample]:
    """The files of these claims, not yet re-checked: the shipped ones unless `fresh`, and those in `folder`."""
    folders = [*[SHIPPED] * (not fresh), folder or DEFAULT_ARCHIVE]
    entries = {path: entry for each in folders for path, entry in Archive(each).load().items()}
    return {path: entry for path, entry in entries.items() if ids is None or entry.claim in ids}


class Findings:
    def __init__(self, folder: Path | None) -> None:
        self.archive = Archive(folder or DEFAULT_ARCHIVE)
        check_folder(self.archive.folder, "--archive")
        #: Only counterexamples that have been checked in this run.
        self.known: dict[Path, Counterexample] = {}
        #: The claims that had none before.
        self.new: set[str] = set()
        #: The names of the files that this run wrote. It removes no others.
        self.written: set[str] = set()

    def of(self, id: str) -> list[tuple[Path, Counterexample]]:
        """A claim's counterexamples, best first."""
        return sorted((pair for pair in self.known.items() if pair[1].claim == id), key=lambda pair: pair[1].order)

    def offer(self, found: Counterexample) -> None:
        """Store a confirmed counterexample, unless a known one is as good. It replaces our own worse ones."""
        rivals = self.of(found.claim)
        path = self.archive.path_for(found)
        is_update = path.name in self.written and self.known.get(path, found).order >= found.order
        if not is_update and any(rival.supersedes(found) for _, rival in rivals):
            return
        if not rivals:
            self.new.add(found.claim)
        if not path.exists():
            self.written.add(path.name)
        try:
            self.known[self.archive.store(found)] = found
        except OSError:
            with contextlib.suppress(OSError):
                print(f"This counterexample could not be stored:\n{json.dumps(found.to_json())}", file=sys.stderr)
            raise
        for old, rival in rivals:
            if old != path and old.parent == path.parent and old.name in self.written and found.supersedes(rival):
                old.unlink(missing_ok=True)
                self.written.remove(old.name)
                del self.known[old]
