"""The search for a small counterexample to one claim."""

from __future__ import annotations

from dataclasses import dataclass, field

from counterexamples.record import Counterexample

# A function that crashes in many places keeps a counterexample for so many of them.
_CAUSES = 5


@dataclass
class Hunt:
    """How far it has come."""

    #: The known ones that no other supersedes, best first.
    front: list[Counterexample] = field(default_factory=list)
    #: Violations that were taken up.
    attempts: int = 0
    #: Shards spent on it since it last improved.
    quiet: int = 0
    #: Violations that did not happen again.
    misses: int = 0

    def learn(self, found: Counterexample) -> None:
        if not any(known.supersedes(found) and known.order != found.order for known in self.front):
            if self.improved_by(found.ties == "all", found.goods, found.cause):
                self.quiet = 0
            rest = [known for known in self.front if not found.supersedes(known)]
            self.front = sorted([found, *rest], key=lambda known: known.order)

    def improved_by(self, always: bool, goods: int, cause: str) -> bool:
        rivals = [known for known in self.front if known.cause == cause]
        if not rivals:
            return len({known.cause for known in self.front}) < _CAUSES
        return not any(known.goods <= goods and (known.ties == "all" or not always) for known in rivals)
