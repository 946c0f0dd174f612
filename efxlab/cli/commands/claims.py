"""`efxlab claims`: list the claims, or explain one with the broken steps beneath it."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich.text import Text
from rich.tree import Tree

from counterexamples.record import Counterexample
from counterexamples.replaying import rerun
from efxlab.cli.terminal import console, print_json, table
from efxlab.cli.views.explanation import say, show_claim, show_counterexample
from efxlab.evidence.findings import stored
from efxlab.evidence.status import Status
from efxlab.evidence.stored import recorded_rows
from efxlab.evidence.verdicts import goods
from efxlab.own.code import OwnCode
from fairness.notation import printable
from properties.claim import Claim, Verdict
from properties.registry import Registry, beneath, select


def _to_json(claim: Claim) -> dict[str, Any]:
    keys = ("id", "statement", "where", "kind", "relies_on", "note", "kinder", "repair")
    return {key: getattr(claim, key) for key in keys}


def _witnesses(args: Namespace, registry: Registry, ids: set[str]) -> dict[str, tuple[Path, Counterexample]]:
    """For each of these claims, its best stored counterexample that still fails."""
    best: dict[str, tuple[Path, Counterexample]] = {}
    for path, found in sorted(stored(args.archive, args.fresh, ids).items(), key=lambda pair: pair[1].order):
        if found.claim not in best and rerun(registry[found.claim], found):
            best[found.claim] = path, found
    return best


def _grow(tree: Tree, registry: Registry, id: str, broken: Mapping[str, str], seen: set[str]) -> None:
    """The branches that lead to something broken, each claim opened once."""
    sound = 0
    for below in filter(registry.__contains__, registry[id].relies_on):
        if not broken.keys() & {below, *beneath(registry, below)}:
            sound += 1
            continue
        label = Text(printable(below), "bold")
        if below in broken:
            label.append(f"  refuted ({broken[below]})", "red")
        again = below in seen
        label.append("  see above" if again else f"  {printable(registry[below].statement)}", "not bold dim")
        branch = tree.add(label)
        seen.add(below)
        if not again:
            _grow(branch, registry, below, broken, seen)
    if sound:
        tree.add(Text(f"{sound} with no known refutation", "dim"))


def _explain(args: Namespace, registry: Registry, claim: Claim) -> None:
    ids = {claim.id, *beneath(registry, claim.id)}
    witnesses = _witnesses(args, registry, ids)
    recorded = {} if args.fresh else {id: row for id, row in recorded_rows().items() if id in ids}
    by_solver = [id for id, row in recorded.items() if row["verdict"] == Verdict.REFUTED and not registry[id].fuzzable]
    broken = {id: goods(found.goods) for id, (_, found) in witnesses.items()} | dict.fromkeys(by_solver, "by Z3")
    if args.json:
        below = [id for id in beneath(registry, claim.id) if id in broken]
        witness = witnesses[claim.id][1].to_json() if claim.id in witnesses else None
        print_json({"claims": [{**_to_json(claim), "broken_beneath": below, "counterexample": witness}]})
        return
    out = console()
    show_claim(out, claim)
    if claim.id in witnesses:
        show_counterexample(out, claim, witnesses[claim.id][1], witnesses[claim.id][0])
    elif row := recorded.get(claim.id):
        say(out, f"In the recorded run: {row['verdict']} ({row['scope']}).")
        for line in row["z3"]["details"] if row["z3"] else ():
            say(out, line)
        out.print()
    for words, other in (("Kindest reading", claim.kinder), ("Repair", claim.repair)):
        if other is not None and other in registry:
            say(out, f"{words}: {other}. {registry[other].statement}", "")
    if claim.relies_on:
        say(out, f"Its proof relies on: {', '.join(claim.relies_on)}.", "")
    if broken.keys() - {claim.id}:
        _grow(tree := Tree("Broken beneath it:"), registry, claim.id, broken, set())
        out.print(tree)


def run(args: Namespace) -> int:
    patterns = [] if args.id is None else [args.id]
    registry = OwnCode.from_arguments(args).including(patterns).registry()
    claims = select(registry, patterns)
    if args.id in registry:
        _explain(args, registry, claims[0])
    elif args.json:
        print_json({"claims": [*map(_to_json, claims)]})
    else:
        grid = table("claim", "statement")
        grid.columns[0].no_wrap = True
        for claim in claims:
            grid.add_row(printable(claim.id), printable(claim.statement))
        console().print(grid)
    return Status.OK
