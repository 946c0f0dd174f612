"""Writing bundles, agents and numbers into sentences."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fairness.bundles import Bundle
from fairness.instance import Instance


def printable(text: str) -> str:
    """A user's text with control and invisible characters spelled out, so that it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Notation:
    """Writes the agents and bundles of one instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def name(self, agent: int) -> str:
        return printable(self.instance.agents[agent])

    def agent(self, agent: int) -> str:
        """An agent in a sentence: "agent 2", or "ann"."""
        name = self.name(agent)
        return f"agent {name}" if name.isdigit() else name

    def goods(self, bundle: Bundle) -> str:
        """A bundle in a sentence: "{5 × chair, piano}"."""
        return "{" + ", ".join(self.entries(bundle)) + "}" if bundle else "∅"

    def entries(self, bundle: Bundle) -> list[str]:
        """What a bundle holds, with one entry for each good or kind."""
        held = self.instance.tally(bundle).items()
        return [printable(name if number == 1 else f"{number} × {name}") for name, number in held]

    def shares(self, bundles: Iterable[Bundle], agents: Sequence[int] | None = None) -> str:
        """Who holds what; by default one bundle per agent of the instance."""
        holders = range(len(self.instance.agents)) if agents is None else agents
        return ", ".join(f"{self.agent(i)} has {self.goods(bundle)}" for i, bundle in sorted(zip(holders, bundles)))
