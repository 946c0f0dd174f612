"""The five procedures once more, from the paper's text, on plain sets and with no code of the project.

Each function returns the set of all outcomes that some tie-break allows. None stands for a stuck run.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import prod

NONE = frozenset()


def parts(goods):
    return [frozenset(part) for size in range(len(goods) + 1) for part in combinations(sorted(goods), size)]


def best(options, key):
    ranked = [(key(option), option) for option in options]
    top = max(rank for rank, _ in ranked)
    return [option for rank, option in ranked if rank == top]


def as_sets(bundles):
    if bundles is None:
        return None
    return tuple(frozenset(g for g in range(bundle.bit_length()) if bundle >> g & 1) for bundle in bundles)


class Paper:
    def __init__(self, costs, budgets, values):
        self.costs, self.budgets, self.values = costs, budgets, values
        self.goods = frozenset(range(len(costs)))
        self.v = cache(lambda i, goods: sum(values[i][g] for g in goods))
        self.affordable = cache(lambda i, goods: [part for part in parts(goods) if self.c(part) <= budgets[i]])
        self.smax = cache(lambda i, goods: best(self.affordable(i, goods), lambda part: self.v(i, part)))
        self.optima, self.procedure4 = cache(self._optima), cache(self._procedure4)

    @classmethod
    def of(cls, instance):
        return cls(instance.costs, instance.budgets, instance.values)

    def c(self, goods):
        return sum(self.costs[g] for g in goods)

    def vmax(self, i, goods):
        return self.v(i, self.smax(i, goods)[0])

    def efx_envies(self, i, own, other):
        return any(self.v(i, part - {g}) > self.v(i, own) for part in self.affordable(i, other) for g in part)

    def is_efx(self, x):
        within = all(self.c(own) <= budget for own, budget in zip(x, self.budgets))
        return within and not any(self.efx_envies(i, x[i], x[j]) for i, j in permutations(range(len(x)), 2))

    def allocations(self, agents, goods):
        if not agents:
            return [()]
        mine = self.affordable(agents[0], goods)
        return [(own, *rest) for own in mine for rest in self.allocations(agents[1:], goods - own)]

    def _optima(self, agents, goods):
        def welfare(x):
            positive = [value for value in map(self.v, agents, x) if value]
            return len(positive), prod(positive)

        return best(self.allocations(agents, goods), welfare)

    def _matchings(self, one, two, bundles):
        def joined(i, k):
            return all(self.vmax(i, bundles[k]) >= self.vmax(i, other - {g}) for other in bundles for g in other)

        return [(bundles[j], bundles[k]) for j, k in permutations(range(3), 2) if joined(one, j) and joined(two, k)]

    def _loop(self, one, two, x1, x2, removed):
        if (found := self._matchings(one, two, (x1, x2, removed))) or not x2:
            return [found]
        least = best(x2, lambda g: -self.values[one][g])
        return [end for g in least for end in self._loop(one, two, x1, x2 - {g}, removed | {g})]

    def procedure1(self, one, two, x1, x2):
        first, second = self.efx_envies(one, x1, x2), self.efx_envies(two, x2, x1)
        if not first and not second:
            return {(x1, x2)}
        if first and second:
            return set(product(self.smax(one, x2), self.smax(two, x1)))
        if second:
            return {x and x[::-1] for x in self.procedure1(two, one, x2, x1)}
        if 2 * self.v(one, x1) >= self.vmax(one, x2):
            graphs = self._loop(one, two, x1, x2, NONE)
        else:
            splits = [(part, x2 - part) for part in parts(x2)]
            fairest = best(splits, lambda split: sorted((self.vmax(one, part), len(part)) for part in split))
            graphs = [self._matchings(one, two, (x1, *split)) for split in fairest]
        outcomes = {None for matchings in graphs if not matchings}
        for matchings in filter(None, graphs):
            for a, b in best(matchings, lambda pair: (self.vmax(two, pair[1]), self.vmax(one, pair[0]))):
                outcomes |= set(product(self.smax(one, a), self.smax(two, b)))
        return outcomes

    def procedure3(self, optimum):
        """For an optimum in which everyone has a positive value."""

        def weight(s):
            return sum(Fraction(self.v(i, s[i])) / self.v(i, optimum[i]) for i in range(3)), sum(map(len, s))

        shortlists, outcomes = [], set()
        for i, budget in enumerate(self.budgets):
            within = [g for g in self.goods if self.costs[g] <= budget]
            shortlists.append(best(combinations(within, min(3, len(within))), lambda s, i=i: self.v(i, s)))
        for lists in product(*shortlists):
            allowed = [
                s
                for s in product(*([NONE, *(frozenset({g}) for g in goods)] for goods in lists))
                if len(s[0] | s[1] | s[2]) == sum(map(len, s))
                and all(
                    s[i] and self.v(i, s[i]) >= self.values[i][g] for i in range(3) for g in optimum[i] & {*lists[i]}
                )
            ]
            outcomes |= {*best(allowed, weight)}
        return outcomes

    def _trimmed(self, i, own):
        if self.c(own) * len(self.budgets) <= self.budgets[i]:
            return {own}
        sparsest = best([g for g in own if self.costs[g]], lambda g: -Fraction(self.values[i][g]) / self.costs[g])
        return {end for g in sparsest for end in self._trimmed(i, own - {g})}

    def _swapped(self, x):
        envy = [(i, j) for i, j in permutations(range(len(x)), 2) if self.vmax(i, x[j]) > self.v(i, x[i])]
        swaps = [{i: x[j], j: x[i]} for i, j in envy if (j, i) in envy]
        return {end for new in swaps for end in self._swapped(tuple(new.get(k, own) for k, own in enumerate(x)))} or {x}

    def _procedure4(self, goods):
        agents, outcomes = tuple(range(len(self.budgets))), set()
        pools = {
            NONE.union(*kept) for x in self.optima(agents, goods) for kept in product(*map(self._trimmed, agents, x))
        }
        for pool in pools:
            for x in self.allocations(agents, pool):
                if sum(map(len, x)) == len(pool) and self.is_efx(x):
                    turns = [
                        {i: x[j], j: x[k], k: x[i]}
                        for i, j, k in permutations(agents, 3)
                        if all(self.vmax(a, x[b]) > self.v(a, x[a]) for a, b in ((i, j), (j, k), (k, i)))
                    ]
                    for new in turns or [{}]:
                        outcomes |= self._swapped(tuple(new.get(i, x[i]) for i in agents))
        return outcomes

    def _round_robins(self, i, left, piles=(NONE, NONE)):
        if not left:
            return {piles}
        picks = best(left, lambda g: self.values[i][g])
        return {end for g in picks for end in self._round_robins(i, left - {g}, (piles[1], piles[0] | {g}))}

    def _last_return(self, one, two, three, x1, x3):
        for shared in self.procedure1(one, two, NONE, x1):
            if shared is None:
                yield None
                continue
            for halves in self._round_robins(three, x3):
                for kept in (x3 - half for half in best(halves, lambda half: self.v(two, half))):
                    for offer in self.smax(one, kept):
                        takes = self.v(one, shared[0]) < self.v(one, offer)
                        yield {
                            one: offer if takes else shared[0],
                            two: shared[1],
                            three: kept - offer if takes else kept,
                        }

    def procedure5(self, order, goods, poor):
        one, a, b = order
        two, three = (a, b) if poor[b] else (b, a)
        for x1 in self.smax(one, goods):
            for pair in {
                end for start in self.optima((two, three), goods - x1) for end in self.procedure1(two, three, *start)
            }:
                if pair is None:
                    yield None
                elif (poor[a] and poor[b]) or self.v(two, pair[0]) >= self.v(two, x1):
                    yield {one: x1, two: pair[0], three: pair[1]}
                else:
                    yield from self._last_return(one, two, three, x1, pair[1])

    def procedure2(self, alpha):
        """Pairs of the subroutine's allocation and the final one."""
        smallest = Paper(self.costs, [min(self.budgets)] * 3, self.values)
        orders = [o for o in permutations(range(3)) if [self.budgets[i] for i in o] == sorted(self.budgets)]
        outcomes = set()
        for optimum in self.optima((0, 1, 2), self.goods):
            for s, order in product(self.procedure3(optimum), orders):
                rest = self.goods - s[0] - s[1] - s[2]
                poor = [smallest.vmax(i, rest) < alpha * self.v(i, optimum[i]) for i in range(3)]
                unequal = poor[order[1]] or poor[order[2]]
                for x in self.procedure5(order, rest, poor) if unequal else smallest.procedure4(rest):
                    final = x and tuple(s[i] if self.v(i, s[i]) > self.v(i, x[i]) else x[i] for i in range(3))
                    outcomes.add(x and ((x[0], x[1], x[2]), final))
        return outcomes
