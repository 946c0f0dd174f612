"""The definitions on goods in kinds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from operator import mul

from fairness.backends.counted import boxes, splits
from fairness.backends.counted.market import Counts, Market
from fairness.backends.derived import Derived
from fairness.bundles import Bundle, Bundles
from fairness.copies import first_copies
from fairness.errors import LimitError
from fairness.exact import Number
from fairness.instance import Instance

#: What one search may spend on its next answer: about ten seconds.
MAX_STEPS = 200_000


class _Answers:
    """A search's answers, computed when first asked for and kept for the runs under other tie-breaks."""

    def __init__(self, search: Iterator[Bundles]) -> None:
        self._search = search
        self._known: list[Bundles] = []
        self._refusal: LimitError | None = None

    def __iter__(self) -> Iterator[Bundles]:
        for position in count():
            if position == len(self._known):
                if self._refusal is not None:  # the search has ended, but not because it was complete
                    raise self._refusal
                try:
                    self._known.append(next(self._search))
                except StopIteration:
                    return
                except LimitError as refusal:
                    self._refusal = refusal
                    raise
            yield self._known[position]


class CountedOracle(Derived):
    """See `fairness.backends.oracle.Oracle` for what each method answers.

    >>> shop = Instance([[1, 0], [1, 1]], counts=[900, 300])
    >>> [shop.copies(bundle) for bundle in next(CountedOracle(shop).optima([0, 1], shop.everything))]
    [(600, 0), (300, 300)]
    """

    def __init__(self, instance: Instance, steps: int = MAX_STEPS) -> None:
        assert instance.kinds is not None
        self.instance = instance
        self._one, self._market = instance.one_each, Market(instance, steps)
        self._masks = [kind.mask for kind in instance.kinds]
        self._counts: dict[Bundle, Counts] = {}
        self._answers: dict[tuple[object, ...], _Answers] = {}
        self._variants: dict[tuple[Number, ...], CountedOracle] = {}

    def _copies(self, bundle: Bundle) -> Counts:
        if bundle not in self._counts:
            self._counts[bundle] = tuple([(bundle & mask).bit_count() for mask in self._masks])
        return self._counts[bundle]

    def _dealt(self, goods: Bundle, holdings: Iterable[Counts]) -> Bundles:
        """Bundles with these numbers. Each takes the lowest copies that the earlier ones leave."""
        bundles = []
        for counts in holdings:
            bundle = 0
            for mask, number in zip(self._masks, counts):
                if number:
                    bundle |= first_copies(goods & mask, number)
            self._counts[bundle] = counts
            goods &= ~bundle
            bundles.append(bundle)
        return tuple(bundles)

    def _listed(self, search: Callable[..., Iterator[list[Counts]]], goods: Bundle, *who: object) -> Iterator[Bundles]:
        question = search, goods, who
        if question not in self._answers:
            found = search(self._market, *who, self._copies(goods))
            self._answers[question] = _Answers(self._dealt(goods, holdings) for holdings in found)
        return iter(self._answers[question])

    def with_budgets(self, budgets: Sequence[Number]) -> CountedOracle:
        budgets = tuple(budgets)
        if budgets == self.instance.budgets:
            return self
        if budgets not in self._variants:
            self._variants[budgets] = CountedOracle(self.instance.with_budgets(budgets), self._market.steps)
        return self._variants[budgets]

    def cost(self, bundle: Bundle) -> Number:
        total: Number = sum(map(mul, self._one.costs, self._copies(bundle)))
        return total

    def value(self, agent: int, bundle: Bundle) -> Number:
        total: Number = sum(map(mul, self._one.values[agent], self._copies(bundle)))
        return total

    def vmax(self, agent: int, bundle: Bundle) -> Number:
        _, best = self._market.pack(agent, self._copies(bundle), self._market.budgets[agent])
        total: Number = sum(map(mul, self._one.values[agent], best))
        return total

    def best_subsets(self, agent: int, bundle: Bundle) -> Iterator[Bundle]:
        """The default is the whole bundle whenever she can afford it."""
        whole = self.cost(bundle) <= self.instance.budgets[agent]
        if whole:
            yield bundle
        yield from (part for (part,) in self.optima((agent,), bundle) if not whole or part != bundle)

    def _best_less_one(self, agent: int, bundle: Bundle, its_best: bool) -> tuple[Bundle, Bundle]:
        """The affordable subset that is worth most without one good, or without `its_best`; and that good."""
        market, stock = self._market, self._copies(bundle)
        row, record, witness = market.values[agent], -1, None
        for lost, cost in enumerate(market.costs):
            if stock[lost] and cost <= market.budgets[agent]:
                rest = [0 if its_best and value > row[lost] else n for n, value in zip(stock, row)]
                rest[lost] -= 1
                value, kept = market.pack(agent, tuple(rest), market.budgets[agent] - cost)
                if value > record:
                    record, witness = value, (kept, lost)
        if witness is None:
            return 0, 0
        (subset,) = self._dealt(bundle, [witness[0]])
        good = first_copies(bundle & ~subset & self._masks[witness[1]], 1)
        return subset | good, good

    def efx_witness(self, agent: int, bundle: Bundle) -> tuple[Bundle, Bundle]:
        if bundle and self.cost(bundle) <= self.instance.budgets[agent]:
            held = [k for k, number in enumerate(self._copies(bundle)) if number]
            return bundle, first_copies(bundle & self._masks[min(held, key=self._market.values[agent].__getitem__)], 1)
        return self._best_less_one(agent, bundle, its_best=False)

    def efx_threshold(self, agent: int, bundle: Bundle) -> Number:
        subset, good = self.efx_witness(agent, bundle)
        return self.value(agent, subset & ~good)

    def ef1_threshold(self, agent: int, bundle: Bundle) -> Number:
        subset, good = self._best_less_one(agent, bundle, its_best=True)
        return self.value(agent, subset & ~good)

    def leximin_splits(self, agent: int, bundle: Bundle) -> Iterator[Bundles]:
        return self._listed(splits.leximin_splits, bundle, agent)

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        return self._listed(boxes.optima, goods, tuple(agents))

    def complete_efx(self, goods: Bundle) -> Iterator[Bundles]:
        return self._listed(splits.complete_efx, goods)

    def improvement(self, bundles: Bundles) -> Bundles | None:
        everything = self.instance.everything
        better = boxes.improvement(self._market, list(map(self._copies, bundles)), self._copies(everything))
        return None if better is None else self._dealt(everything, better)
