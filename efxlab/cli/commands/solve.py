"""`efxlab solve`: allocate the goods of an instance, and explain the result."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal

from efxlab.cli.terminal import console, print_json, warn
from efxlab.cli.views.allocations import (
    at_most_a_page,
    bundles_table,
    envy_sentence,
    envy_to_json,
    listed,
    shown,
    unallocated_line,
    who,
)
from efxlab.evidence.status import Status
from fairness import Envy, InputError, LimitError, Solution, instance_to_json, read_document, solve
from fairness.backends.fast import FastOracle
from fairness.exact import number_to_json
from fairness.files import source_name
from fairness.solving.solution import geometric_mean

_FORMAT = "efxlab-solution/1"


def run(args: Namespace) -> int:
    document = read_document(args.file, args.encoding, args.decimal)
    for warning in document.warnings:
        warn(warning)
    searching = f"Searching for up to {args.time:g} s"
    try:
        with console(stderr=True).status(searching) if sys.stderr.isatty() else nullcontext():
            solution = solve(document.instance, method=args.method, time=args.time)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source_name(args.file)}: {error}") from None
    if args.json:
        print_json(_to_json(solution, document.warnings))
    else:
        console().print(bundles_table(solution.allocation))
        print("", unallocated_line(solution.allocation), *_fairness(solution), *_welfare(solution), sep="\n")
    sys.stdout.flush()
    for warning in solution.warnings:
        warn(warning)
    return Status.OK


def _nsw(solution: Solution) -> Decimal:
    return geometric_mean(math.prod(solution.values.values()), len(solution.values))


def _to_json(solution: Solution, warnings: tuple[str, ...]) -> dict[str, object]:
    """An instance file too, so that `check` can read it."""
    allocation, nsw = solution.allocation, _nsw(solution)
    return {
        "format": _FORMAT,
        "method": solution.method,
        "allocation": {agent: list(goods) for agent, goods in allocation.items()},
        "values": {agent: number_to_json(value) for agent, value in solution.values.items()},
        "unallocated": list(allocation.unallocated),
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
    if not solution.envy:
        yield "Nobody envies anybody, so the allocation is EFx."
        return
    yield "The allocation is EFx, though not envy-free:" if solution.efx else "The allocation is not EFx:"
    oracle = FastOracle(solution.allocation.instance)
    yield from at_most_a_page((_explained(oracle, solution, envy) for envy in solution.envy), len(solution.envy))


def _explained(oracle: FastOracle, solution: Solution, envy: Envy) -> str:
    instance = oracle.instance
    agent, theirs = instance.agent_number(envy.agent), solution.allocation.bundles[instance.agent_number(envy.toward)]
    lead = f"{who(envy.agent)} envies {who(envy.toward)}"
    subset, good = oracle.efx_witness(agent, theirs)
    if (rest := oracle.value(agent, subset & ~good)) > envy.own_value:
        names = instance.names(subset), instance.names(good)[0]
        return f"Not EFx: {envy_sentence(Envy('efx', envy.agent, envy.toward, *names, envy.own_value, rest))}"
    sees = f"she can afford {listed(envy.subset)}, worth {shown(envy.other_value)} against her {shown(envy.own_value)}"
    if theirs.bit_count() == 1:
        return f"{lead}: {sees}. But that is a single good."
    return f"{lead}: {sees}. But less any one good, no part that she can afford is worth more than {shown(rest)}."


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
