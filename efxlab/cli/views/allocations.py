"""An allocation and its audit, for people and for programs: the display that `solve` and `check` share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Context, Decimal

from rich.table import Table

from efxlab.cli.terminal import table
from efxlab.evidence.status import Status
from fairness import Allocation, Envy, Instance
from fairness.bundles import Bundle, union
from fairness.exact import Number, number_to_json
from fairness.files import bundle_to_json
from fairness.lots import total
from fairness.notation import Notation, printable
from fairness.notions import Notion, Violation
from fairness.solving.audit import Finding

# Longer lists are cut short in sentences; --json has them whole.
_MAX_GOODS = 12
_MAX_SENTENCES = 20
_TITLES = {"feasible": "Feasible", "charity": "Nobody envies the unallocated goods"}
_WORDS = {True: "yes", False: "no", None: "unknown"}


def shown(number: Number) -> str:
    """Exactly: as a decimal where there is one, and otherwise as a fraction."""
    digits = number.denominator.bit_length()
    if number.denominator == 1 or 10**digits % number.denominator:
        return str(number)
    context = Context(prec=number.numerator.bit_length() + digits)
    return f"{context.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"


def who(agent: str) -> str:
    return f"agent {agent}" if agent.isdigit() else printable(agent)


def listed(goods: Sequence[str] | Mapping[str, int]) -> str:
    """Goods, or kinds with their numbers, in a sentence."""
    held = goods.items() if isinstance(goods, Mapping) else ((good, 1) for good in goods)
    entries = [good if number == 1 else f"{number} × {good}" for good, number in held]
    more = f" and {len(entries) - _MAX_GOODS} more" if len(entries) > _MAX_GOODS else ""
    return "{" + ", ".join(map(printable, entries[:_MAX_GOODS])) + more + "}"


def at_most_a_page(sentences: Iterable[str], count: int) -> Iterator[str]:
    for _, sentence in zip(range(_MAX_SENTENCES), sentences):
        yield f"  {sentence}"
    if count > _MAX_SENTENCES:
        yield f"  … and {count - _MAX_SENTENCES} more; --json lists them all."


def _contents(instance: Instance, bundle: Bundle) -> str:
    return ", ".join(Notation(instance).entries(bundle)) or "nothing"


def _unallocated(allocation: Allocation) -> Bundle:
    return allocation.instance.everything & ~union(allocation.bundles)


def _values(allocation: Allocation) -> list[Number]:
    instance = allocation.instance
    return [total(instance, row, bundle) for row, bundle in zip(instance.one_each.values, allocation.bundles)]


def bundles_table(allocation: Allocation) -> Table:
    instance = allocation.instance
    grid = table("agent", "bundle", *(("cost", "budget") if instance.budgeted else ()), "value", right=(2, 3, 4))
    for agent, bundle, budget, value in zip(instance.agents, allocation.bundles, instance.budgets, _values(allocation)):
        money = (total(instance, instance.one_each.costs, bundle), budget) if instance.budgeted else ()
        grid.add_row(printable(agent), _contents(instance, bundle), *map(shown, (*money, value)))
    return grid


def unallocated_line(allocation: Allocation) -> str:
    return f"Unallocated: {_contents(allocation.instance, _unallocated(allocation))}."


def holdings_to_json(allocation: Allocation) -> dict[str, object]:
    """Each agent's value, and the goods that nobody has."""
    return {
        "values": dict(zip(allocation, map(number_to_json, _values(allocation)))),
        "unallocated": bundle_to_json(allocation.instance, _unallocated(allocation)),
    }


def sees(instance: Instance) -> str:
    """What an agent does with the goods that she envies."""
    return "can afford" if instance.budgeted else "looks at"


def envy_sentence(instance: Instance, envy: Envy, share: Number = 1) -> str:
    """A witness against EF, EF1 or EFx, of which she is to have this share."""
    part = "" if share == 1 else f"and {share} of that is "
    worth = f"worth {shown(envy.other_value)} to her, {part}more than her own {shown(envy.own_value)}"
    lead = f"{who(envy.agent)} {sees(instance)} {listed(envy.subset)} from the bundle of {who(envy.toward)}"
    if envy.good is None:
        return f"{lead}: {worth}."
    best = ", the best of them," if envy.notion == "ef1" else ""
    return f"{lead}; without {listed([envy.good])}{best} that is still {worth}."


def envy_to_json(envy: Envy) -> dict[str, object]:
    return {
        "notion": envy.notion,
        "agent": envy.agent,
        "toward": envy.toward,
        "subset": envy.subset if isinstance(envy.subset, dict) else list(envy.subset),
        "good": envy.good,
        "own_value": number_to_json(envy.own_value),
        "other_value": number_to_json(envy.other_value),
    }


def status(findings: Iterable[Finding]) -> Status:
    """A notion that is unknown is no pass."""
    verdicts = {finding.holds for finding in findings}
    if False in verdicts:
        return Status.VIOLATION
    return Status.LIMIT if None in verdicts else Status.OK


def verdict_lines(instance: Instance, findings: Iterable[Finding]) -> Iterator[str]:
    """Each notion's verdict, with its witnesses and what stayed open."""
    for finding in findings:
        if finding.notion.name == "feasible" and not instance.budgeted:
            continue
        yield f"{_title(finding.notion)}: {_WORDS[finding.holds]}"
        yield from at_most_a_page(_sentences(instance, finding), len(finding.violations))
        if not finding.complete:
            yield f"  {_why_open(instance, finding)}"


def _title(notion: Notion) -> str:
    return _TITLES.get(str(notion)) or notion.label[0].upper() + notion.label[1:]


def _sentences(instance: Instance, finding: Finding) -> Iterator[str]:
    if finding.envy:
        return (envy_sentence(instance, envy, finding.notion.share) for envy in finding.envy)
    return (_sentence(instance, violation) for violation in finding.violations)


def _sentence(instance: Instance, violation: Violation) -> str:
    has, needs, agent, *_ = violation.shortfall.demand
    name = who(instance.agents[agent or 0])
    if str(violation.notion) == "feasible":
        return f"{name} spends {shown(needs)}, over her budget of {shown(has)}."
    if str(violation.notion) == "charity":
        return f"{name} could get {shown(needs)} from them."
    return violation.sentence


def _why_open(instance: Instance, finding: Finding) -> str:
    if finding.limit:
        return f"Not settled: {finding.limit}."
    if not finding.open_agents:
        return "Not settled in the time; --time gives more."
    first, others = who(instance.agents[finding.open_agents[0]]), len(finding.open_agents) - 1
    return f"Not settled in the time for {first}{f' and {others} more' if others else ''}; --time gives more."


def verdicts_to_json(findings: Iterable[Finding]) -> dict[str, bool | None]:
    return {str(finding.notion): finding.holds for finding in findings}


def violations_to_json(findings: Iterable[Finding]) -> Iterator[dict[str, object]]:
    for finding in findings:
        if not finding.envy:
            yield from (violation.to_json() for violation in finding.violations)
        for envy in finding.envy:
            needs = number_to_json(finding.notion.share * envy.other_value)
            scaled = {} if finding.notion.share == 1 else {"notion": str(finding.notion), "needs": needs}
            yield envy_to_json(envy) | scaled
