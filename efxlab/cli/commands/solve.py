"""`efxlab solve`: allocate the goods of an instance, and explain the result."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal

from efxlab.cli.reading import read_file
from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.allocations import (
    at_most_a_page,
    bundles_table,
    envy_sentence,
    envy_to_json,
    holdings_to_json,
    listed,
    sees,
    shown,
    status,
    unallocated_line,
    verdict_lines,
    verdicts_to_json,
    violations_to_json,
    who,
)
from fairness import Envy, InputError, LimitError, Solution, instance_to_json, solve
from fairness.backends.knapsack import SECOND, Effort, TooHardError
from fairness.envy import envy_shown_by
from fairness.exact import number_to_json
from fairness.files import allocation_to_json, source_name
from fairness.judge import Judge
from fairness.notions import notion
from fairness.solving.audit import audit
from fairness.solving.progress import Deadline
from fairness.solving.solution import geometric_mean

_FORMAT = "efxlab-solution/1"
# The part of the time that the search leaves for `--expect`.
_AUDIT_SHARE = 0.25
# The work for all sentences about envy. Beyond it they give no figure for why the envy is allowed.
_EXPLAINING = SECOND // 10


def run(args: Namespace) -> int:
    expected = list({str(each): each for each in map(notion, args.expect)}.values())
    document = read_file(args)
    deadline, seconds = Deadline(args.time), args.time * (1 - _AUDIT_SHARE if expected else 1)
    searching = f"Searching for up to {args.time:g} s"
    try:
        with console(stderr=True).status(searching) if sys.stderr.isatty() else nullcontext():
            solution = solve(document.instance, method=args.method, time=seconds)
            findings = audit(solution.allocation, expected, deadline.left, strict=True)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source_name(args.file)}: {error}") from None
    if args.json:
        audited = {"verdicts": verdicts_to_json(findings), "violations": list(violations_to_json(findings))}
        print_json(_to_json(solution, document.warnings) | (audited if expected else {}))
    else:
        console().print(bundles_table(solution.allocation))
        lines = (*_fairness(solution), *_welfare(solution), *verdict_lines(document.instance, findings))
        print("", unallocated_line(solution.allocation), *lines, sep="\n")
    sys.stdout.flush()
    for warning in solution.warnings:
        warn(warning)
    return status(findings)


def _nsw(solution: Solution) -> Decimal:
    return geometric_mean(math.prod(solution.values.values()), len(solution.values))


def _to_json(solution: Solution, warnings: tuple[str, ...]) -> dict[str, object]:
    """An instance file too, so that `check` can read it."""
    allocation, nsw = solution.allocation, _nsw(solution)
    return {
        "format": _FORMAT,
        "method": solution.method,
        "allocation": allocation_to_json(allocation),
        **holdings_to_json(allocation),
        "efx": solution.efx,
        "envy": [*map(envy_to_json, solution.envy)],
        "nsw": float(nsw) if abs(nsw.adjusted()) < 300 else str(nsw),
        "ratio": solution.ratio,
        "ratio_against": "optimum" if solution.bound_is_optimum else "upper bound",
        "optimal": solution.optimal,
        "best_efx": solution.best_efx,
        "agents_with_value": solution.served,
        "product": number_to_json(solution.product),
        "product_bound": number_to_json(solution.bound),
        "warnings": [*warnings, *solution.warnings],
        **instance_to_json(allocation.instance),
    }


def _fairness(solution: Solution) -> Iterator[str]:
    if solution.efx is None:
        yield "It is unknown whether the allocation is EFx."
    elif not solution.efx:
        yield "The allocation is not EFx:"
    elif solution.envy:
        yield "The allocation is EFx, though not envy-free:"
    elif solution.envy_complete:
        yield "Nobody envies anybody, so the allocation is EFx."
    else:
        yield "The allocation is EFx."
    judge = Judge(solution.allocation.instance, Effort(0, least=_EXPLAINING))
    yield from at_most_a_page((_explained(judge, solution, envy) for envy in solution.envy), len(solution.envy))


def _explained(judge: Judge, solution: Solution, envy: Envy) -> str:
    instance, bundles = judge.instance, solution.allocation.bundles
    agent, toward = instance.agent_number(envy.agent), instance.agent_number(envy.toward)
    worth = f"worth {shown(envy.other_value)} against her {shown(envy.own_value)}"
    lead = f"{who(envy.agent)} envies {who(envy.toward)}: she {sees(instance)} {listed(envy.subset)}, {worth}."
    if bundles[toward].bit_count() == 1:
        return f"{lead} But that is a single good."
    try:
        if not solution.efx and (witness := judge.witness("efx", agent, bundles[toward], envy.own_value))[0]:
            return f"Not EFx: {envy_sentence(instance, envy_shown_by(judge, 'efx', bundles, agent, toward, witness))}"
        most = shown(judge.worth(agent, judge.efx_witness(agent, bundles[toward])))
    except TooHardError:
        if not solution.efx:
            return lead
        most = "her own"
    part = "part that she can afford" if instance.budgeted else "part"
    return f"{lead} But less any one good, no {part} is worth more than {most}."


def _welfare(solution: Solution) -> Iterator[str]:
    agents, line = len(solution.values), f"Nash welfare {_nsw(solution):.6g}"
    if solution.servable < agents:
        yield f"At most {solution.servable} of the {agents} agents can have a positive value."
        if solution.served:
            line += f" ({geometric_mean(solution.product, solution.served):.6g} among the {solution.served} who do)"
    ratio = f"{math.floor(solution.ratio * 10_000) / 10_000:.4f}"
    if solution.optimal:
        yield f"{line}: optimal, ratio 1."
    elif solution.bound_is_optimum:
        yield f"{line}: {ratio} of the optimum."
    else:
        yield f"{line}: at least {ratio} of the optimum, by an upper bound; the search ended without a proof."
    if solution.best_efx and not solution.optimal:
        yield "No EFx allocation has more."
