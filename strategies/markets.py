"""Where the cases for a user's algorithm come from."""

from __future__ import annotations

from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import EVERYWHERE, Domain
from strategies.sources import Source, markets
from strategies.tight import tight_market

# Unless told otherwise. Beyond this, one maximum Nash welfare takes as long as a hundred small cases.
_MOST_GOODS = 10
# The sizes between the ends that are tried, so that a limit of thousands makes no long table.
_STEPS = 12


def tight_markets(agents: int, domain: Domain = EVERYWHERE, goods: int | None = None) -> Source:
    """Instances of up to this many goods inside the domain, mostly with ties and near-ties.

    >>> sorted(set(tight_markets(3, goods=5).sizes))
    [0, 1, 2, 3, 4, 5]
    """
    most = min(max(7, 2 * agents + 2), _MOST_GOODS) if goods is None else goods
    corners = markets(agents)

    def build(dice: Dice, count: int) -> Case:
        return domain.project(corners.build(dice, count) if dice.one_in(3) else tight_market(dice, agents, count))

    # Crashes show on the fewest goods, and the lowest ratios tend to need the most.
    least = min(agents + 1, most)
    between = [least + (most - least) * step // _STEPS for step in range(_STEPS + 1)]
    sizes = sorted([*range(least), *between * 2, *[most] * (_STEPS // 2)])
    return Source(f"instances of {agents} agents", build, tuple(sizes), pace=1000)
