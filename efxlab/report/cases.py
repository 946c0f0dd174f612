"""A section for each refutation and each witness. That of a result has all that it takes to confirm it by hand."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from counterexamples.folders import SHIPPED, Archive
from efxlab.evidence.blame import blaming
from efxlab.evidence.severity import MEANINGS, Severity
from efxlab.report.blocks import (
    Block,
    Box,
    Fold,
    Heading,
    Items,
    Listing,
    Paragraph,
    Pictures,
    Span,
    Table,
    Text,
    badge,
    formula,
)
from efxlab.report.dossier import Exhibit
from efxlab.report.outline import Outline, anchor, prose
from efxlab.report.pictures import pictures
from efxlab.report.wording import TIES, instance_rows, shortfall, stages
from properties.claim import Claim, Verdict
from properties.evaluation import evaluate_case
from properties.paper import shelf
from properties.proof import Proof
from properties.registry import builtin_claims
from properties.subject import Subject
from strategies.case import Case, written

_NOTATION = (
    "{1, 3} is a bundle of two goods, and {5 × a} five copies of kind a. Costs and values add up: c(S) is the cost of "
    "S, and v_i(S) its worth to agent i. She can afford S if c(S) is at most her budget B_i.",
    "vmax_i(S) is the worth of the best part of S that she can afford. She envies S if that is more than she has.",
    "She EFx-envies a bundle if some affordable part of it, less some one good, is worth more than she has. A good "
    "worth 0 counts too. For EF1, take out her best good.",
    "Nash welfare is the geometric mean of the values; we compare products. OPT maximises it, after giving a positive "
    "value to as many agents as possible.",
    "A tie-break is any choice that the paper leaves open: among equally good goods, subsets, matchings or optima.",
    "In a picture, a solid arrow is EFx-envy, and a dashed one is envy that EFx allows.",
)


def _sentence(claim: Claim, case: Case, words: str) -> Text:
    """Subscripts are set only where they cannot be part of a name."""
    named = any("_" in name for name in (*case.instance.one_each.goods, *case.instance.agents))
    return str(words) if named else prose(claim, words)


def instance(case: Case) -> Iterator[Block]:
    header, *rows = instance_rows(case.instance)
    yield Table(header, rows)
    for name, value in case.parameters:
        yield Paragraph(f"Here {written(name, value)}.")


def failure(claim: Claim, exhibit: Exhibit) -> Paragraph:
    words = f"{exhibit.found.violation} {shortfall(exhibit.trial)}".strip()
    return Paragraph(_sentence(claim, exhibit.found.case, words), "failure")


def _run(claim: Claim, run: Subject, told: bool = True) -> Iterator[Block]:
    if told and (steps := [_sentence(claim, run.case, step) for step in run.steps()]):
        yield Items(steps, numbered=True)
    elif run.case.bundles is not None:
        yield Paragraph(f"In the given allocation {run.narrator.shares(run.case.bundles)}.")
    if tables := [Table(rows[0], rows[1:], caption=title) for title, rows in stages(run)]:
        yield Box(tables, "row")


def from_here(file: Path) -> str:
    """A file as a command's argument, with no more of the machine's folders than it takes."""
    name = os.path.relpath(file) if file.absolute().drive == Path.cwd().drive else str(file)
    return f"./{name}" if name.startswith("-") else name


def _replay(claim: Claim, exhibit: Exhibit, flags: Sequence[str]) -> Iterator[Block]:
    if (file := exhibit.file) is None:
        argument = Archive().path_for(exhibit.found).name
        saving = Listing(json.dumps(exhibit.found.to_json()))
        yield Fold(["It is in no archive. To replay it, first save this as ", Span(argument, "code")], [saving])
    elif file.parent == SHIPPED:
        argument = claim.id
    else:
        argument = from_here(file)
    yield Listing(shlex.join(["efxlab", "replay", argument, *(() if claim.id in builtin_claims() else flags)]))


def _counterexample(outline: Outline, claim: Claim, exhibit: Exhibit, flags: Sequence[str]) -> Iterator[Block]:
    found, evidence = exhibit.found, outline.evidence[claim.id]
    grave = outline.severities.get(claim.id) == Severity.RESULT
    yield from instance(found.case)
    if exhibit.trial is None:
        yield Paragraph("A violation was confirmed, but a second run went otherwise: the code is not repeatable.")
    else:
        yield from _run(claim, exhibit.trial.run, told=grave or outline.place_of[claim.id].is_yours)
    yield failure(claim, exhibit)
    if exhibit.trial and grave and not outline.brief and not found.instance.kinds:
        yield Pictures(list(pictures(exhibit.trial.run)))
    if evidence.fewest_goods != found.goods:
        smaller = f" Another witness has {evidence.fewest_goods:,} goods."
    else:
        smaller = " Z3 excludes a witness with fewer goods." if evidence.certified else ""
    yield Paragraph(TIES[found.ties] + smaller, "quiet")
    yield from _replay(claim, exhibit, flags)


def _by_solver(claim: Claim, proof: Proof) -> Iterator[Block]:
    if proof.witness and (shown := evaluate_case(claim, proof.witness).shown):
        yield from instance(proof.witness)
        yield from _run(claim, shown.run)
    if proof.details:
        yield Items([prose(claim, line) for line in proof.details], numbered=True)
    yield Listing(shlex.join(["efxlab", "prove", claim.id]))


def _ways_out(outline: Outline, claim: Claim) -> Iterator[Block]:
    """Each is named with its own verdict, whatever that is."""
    reading = outline.kindest(claim)
    others = {"Kindest reading": None if reading is claim else reading}
    if outline.severities.get(claim.id) != Severity.WORDING:
        others["Repair"] = outline.repair(claim)
    for label, other in others.items():
        if other is not None:
            yield Paragraph([f"{label}: ", prose(other, other.statement), " ", outline.judged(other)])


def _section(outline: Outline, claim: Claim, flags: Sequence[str]) -> list[Block]:
    blocks: list[Block] = [Paragraph(prose(claim, claim.statement), "claim")]
    if claim.note:
        blocks.append(Paragraph(prose(claim, claim.note), "quiet"))
    with blaming(claim.id):
        exhibits = outline.dossier.exhibits[claim.id]
        for cause in dict.fromkeys(exhibit.found.cause for exhibit in exhibits):
            best = next(exhibit for exhibit in exhibits if exhibit.found.cause == cause)
            blocks += _counterexample(outline, claim, best, flags)
        if not exhibits:
            blocks += _by_solver(claim, outline.evidence[claim.id].proof or Proof())
    return [*blocks, *(_ways_out(outline, claim) if outline.verdicts[claim.id] == Verdict.REFUTED else ())]


def _sections(outline: Outline, claims: Sequence[Claim], flags: Sequence[str], folded: bool) -> Iterator[Block]:
    for claim in claims:
        title: Text = [outline.place_of[claim.id].name, ": ", Span(claim.id, "code"), " ", outline.badge(claim)]
        name, blocks = anchor("case", claim.id), _section(outline, claim, flags)
        yield Fold(title, blocks, name) if folded else Box([Heading(3, title, name), *blocks])


def _shown(outline: Outline, severity: Severity | None) -> list[Claim]:
    claims = (claim for place in outline.places for claim in place.claims if outline.has_section(claim))
    return [claim for claim in claims if outline.severities.get(claim.id) == severity]


def results(outline: Outline, flags: Sequence[str]) -> Iterator[Block]:
    """The gravest refutations. `flags` load the user's code, for the commands that replay its counterexamples."""
    claims = _shown(outline, Severity.RESULT)
    if claims:
        yield Heading(2, "Counterexamples", "counterexamples")
        notation = [*_NOTATION, *(line for paper in shelf() for line in paper.notation)]
        yield Fold("Notation", [Items(list(map(formula, notation)))], "notation")
    faults = [claim for place in outline.places if place.is_theorem for claim in outline.standing(place).faults]
    first = [claim for claim in claims if claim in faults or outline.place_of[claim.id].is_yours]
    yield from _sections(outline, first, flags, folded=False)
    yield from _sections(outline, [claim for claim in claims if claim not in first], flags, folded=True)


def lesser(outline: Outline, flags: Sequence[str]) -> Iterator[Block]:
    """The other refutations, and the witnesses to what exists, folded away."""
    groups: list[Block] = []
    for severity in (Severity.PROOF, Severity.WORDING, None):
        if claims := _shown(outline, severity):
            title: Text = [badge(severity), f" {len(claims)}: {MEANINGS[severity]}"] if severity else "Other witnesses"
            groups.append(Fold(title, list(_sections(outline, claims, flags, folded=True))))
    if groups:
        yield Heading(2, "Steps and wording", "steps")
        yield Paragraph("The command under each instance prints its run, step by step.", "quiet")
        yield from groups
