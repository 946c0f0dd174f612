"""How the engine tells of its progress. It never prints."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from efxlab.engine.run import Run
    from efxlab.evidence.worst import Worst


class Observer:
    """Ignores all that it is told. Override a method to watch a run."""

    def begin(self, run: Run) -> None:
        """The first stage is about to start."""

    def show(self, stage: str) -> None:
        """Called a few times a second, with what the run is doing."""

    def descend(self, worst: Worst, stage: str) -> None:
        """In place of `begin` and `show` during `worst`, with its results so far."""

    def warn(self, message: str) -> None:
        """Something that cannot wait for the results."""

    def end(self) -> None:
        """The last stage has ended, in whatever way."""
