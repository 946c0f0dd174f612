"""The bulk engine: which landscapes a shard's search runs on."""

from __future__ import annotations

from collections.abc import Sequence

from efxlab.engine.bench import Bench
from efxlab.engine.landscapes import FewGoods, ManyGoods
from properties.registry import Registry
from strategies.case import Case
from strategies.dice import RandomDice
from strategies.map_elites import search

# A batch is built whole before any of it is tested, so the first ones are small: a blatant fault shows at once.
_OPENING = (2, 4, 8, 16, 32)
# The neighbours that are tried of each start.
_AROUND = 4
# The odds that a shard turns to goods in kinds where so many goods were asked for.
_ASKED = 2
# The same, where they were not. Such a shard takes several times as long.
_UNASKED = 16
# The same, where few goods are too few. That comes to most of the time.
_NEEDED = 3


def run_bulk(
    bench: Bench, seed: str, focus: Sequence[str], starts: Sequence[Case], max_goods: int | None, registry: Registry
) -> None:
    """Fill the bench. The search aims at the `focus` claims, and may begin at `starts`.

    It turns to goods in kinds if few goods cannot make one of them fail, and otherwise now and then.
    """
    source, dice = bench.subject.source, RandomDice(seed)
    claims = [registry[id] for id in focus]
    if limits := [claim.goods for claim in claims if claim.goods is not None]:
        max_goods = max(limits) if max_goods is None else min(max_goods, max(limits))
    few = FewGoods(bench, source, claims, max_goods)
    plain = [start for start in starts if not start.instance.kinds]
    around = [source.move(dice, start, few.max_goods, bench.domain) for start in plain for _ in range(_AROUND)]
    known = few.survey([*plain, *around])
    for count in _OPENING:
        known += few.built(dice, count)
    if source.larger and (source.grows if max_goods is None else max_goods > source.sizes[-1]):
        by_chance = dice.one_in(_UNASKED if max_goods is None else _ASKED)
        if by_chance or (few.too_few(known) and dice.one_in(_NEEDED)):
            many = ManyGoods(bench, source.larger, claims, max_goods, registry)
            search(many, dice, source.larger.schedule, many.survey([start for start in starts if start.instance.kinds]))
    search(few, dice, source.schedule, known)
