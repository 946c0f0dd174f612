"""`efxlab minimize`: shrink an instance that violates a claim, and store the result."""

from __future__ import annotations

import time
from argparse import Namespace

from counterexamples.shrinking import first_witness, shrink
from efxlab.cli.commands.evaluate import blaming, claim_and_case
from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.explanation import show_claim, show_counterexample
from efxlab.evidence.findings import Findings
from efxlab.evidence.status import Status
from fairness.errors import InputError, LimitError
from fairness.files import source_name
from properties.evaluation import evaluate_case


def run(args: Namespace) -> int:
    claim, case = claim_and_case(args)
    if claim.exists:
        raise InputError(f"no single instance can refute {claim.id}, so there is nothing to minimise")
    findings, deadline = Findings(args.archive), time.monotonic() + args.time
    with blaming(claim):
        evaluation = evaluate_case(claim, case, seconds=args.time)
        if evaluation.outcome == "unknown":
            raise LimitError(f"{source_name(args.file)}: no violation under the first {evaluation.walked} tie-breaks")
        if evaluation.outcome != "violated":
            raise InputError(f"{source_name(args.file)}: it does not violate {claim.id}. {evaluation.conclusion}")
        findings.offer(start := first_witness(claim, case, evaluation.choices, {"by": "minimize"}, args.time / 2))
        findings.offer(found := shrink(claim, start, deadline - time.monotonic()))
        if args.json:
            print_json(found.to_json())
        else:
            show_claim(out := console(), claim)
            show_counterexample(out, claim, found, findings.archive.path_for(found))
    if not found.found.get("minimised"):
        warn("time ran out; a longer --time may give a smaller counterexample")
    return Status.OK
