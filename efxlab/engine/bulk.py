"""The bulk engine: which landscapes a shard's search runs on."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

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
# A run in kinds takes ten times as long as one on few goods, so one shard in this many is most of the time.
_NEEDED = 3
# Where nothing calls for many goods, one shard in this many takes a glance at them, with as small a share of its cases.
_GLANCE = 10
# New objects between two collections. A search keeps most of its own, and Python's default cost it a tenth of its time.
_UNCOLLECTED = 30_000


@contextmanager
def _seldom_collected() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _UNCOLLECTED))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collected()
def run_bulk(
    bench: Bench, seed: str, focus: Sequence[str], starts: Sequence[Case], max_goods: int | None, registry: Registry
) -> None:
    """Fill the bench. The search aims at the `focus` claims, and may begin at `starts`.

    It turns to goods in kinds if so many were asked for, or if few cannot make one of those claims fail.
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
        needed = max_goods is not None or few.too_few(known)
        if dice.one_in(_NEEDED if needed else _GLANCE):
            runs = bench.left if needed else bench.left // _GLANCE
            many = ManyGoods(bench, source.larger, claims, max_goods, registry, runs)
            search(many, dice, source.larger.schedule, many.survey([start for start in starts if start.instance.kinds]))
    search(few, dice, source.schedule, known)
