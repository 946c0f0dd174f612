"""An allocation for people and for programs: the display that `solve` and `check` share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Context, Decimal

from rich.table import Table

from efxlab.cli.terminal import table
from fairness import Allocation, Envy
from fairness.exact import Number, number_to_json
from fairness.notation import printable

# Longer lists are cut short in sentences; --json has them whole.
_MAX_GOODS = 12
_MAX_SENTENCES = 20


def shown(number: Number) -> str:
    """Exactly: as a decimal where there is one, and otherwise as a fraction."""
    digits = number.denominator.bit_length()
    if number.denominator == 1 or 10**digits % number.denominator:
        return str(number)
    context = Context(prec=number.numerator.bit_length() + digits)
    return f"{context.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"


def who(agent: str) -> str:
    return f"agent {agent}" if agent.isdigit() else printable(agent)


def listed(goods: Sequence[str]) -> str:
    more = f" and {len(goods) - _MAX_GOODS} more" if len(goods) > _MAX_GOODS else ""
    return "{" + ", ".join(map(printable, goods[:_MAX_GOODS])) + more + "}"


def at_most_a_page(sentences: Iterable[str], count: int) -> Iterator[str]:
    for _, sentence in zip(range(_MAX_SENTENCES), sentences):
        yield f"  {sentence}"
    if count > _MAX_SENTENCES:
        yield f"  … and {count - _MAX_SENTENCES} more; --json lists them all."


def bundles_table(allocation: Allocation) -> Table:
    instance = allocation.instance
    priced = any(instance.costs) or any(instance.budgets)
    grid = table("agent", "bundle", *(("cost", "budget") if priced else ()), "value", right=(2, 3, 4))
    for agent, goods in allocation.items():
        money = (instance.cost(goods), instance.budget(agent)) if priced else ()
        numbers = map(shown, (*money, instance.value(agent, goods)))
        grid.add_row(printable(agent), ", ".join(map(printable, goods)) or "nothing", *numbers)
    return grid


def unallocated_line(allocation: Allocation) -> str:
    return f"Unallocated: {', '.join(map(printable, allocation.unallocated)) or 'nothing'}."


def envy_sentence(envy: Envy) -> str:
    """A witness against EF, EF1 or EFx."""
    worth = f"worth {shown(envy.other_value)} to her, more than her own {shown(envy.own_value)}"
    lead = f"{who(envy.agent)} can afford {listed(envy.subset)} from the bundle of {who(envy.toward)}"
    if envy.good is None:
        return f"{lead}: {worth}."
    best = ", the best of them," if envy.notion == "ef1" else ""
    return f"{lead}; without {listed([envy.good])}{best} that is still {worth}."


def envy_to_json(envy: Envy) -> dict[str, object]:
    return {
        "notion": envy.notion,
        "agent": envy.agent,
        "toward": envy.toward,
        "subset": list(envy.subset),
        "good": envy.good,
        "own_value": number_to_json(envy.own_value),
        "other_value": number_to_json(envy.other_value),
    }
