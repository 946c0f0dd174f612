"""Where the cases for a user's algorithm or claim come from."""

from __future__ import annotations

from dataclasses import replace

from strategies.case import Case
from strategies.dice import Dice
from strategies.domains import EVERYWHERE, Domain
from strategies.general import allocated_market
from strategies.moves import move
from strategies.sources import Source, markets, markets_in_kinds
from strategies.tight import tight_market

# Unless told otherwise. Beyond this, one maximum Nash welfare takes as long as a hundred small cases.
_MOST_GOODS = 10
# Beyond this a claim is tested on goods in kinds. An algorithm has to see each copy, and gets few such cases.
_PLAIN_GOODS = 12
# The sizes between the ends that are tried, so that a limit of thousands makes no long table.
_STEPS = 12


def _sizes(agents: int, most: int) -> tuple[int, ...]:
    """Crashes show on the fewest goods, and the lowest ratios tend to need the most. But those are slow if many."""
    least, usual = min(agents + 1, most), min(most, _PLAIN_GOODS)
    between = [least + (usual - least) * step // _STEPS for step in range(_STEPS + 1)]
    beyond = [round(usual * (most / usual) ** (step / _STEPS)) for step in range(1, _STEPS)] if most > usual else []
    return tuple(sorted([*range(least), *between * 2, *beyond, *[most] * (1 if beyond else _STEPS // 2)]))


def narrowed(source: Source, agents: int | None, domain: Domain, goods: int | None) -> Source:
    """The source for this many agents, inside the domain and up to this many goods. None leaves a size as it is."""
    if agents is None and not domain and goods is None:
        return source
    plain = source.build if agents is None else markets(agents).build

    def build(dice: Dice, count: int) -> Case:
        if source.allocated:
            return domain.project(plain(dice, count) if agents is None else allocated_market(dice, agents, count))
        if dice.one_in(3):
            return domain.project(plain(dice, count))
        return domain.project(tight_market(dice, agents or len(plain(dice, count).instance.agents), count))

    def neighbour(dice: Dice, case: Case, max_goods: int, within: Domain) -> Case:
        if case.bundles is None and case.instance.size and dice.one_in(2):
            return move(dice, case, max_goods, within)
        return source.move(dice, case, max_goods, within)

    larger = source.larger if agents is None else markets_in_kinds(agents, allocated=source.allocated)
    sizes = source.sizes if goods is None else _sizes(agents or 2, min(goods, _PLAIN_GOODS) if larger else goods)
    return replace(source, build=build, sizes=sizes, sampled=(), move=neighbour, larger=larger)


def tight_markets(agents: int, domain: Domain = EVERYWHERE, goods: int | None = None) -> Source:
    """Instances of up to this many goods inside the domain, mostly with ties and near-ties.

    >>> sorted(set(tight_markets(3, goods=5).sizes))
    [0, 1, 2, 3, 4, 5]
    """
    most = min(max(7, 2 * agents + 2), _MOST_GOODS) if goods is None else goods
    return replace(narrowed(markets(agents), agents, domain, most), sizes=_sizes(agents, most), larger=None)
