"""How `verify`, `fuzz` and `prove` end: in one screen for a whole paper, and otherwise claim by claim."""

from __future__ import annotations

from argparse import Namespace

from rich.console import Console

from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.explanation import say, show_case, show_claim, show_counterexample
from efxlab.cli.views.overview import show_overview
from efxlab.cli.views.summary import branch_lines, slack_table, verdict_table, welfare_table
from efxlab.evidence.outcomes import ClaimResult, Results
from efxlab.evidence.severity import Severity
from efxlab.evidence.status import Status
from efxlab.evidence.verdicts import census
from efxlab.report.survey import Survey
from efxlab.report.wording import basis, subject_titles
from properties.claim import Verdict
from properties.registry import builtin_claims

# Up to so many claims are all explained. Of more, only the new findings and the gravest are.
_FEW = 40
# The one screen has room for so many warnings.
_MAX_WARNINGS = 3


def _explain(out: Console, result: ClaimResult) -> None:
    claim, proof = result.claim, result.evidence.proof
    if result.counterexample:
        show_claim(out, claim, result.severity)
        shown = set()
        for found, file in zip(result.evidence.counterexamples, result.files):
            if found.cause not in shown:
                show_counterexample(out, claim, found, file)
            shown.add(found.cause)
    elif proof and (proof.details or proof.witness or proof.rests_on):
        show_claim(out, claim, result.severity)
        if proof.witness:
            show_case(out, proof.witness)
        for line in proof.details:
            say(out, line)
        if result.verdict in (Verdict.PROVED, Verdict.PROVED_IN_SCOPE) and proof.rests_on:
            say(out, basis(proof))
        out.print()


def _show_all(out: Console, results: Results) -> None:
    claims = list(results.claims.values())
    many = len(claims) > _FEW
    for result in claims:
        if not many or result.new or result.severity == Severity.RESULT:
            _explain(out, result)
    for line in branch_lines(results.to_json()["branches"], subject_titles(results.registry.values())):
        say(out, line, "")
    tallies = {result.id: result.evidence.tally for result in claims}
    survivors = {result.id: result.evidence.tally for result in claims if result.verdict == Verdict.SURVIVED}
    for grid in filter(None, (None if many else slack_table(survivors), welfare_table(tallies, one_line=many))):
        out.print("", grid)
    out.print("", verdict_table(claims), "")


def _print(results: Results, overview: bool, args: Namespace) -> None:
    out, document = console(), results.to_json()
    if overview:
        survey = Survey(results.registry, {id: it.evidence for id, it in results.claims.items()}, recorded=True)
        show_overview(out, survey, [id for id, result in results.claims.items() if result.new])
    else:
        _show_all(out, results)
    verdicts = census(result.verdict for result in results.claims.values())
    say(out, f"{verdicts}; {document['seconds']:g} s, seed {document['seed']}.", "", "bold")
    if overview and args.domain:
        say(out, f"All of this holds only within the domain {','.join(args.domain)}.", "", "bold")
    if results.written_to:
        say(out, f"Counterexamples from this run are in {results.written_to}.", "")
    if overview:
        say(out, "Deeper: 'efxlab claims ID' explains one, 'efxlab report' all, and --verbose lists every claim.", "")


def finish(results: Results, args: Namespace) -> Status:
    overview = not (args.json or args.verbose or args.ids) and results.claims.keys() <= builtin_claims().keys()
    if args.json:
        print_json(results.to_json())
    else:
        _print(results, overview, args)
    problems = list(results.problems)
    if overview and len(problems) > _MAX_WARNINGS + 1:  # the last may say that the run was interrupted
        problems[_MAX_WARNINGS - 1 : -1] = [f"{len(problems) - _MAX_WARNINGS} more; --verbose lists them all"]
    for problem in problems:
        warn(problem)
    return results.status
