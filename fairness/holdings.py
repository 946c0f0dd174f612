"""Checking the bundles that callers and files give us, and turning them into bit masks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from fairness.bundles import Bundle, Bundles, bundle_of, lowest
from fairness.errors import InputError
from fairness.exact import brief
from fairness.kinds import Kind, copy_names
from fairness.shapes import by_name, whole_number


def read_bundles(raw: object, agents: Sequence[str], goods: Sequence[str], kinds: Sequence[Kind] | None) -> Bundles:
    """One bundle for each agent, from a mapping or a list of what they hold."""
    given = by_name(raw, "allocation", agents, "agent")
    if kinds is not None:
        return Stock(kinds).hand_out({f"allocation[{agent!r}]: ": given.get(agent, ()) for agent in agents})
    bundles = dict.fromkeys(agents, 0)
    numbers = {good: g for g, good in enumerate(goods)}
    owners: dict[str, str] = {}
    for agent, held in given.items():
        place = f"allocation[{brief(agent)}]: "
        for good in _listed(held, place, "a list of goods"):
            if good not in numbers:
                raise InputError(f"{place}unknown good {brief(good)}")
            if good in owners:
                raise InputError(f"{place}good {brief(good)} is given twice (also to {brief(owners[good])})")
            owners[good] = agent
            bundles[agent] |= 1 << numbers[good]
    return tuple(bundles.values())


def _listed(held: object, place: str, expected: str) -> Iterable[str]:
    if isinstance(held, str | bytes | Mapping) or not isinstance(held, Iterable):
        raise InputError(f"{place}expected {expected}, got {brief(held)}")
    return map(str, held)


class Stock:
    """The copies of each kind that are still to be handed out."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self.kinds = {kind.name: kind for kind in kinds}
        self.taken: Bundle = 0

    def hand_out(self, holdings: Mapping[str, object]) -> Bundles:
        """Disjoint bundles. Each holding stands under the words that begin an error about it."""
        wanted = {place: self._numbers(held, place) for place, held in holdings.items()}
        # Copies that are asked for by their own names go first, so that a kind's name gets one of the others.
        named = [self._named_copies(numbers, place) for place, numbers in wanted.items()]
        return tuple(own | self._any_copies(numbers, place) for own, (place, numbers) in zip(named, wanted.items()))

    @staticmethod
    def _numbers(held: object, place: str) -> Mapping[str, int]:
        if isinstance(held, Mapping):
            return {str(name): whole_number(raw, f"{place}{brief(name)}", 0) for name, raw in held.items()}
        return Counter(_listed(held, place, "a mapping from goods to numbers, or a list of goods"))

    @cached_property
    def _copy_numbers(self) -> dict[str, int]:
        return {name: g for g, name in enumerate(copy_names(list(self.kinds.values())))}

    def _named_copies(self, numbers: Mapping[str, int], place: str) -> Bundle:
        goods = []
        for name, number in numbers.items():
            if name in self.kinds:
                continue
            if name not in self._copy_numbers:
                raise InputError(f"{place}unknown good {brief(name)}")
            if number > 1:
                raise InputError(f"{place}good {brief(name)} is given twice")
            if number:
                goods.append(self._copy_numbers[name])
        bundle = bundle_of(goods)
        if twice := bundle & self.taken:
            raise InputError(f"{place}good {brief(list(self._copy_numbers)[twice.bit_length() - 1])} is given twice")
        self.taken |= bundle
        return bundle

    def _any_copies(self, numbers: Mapping[str, int], place: str) -> Bundle:
        bundle = 0
        for name, number in numbers.items():
            if number and (kind := self.kinds.get(name)):
                free = (kind.mask & ~self.taken) >> kind.first
                if (excess := number - free.bit_count()) > 0:
                    raise InputError(
                        f"{place}{brief(kind.count + excess)} copies of {brief(name)} are given in all, "
                        f"but its count is {kind.count}"
                    )
                bundle |= lowest(free, number) << kind.first
        self.taken |= bundle
        return bundle
