"""`efxlab claims`: list the claims, or explain one with the broken steps beneath it."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rich.text import Text
from rich.tree import Tree

from counterexamples.record import Counterexample
from counterexamples.replaying import rerun
from efxlab.cli.arguments import options
from efxlab.cli.terminal import console, print_json, table
from efxlab.cli.views.explanation import say, show_claim, show_counterexample
from efxlab.cli.views.summary import STYLES
from efxlab.evidence.blame import blaming
from efxlab.evidence.findings import stored
from efxlab.evidence.reading import read_results
from efxlab.evidence.severity import Severity, severities
from efxlab.evidence.status import Status
from efxlab.evidence.stored import RECORDED, recorded_rows
from efxlab.own.code import OwnCode
from efxlab.own.watchdog import watching
from efxlab.report.wording import basis, size
from fairness.notation import printable
from properties.claim import Claim, Verdict
from properties.registry import Registry, beneath, builtin_claims, select


class _Break(NamedTuple):
    """A refuted claim."""

    severity: Severity | None
    witness: str


def _to_json(claim: Claim, verdict: str | None, severity: Severity | None) -> dict[str, Any]:
    keys = ("id", "statement", "where", "kind", "relies_on", "note", "kinder", "repair")
    return {**{key: getattr(claim, key) for key in keys}, "verdict": verdict, "severity": severity}


def _recorded(args: Namespace) -> dict[str, dict[str, Any]]:
    return {} if args.fresh else {id: row for id, row in recorded_rows().items() if id in builtin_claims()}


def _witnesses(args: Namespace, registry: Registry, ids: set[str]) -> dict[str, tuple[Path, Counterexample]]:
    """For each of these claims, its best stored counterexample that still fails."""
    best: dict[str, tuple[Path, Counterexample]] = {}
    for path, found in sorted(stored(args.archive, args.fresh, ids).items(), key=lambda pair: pair[1].order):
        with blaming(found.claim):
            if found.claim not in best and rerun(registry[found.claim], found):
                best[found.claim] = path, found
    return best


def _grow(tree: Tree, registry: Registry, id: str, broken: Mapping[str, _Break], seen: set[str]) -> None:
    """The branches that lead to something broken, each claim opened once."""
    sound = 0
    for below in filter(registry.__contains__, registry[id].relies_on):
        if not broken.keys() & {below, *beneath(registry, below)}:
            sound += 1
            continue
        label = Text(printable(below), "bold")
        if below in broken:
            severity, witness = broken[below]
            label.append(
                f"  refuted ({', '.join(filter(None, (severity, witness)))})", STYLES[severity or Verdict.REFUTED]
            )
        again = below in seen
        label.append("  see above" if again else f"  {printable(registry[below].statement)}", "not bold dim")
        branch = tree.add(label)
        seen.add(below)
        if not again:
            _grow(branch, registry, below, broken, seen)
    if sound:
        tree.add(Text(f"{sound} with no known refutation", "dim"))


def _readings(registry: Registry, ids: set[str]) -> set[str]:
    """These claims with all their kinder readings, on which their severities depend."""
    kinder = {other for id in ids if (other := registry[id].kinder) in registry and other} - ids
    return _readings(registry, ids | kinder) if kinder else ids


def _explain(args: Namespace, registry: Registry, claim: Claim) -> None:
    ids = _readings(registry, {claim.id, *beneath(registry, claim.id)})
    witnesses = _witnesses(args, registry, ids)
    recorded = {id: row for id, row in _recorded(args).items() if id in ids}
    sizes = {
        id: "by Z3" for id, row in recorded.items() if row["verdict"] == Verdict.REFUTED and not registry[id].fuzzable
    }
    sizes |= {id: size(found.instance) for id, (_, found) in witnesses.items()}
    weights = severities(registry, dict.fromkeys(sizes, Verdict.REFUTED))
    broken = {id: _Break(weights.get(id), words) for id, words in sizes.items()}
    below, row = [id for id in beneath(registry, claim.id) if id in broken], recorded.get(claim.id)
    if args.json:
        verdict = Verdict.REFUTED if claim.id in broken else row["verdict"] if row else None
        about = _to_json(claim, verdict, weights.get(claim.id))
        witness = witnesses[claim.id][1].to_json() if claim.id in witnesses else None
        print_json({"claims": [{**about, "broken_beneath": below, "counterexample": witness}]})
        return
    out = console()
    show_claim(out, claim, weights.get(claim.id))
    if claim.id in witnesses:
        with blaming(claim.id):
            show_counterexample(out, claim, witnesses[claim.id][1], witnesses[claim.id][0])
    elif row:
        say(out, f"In the recorded run: {row['verdict']} ({row['scope']}).")
        for proof in read_results(RECORDED).entries[claim.id].proofs:
            for line in proof.details:
                say(out, line)
            if row["verdict"] in (Verdict.PROVED, Verdict.PROVED_IN_SCOPE):
                say(out, basis(proof))
        out.print()
    for words, other in (("Kindest reading", claim.kinder), ("Repair", claim.repair)):
        if other is not None and other in registry:
            say(out, f"{words}: {other}. {registry[other].statement}", "")
    if claim.relies_on:
        say(out, f"Its proof relies on: {', '.join(claim.relies_on)}.", "")
    if below:
        _grow(tree := Tree("Broken beneath it:"), registry, claim.id, broken, set())
        out.print(tree)


def _list(args: Namespace, registry: Registry, claims: list[Claim]) -> None:
    """With the verdicts of the recorded run."""
    verdicts = {id: Verdict(row["verdict"]) for id, row in _recorded(args).items()}
    weights = severities(registry, verdicts)
    if args.json:
        print_json({"claims": [_to_json(claim, verdicts.get(claim.id), weights.get(claim.id)) for claim in claims]})
        return
    grid = table("claim", "as recorded", "statement")
    grid.columns[0].no_wrap = grid.columns[1].no_wrap = True
    for claim in claims:
        verdict, severity = verdicts.get(claim.id), weights.get(claim.id)
        words = Text(f"{verdict}: {severity}" if severity else verdict, STYLES[severity or verdict]) if verdict else ""
        grid.add_row(printable(claim.id), words, printable(claim.statement))
    console().print(grid)


def run(args: Namespace) -> int:
    patterns = [] if args.id is None else [args.id]
    code = OwnCode.named(options(args)).including(patterns)
    registry = code.registry()
    claims = select(registry, patterns)
    if args.id in registry:
        with watching(code.seconds):
            _explain(args, registry, claims[0])
    else:
        _list(args, registry, claims)
    return Status.OK
