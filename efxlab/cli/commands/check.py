"""`efxlab check`: audit the allocation in an instance file."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.allocations import (
    at_most_a_page,
    bundles_table,
    envy_sentence,
    envy_to_json,
    shown,
    unallocated_line,
    who,
)
from efxlab.evidence.status import Status
from fairness import Allocation, InputError, read_document
from fairness.exact import number_to_json
from fairness.files import source_name
from fairness.solving.audit import Audit, audit


def run(args: Namespace) -> int:
    document = read_document(args.file, args.encoding, args.decimal)
    if (allocation := document.allocation) is None:
        raise InputError(f"{source_name(args.file)}: there is no 'allocation' to check; 'efxlab solve' makes one")
    for warning in document.warnings:
        warn(warning)
    findings = audit(allocation)
    if args.json:
        print_json(_to_json(allocation, findings))
    else:
        console().print(bundles_table(allocation))
        print("", unallocated_line(allocation), "", *_verdicts(findings), sep="\n")
    return Status.VIOLATION if findings.overspent or findings.efx else Status.OK


def _to_json(allocation: Allocation, findings: Audit) -> dict[str, object]:
    overspent = [
        {"notion": "budget", "agent": o.agent, "cost": number_to_json(o.cost), "budget": number_to_json(o.budget)}
        for o in findings.overspent
    ]
    return {
        "feasible": not findings.overspent,
        "ef": not findings.ef,
        "ef1": not findings.ef1,
        "efx": not findings.efx,
        "violations": [*overspent, *map(envy_to_json, (*findings.efx, *findings.ef1, *findings.ef))],
        "values": {agent: number_to_json(allocation.instance.value(agent, own)) for agent, own in allocation.items()},
        "unallocated": list(allocation.unallocated),
        "envy_unallocated": list(findings.tempted),
    }


def _verdicts(findings: Audit) -> Iterator[str]:
    overspent = [
        f"{who(over.agent)} spends {shown(over.cost)}, over her budget of {shown(over.budget)}."
        for over in findings.overspent
    ]
    tempted = [f"{who(agent)} could get {shown(value)} from them." for agent, value in findings.tempted.items()]
    for title, faults in (
        ("Feasible", overspent),
        ("EFx", [*map(envy_sentence, findings.efx)]),
        ("EF1", [*map(envy_sentence, findings.ef1)]),
        ("Envy-free", [*map(envy_sentence, findings.ef)]),
        ("Nobody envies the unallocated goods", tempted),
    ):
        yield f"{title}: {'no' if faults else 'yes'}"
        yield from at_most_a_page(faults, len(faults))
