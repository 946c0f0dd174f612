"""`efxlab evaluate`: one claim on one instance, under every tie-break."""

from __future__ import annotations

from argparse import Namespace

from counterexamples.record import choice_to_json
from efxlab.cli.arguments import options
from efxlab.cli.reading import read_file
from efxlab.cli.terminal import console, print_json
from efxlab.cli.views.explanation import say, show_claim, show_trial
from efxlab.evidence.blame import blaming
from efxlab.evidence.status import Status
from efxlab.own.code import OwnCode
from efxlab.own.watchdog import watching
from efxlab.report.wording import TIES, shortfall
from fairness.errors import InputError, LimitError
from fairness.files import source_name
from properties.claim import Claim
from properties.evaluation import DisagreementError, Evaluation, case_for, confirm, evaluate_case
from properties.registry import look_up
from strategies.case import Case

# For the walk through the tie-breaks: as long as someone will wait at a prompt.
_SECONDS = 30.0
# Brute force takes some seconds here, and three times as long with each further good.
_CONFIRMED_GOODS = 13
_STATUS = {"violated": Status.VIOLATION, "unknown": Status.LIMIT}


def claim_and_case(args: Namespace) -> tuple[OwnCode, Claim, Case]:
    code = OwnCode.named(options(args)).including([args.id])
    claim, document = look_up(code.registry(), args.id), read_file(args)
    try:
        return code, claim, case_for(claim, document.instance, document.allocation, document.extras)
    except InputError as error:
        raise InputError(f"{source_name(args.file)}: {error}") from None


def _confirmed(claim: Claim, case: Case, evaluation: Evaluation) -> bool:
    """Whether the second opinion has repeated the violation. It is asked only where it may finish."""
    if evaluation.outcome != "violated" or len(case.instance.one_each.goods) > _CONFIRMED_GOODS:
        return False
    try:
        confirm(claim, case, evaluation.choices)
    except DisagreementError:
        raise
    except LimitError:
        return False
    return True


def _ending(claim: Claim, evaluation: Evaluation) -> str:
    if evaluation.outcome == "violated":
        return f"This instance is no witness for {claim.id}." if claim.exists else f"Violated. {TIES[evaluation.ties]}"
    if evaluation.outcome == "unknown":
        return f"Unknown: no violation under the {evaluation.walked:,} tie-breaks tried, and there are more."
    if evaluation.outcome == "holds":
        return f"Holds under every tie-break ({evaluation.walked:,} in all)."
    return "Not applicable."


def run(args: Namespace) -> int:
    code, claim, case = claim_and_case(args)
    with watching(code.seconds), blaming(claim.id):
        evaluation = evaluate_case(claim, case, seconds=_SECONDS)
        confirmed = _confirmed(claim, case, evaluation)
        steps, conclusion = evaluation.steps, evaluation.conclusion
    # An instance that is no witness says nothing against the existence of another.
    outcome = "not-applicable" if claim.exists and evaluation.outcome == "violated" else evaluation.outcome
    if args.json:
        choices = [choice_to_json(case.instance, choice) for choice in evaluation.choices]
        found = {"outcome": outcome, "ties": evaluation.ties, "tie_breaks": evaluation.walked, "choices": choices}
        print_json({"claim": claim.id, **found, "steps": steps, "conclusion": conclusion, "confirmed": confirmed})
    else:
        out = console()
        show_claim(out, claim)
        show_trial(out, case, evaluation.shown)
        say(
            out,
            f"{conclusion} {shortfall(evaluation.shown)}",
            *(("   ✗  ", "red") if outcome == "violated" else ("      ", None)),
        )
        say(out, _ending(claim, evaluation), "      ", "bold")
    return _STATUS.get(outcome, Status.OK)
