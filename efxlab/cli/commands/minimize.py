"""`efxlab minimize`: shrink an instance that violates a claim, and store the result."""

from __future__ import annotations

from argparse import Namespace

from efxlab.cli.commands.evaluate import claim_and_case
from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.explanation import show_claim, show_counterexample
from efxlab.engine.minimising import minimise
from efxlab.evidence.findings import Findings
from efxlab.evidence.status import Status
from fairness.files import source_name


def run(args: Namespace) -> int:
    code, claim, case = claim_and_case(args)
    findings = Findings(args.archive, warn)
    found = minimise(claim, case, source_name(args.file), code, findings, args.time)
    if args.json:
        print_json(found.to_json())
    else:
        show_claim(out := console(), claim)
        show_counterexample(out, claim, found, findings.archive.path_for(found))
    if not found.found.get("minimised"):
        warn("time ran out; a longer --time may give a smaller counterexample")
    return Status.OK
