"""How `verify`, `fuzz` and `prove` end: counterexamples explained, then the verdicts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rich.console import Console

from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.explanation import say, show_case, show_claim, show_counterexample
from efxlab.cli.views.summary import branch_lines, counted, slack_table, verdict_table, welfare_table
from efxlab.engine.run import Run
from efxlab.evidence.status import Status
from properties.claim import Claim, Verdict

# Up to so many claims are shown in full. Of more, only the paper's statements and new findings are explained.
_FEW = 40


def _explain(out: Console, run: Run, claim: Claim) -> None:
    proof = run.proofs.get(claim.id)
    if found := run.findings.of(claim.id):
        show_claim(out, claim)
        show_counterexample(out, claim, found[0][1], found[0][0])
    elif proof and (proof.details or proof.witness):
        show_claim(out, claim)
        if proof.witness:
            show_case(out, proof.witness)
        for line in proof.details:
            say(out, line)
        out.print()


def _print(run: Run, results: Mapping[str, Any]) -> None:
    out, rows, many = console(), results["claims"], len(run.claims) > _FEW
    for claim, row in zip(run.claims, rows):
        if not many or row["new"] or (claim.kind == "statement" and row["verdict"] == Verdict.REFUTED):
            _explain(out, run, claim)
    for line in branch_lines(results["branches"]):
        say(out, line, "")
    for grid in filter(None, (None if many else slack_table(rows), welfare_table(rows, one_line=many))):
        out.print("", grid)
    out.print("", verdict_table(rows, run.code.registry(), fold=many), "")
    say(out, f"{counted(rows)}; {results['seconds']:g} s, seed {results['seed']}.", "", "bold")
    if run.findings.written:
        say(out, f"Counterexamples from this run are in {run.findings.archive.folder}.", "")
    if many:
        say(out, "'efxlab claims ID' explains any one claim, and --json lists them all.", "")


def finish(run: Run, results: Mapping[str, Any]) -> Status:
    if run.args.json:
        print_json(results)
    else:
        _print(run, results)
    for path, problem in run.stale.items():
        warn(f"{path} no longer reproduces. {problem}")
    for row in results["claims"]:
        if row["error"]:
            warn(f"{row['id']} could not be checked: {row['error']}")
    if run.interrupted:
        warn("interrupted; the verdicts cover only what had been done")
    return run.status()
