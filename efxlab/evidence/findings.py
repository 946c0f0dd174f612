"""The counterexamples that a run knows of: the shipped ones, the user's, and its own."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection
from pathlib import Path

from counterexamples.folders import SHIPPED, Archive
from counterexamples.record import Counterexample
from counterexamples.storage import check_folder
from efxlab.options import DEFAULT_ARCHIVE


def scanned(folder: Path | None, fresh: bool) -> tuple[dict[Path, Counterexample], dict[Path, str]]:
    """The files in `folder`, and the shipped ones unless `fresh`: those that can be read, and why the rest cannot."""
    shipped, broken = ({}, {}) if fresh else Archive(SHIPPED).scan()
    readable, damaged = Archive(folder or DEFAULT_ARCHIVE).scan()
    return shipped | readable, broken | damaged


def stored(folder: Path | None, fresh: bool, ids: Collection[str] | None = None) -> dict[Path, Counterexample]:
    """The readable files of these claims, not yet re-checked."""
    return {path: entry for path, entry in scanned(folder, fresh)[0].items() if ids is None or entry.claim in ids}


class Findings:
    """Keeps the best counterexamples of each claim in a folder. `warn` gets one that could not be written."""

    def __init__(self, folder: Path | None, warn: Callable[[str], None] = lambda _: None) -> None:
        self._warn = warn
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
            self._warn(f"this counterexample could not be stored: {json.dumps(found.to_json())}")
            raise
        for old, rival in rivals:
            if old != path and old.parent == path.parent and old.name in self.written and found.supersedes(rival):
                old.unlink(missing_ok=True)
                self.written.remove(old.name)
                del self.known[old]
