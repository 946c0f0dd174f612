"""`efxlab check`: audit the allocation in an instance file."""

from __future__ import annotations

from argparse import Namespace

from efxlab.cli.reading import read_file
from efxlab.cli.terminal import console, print_json
from efxlab.cli.views.allocations import (
    bundles_table,
    holdings_to_json,
    status,
    unallocated_line,
    verdict_lines,
    verdicts_to_json,
    violations_to_json,
)
from fairness import Allocation, InputError
from fairness.files import source_name
from fairness.notions import NOTIONS, notion
from fairness.solving.audit import Finding, audit

# Reported whatever is expected.
_USUAL = ("feasible", "efx", "ef1", "ef", "charity")


def run(args: Namespace) -> int:
    expected = {str(each): each for each in map(notion, ["feasible", *(args.expect or ["efx"])])}
    if (allocation := read_file(args).allocation) is None:
        raise InputError(f"{source_name(args.file)}: there is no 'allocation' to check; 'efxlab solve' makes one")
    notions = expected | {name: NOTIONS[name] for name in _USUAL}
    findings = dict(zip(notions, audit(allocation, list(notions.values()), args.time, strict=True)))
    if args.json:
        print_json(_to_json(allocation, findings, list(expected)))
    else:
        console().print(bundles_table(allocation))
        print("", unallocated_line(allocation), "", *verdict_lines(allocation.instance, findings.values()), sep="\n")
    return status(findings[name] for name in expected)


def _to_json(allocation: Allocation, findings: dict[str, Finding], expected: list[str]) -> dict[str, object]:
    tempted = sorted(violation.shortfall.agent for violation in findings["charity"].violations)
    listed = [finding for name, finding in findings.items() if name != "charity" or name in expected]
    return {
        **verdicts_to_json(findings.values()),
        "expected": expected,
        "unsettled": [name for name, finding in findings.items() if not finding.complete],
        "violations": list(violations_to_json(listed)),
        **holdings_to_json(allocation),
        "envy_unallocated": [allocation.instance.agents[agent] for agent in tempted],
    }
