"""`efxlab evaluate`: one claim on one instance, under every tie-break."""

from __future__ import annotations

import contextlib
from argparse import Namespace
from collections.abc import Iterator

from counterexamples.record import choice_to_json
from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.explanation import TIES, say, show_case, show_claim
from efxlab.evidence.status import Status
from efxlab.own.code import OwnCode
from efxlab.own.errors import describe
from fairness.errors import InputError, LimitError
from fairness.files import read_document, source_name
from properties.claim import Claim
from properties.evaluation import Evaluation, case_for, confirm, evaluate_case
from properties.registry import look_up
from strategies.case import Case

_SECONDS = 30.0
# Brute force takes some seconds here, and three times as long with each further good.
_CONFIRMED_GOODS = 13
_STATUS = {"violated": Status.VIOLATION, "unknown": Status.LIMIT}


def claim_and_case(args: Namespace) -> tuple[Claim, Case]:
    claim = look_up(OwnCode.from_arguments(args).including([args.id]).registry(), args.id)
    document = read_document(args.file, args.encoding, args.decimal)
    for warning in document.warnings:
        warn(warning)
    try:
        return claim, case_for(claim, document.instance, document.allocation, document.extras)
    except InputError as error:
        raise InputError(f"{source_name(args.file)}: {error}") from None


@contextlib.contextmanager
def blaming(claim: Claim) -> Iterator[None]:
    """An exception in a user's claim is bad input."""
    try:
        yield
    except Exception as error:
        if claim.kind != "user" or isinstance(error, InputError | LimitError | OSError):
            raise
        raise InputError(f"claim {claim.id}: {describe(error)}") from None


def _ending(claim: Claim, evaluation: Evaluation) -> str:
    if evaluation.outcome == "violated":
        return f"This instance is no witness for {claim.id}." if claim.exists else f"Violated. {TIES[evaluation.ties]}"
    if evaluation.outcome == "unknown":
        return f"Unknown: no violation under the {evaluation.walked:,} tie-breaks tried, and there are more."
    if evaluation.outcome == "holds":
        return f"Holds under every tie-break ({evaluation.walked:,} in all)."
    return "Not applicable."


def run(args: Namespace) -> int:
    claim, case = claim_and_case(args)
    with blaming(claim):
        evaluation = evaluate_case(claim, case, seconds=_SECONDS)
        confirmed = evaluation.outcome == "violated" and len(case.instance.goods) <= _CONFIRMED_GOODS
        if confirmed:
            confirm(claim, case, evaluation.choices)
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
        show_case(out, case, steps)
        say(out, conclusion, *(("   ✗  ", "red") if outcome == "violated" else ("      ", None)))
        say(out, _ending(claim, evaluation), "      ", "bold")
    return _STATUS.get(outcome, Status.OK)
