"""Mutating a builder's draws instead of its case, so that whatever the builder ties together stays so."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from strategies.dice import Dice

# A draw with more outcomes than this is taken for an amount, and not for a choice among alternatives.
_CHOICES = 8


class Draw(NamedTuple):
    """One throw: the outcome, counted from 0, among so many."""

    outcome: int
    outcomes: int


Tape: TypeAlias = tuple[Draw, ...]


class TapeDice(Dice):
    """Plays a tape, goes on with other dice at its end, and records all of it in `drawn`.

    Where a range differs from the recorded one, the outcome keeps its place within it.

    >>> from strategies.dice import RandomDice
    >>> dice = TapeDice((Draw(3, 10), Draw(1, 2)), RandomDice(0))
    >>> dice.integer(1, 10), dice.integer(0, 99)
    (4, 75)
    """

    def __init__(self, tape: Tape, rest: Dice) -> None:
        self._tape, self._rest = tape, rest
        self.drawn: list[Draw] = []

    def integer(self, low: int, high: int) -> int:
        outcomes = high - low + 1
        if len(self.drawn) < len(self._tape):
            old = self._tape[len(self.drawn)]
            outcome = (2 * old.outcome + 1) * outcomes // (2 * old.outcomes)
        else:
            outcome = self._rest.integer(0, outcomes - 1)
        self.drawn.append(Draw(outcome, outcomes))
        return low + outcome


def spliced(dice: Dice, tape: Tape) -> Tape:
    """The tape with a few draws changed: by one, to anything, or in proportion. Wider draws are picked more often."""
    draws = list(tape)
    places = [place for place, draw in enumerate(tape) for _ in range((draw.outcomes - 1).bit_length())]
    if not places:
        return tape
    style, sixteenths = dice.integer(0, 3), dice.integer(6, 28)
    for place in {dice.pick(places) for _ in range(4 if style == 0 else dice.pick((1, 1, 2)))}:
        outcome, outcomes = draws[place]
        if style == 0:
            outcome = min(outcomes - 1, (outcome * sixteenths + 8) // 16) if outcomes > _CHOICES else outcome
        else:
            reach = 1 + outcomes // 32 if style == 1 else outcomes - 1
            outcome = (outcome + dice.pick((-1, 1)) * dice.integer(1, reach)) % outcomes
        draws[place] = Draw(outcome, outcomes)
    return tuple(draws)
