"""A section for each refutation and each witness, with all that it takes to confirm it by hand."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from counterexamples.folders import SHIPPED, Archive
from counterexamples.replaying import rerun
from efxlab.cli.commands.evaluate import blaming
from efxlab.cli.views.explanation import TIES, instance_table
from efxlab.evidence.verdicts import Evidence, goods
from efxlab.report.answer import remedies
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
from properties.claim import Claim, Verdict
from properties.evaluation import evaluate_case
from properties.paper import shelf
from properties.proof import Proof
from properties.registry import builtin_claims
from properties.subject import Subject
from strategies.case import Case, written

_NOTATION = (
    "Goods and agents are numbered unless they have names, and {1, 3} is a bundle of two goods. Costs and values add "
    "up: c(S) is the cost of S, and v_i(S) its worth to agent i. She can afford S if c(S) is at most her budget B_i.",
    "Where all costs are 0, every bundle is affordable and the budgets play no part.",
    "vmax_i(S) is the worth to her of the best part of S that she can afford. She envies S if that is more than her "
    "own bundle is worth.",
    "She EFx-envies a bundle if some part that she can afford, less some one good of that part, is worth more to her "
    "than her own. A good worth 0 counts too. An allocation is EFx if nobody does so. For EF1, take out her best good.",
    "Nash welfare is the geometric mean of the agents' values. We compare products: √½ of the Nash welfare of two "
    "agents is 1/2 of their product. OPT maximises it, after giving a positive value to as many agents as possible.",
    "A tie-break is any choice that the paper leaves open: among equally good goods, subsets, matchings or optima.",
)
_ARROWS = "A solid arrow is EFx-envy. A dashed one is envy that EFx allows."


def _writer(claim: Claim, case: Case) -> Callable[[str], Text]:
    """Subscripts are set only where they cannot be part of a name."""
    named = any("_" in name for name in (*case.instance.goods, *case.instance.agents))
    return lambda sentence: str(sentence) if named else prose(claim, sentence)


def _run(claim: Claim, run: Subject) -> Iterator[Block]:
    columns = instance_table(run.case).columns
    yield Table([str(column.header) for column in columns], [*zip(*(map(str, column.cells) for column in columns))])
    for name, value in run.case.parameters:
        yield Paragraph(f"Here {written(name, value)}.")
    if steps := [*map(_writer(claim, run.case), run.steps())]:
        yield Items(steps, numbered=True)
    elif run.case.bundles is not None:
        yield Paragraph(f"In the given allocation {run.narrator.shares(run.case.bundles)}.")


def _size(evidence: Evidence, exhibit: Exhibit) -> str:
    fewest, size = evidence.fewest_goods or 0, exhibit.found.goods
    if fewest < size:
        return f"One with {goods(fewest)} follows."
    if evidence.certified:
        return f"It is certified smallest: Z3 excludes a violation with fewer than {goods(size)}."
    return f"It has {goods(size)}, and is not certified smallest."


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
    found = exhibit.found
    if (result := rerun(claim, found)) is None:
        yield Paragraph(
            "Brute force confirmed a violation, but a second run went otherwise: the code is not repeatable."
        )
    else:
        yield from _run(claim, result.run)
    yield Paragraph(_writer(claim, found.case)(found.violation), "failure")
    if result and not outline.brief and (drawn := list(pictures(result.run))):
        yield Pictures(drawn, _ARROWS if any('"arrow' in picture.svg for picture in drawn) else "")
    yield Paragraph(f"{TIES[found.ties]} {_size(outline.dossier.evidence[claim.id], exhibit)}")
    yield from _replay(claim, exhibit, flags)


def _by_solver(outline: Outline, claim: Claim, proof: Proof) -> Iterator[Block]:
    if proof.witness and (shown := evaluate_case(claim, proof.witness).shown):
        yield from _run(claim, shown.run)
    if proof.details:
        yield Items([prose(claim, line) for line in proof.details], numbered=True)
    checked = "Brute force confirms it" if proof.witness else "The verdict is from a saved run"
    yield Paragraph(f"{checked} ({outline.dossier.scope(claim)}). To compute it again:")
    yield Listing(shlex.join(["efxlab", "prove", claim.id]))


def _context(outline: Outline, claim: Claim) -> Iterator[Block]:
    """A reading may be worded as a change to the statement declared before it."""
    place = outline.place_of[claim.id]
    earlier = [other for other in place.claims[: place.claims.index(claim)] if outline.is_stated(other)]
    if claim.kind == "reading" and earlier:
        original = earlier[-1]
        yield Paragraph(
            ["Another reading of ", outline.link(original), ": ", prose(original, original.statement)], "quiet"
        )
    yield Paragraph(prose(claim, claim.statement), "claim")
    if claim.note:
        yield Paragraph(prose(claim, claim.note), "quiet")


def _section(outline: Outline, claim: Claim, flags: Sequence[str]) -> Iterator[Block]:
    dossier = outline.dossier
    title: Text = [outline.place_of[claim.id].name, ": ", Span(claim.id, "code"), " ", badge(dossier.verdict(claim))]
    yield Heading(3, title, anchor("case", claim.id))
    yield from _context(outline, claim)
    if exhibits := dossier.exhibits[claim.id]:
        yield from _counterexample(outline, claim, exhibits[0], flags)
        if (smallest := min(exhibits, key=lambda exhibit: exhibit.found.goods)) is not exhibits[0]:
            blocks = list(_counterexample(outline, claim, smallest, flags))
            yield Fold(f"A counterexample with only {goods(smallest.found.goods)}", blocks)
    else:
        yield from _by_solver(outline, claim, dossier.evidence[claim.id].proof or Proof())
    for sentence, other in remedies(outline, claim):
        yield Paragraph([sentence, " “", prose(other, other.statement), "”"])


def cases(outline: Outline, flags: Sequence[str]) -> Iterator[Block]:
    """`flags` load the user's code, for the commands that replay its counterexamples."""
    shown = [claim for place in outline.places for claim in place.claims if outline.has_section(claim)]
    false = [claim for claim in shown if outline.dossier.verdict(claim) == Verdict.REFUTED]
    groups = {
        ("Refuted statements", "statements"): [claim for claim in false if outline.is_stated(claim)],
        ("Refuted steps and readings", "steps"): [claim for claim in false if not outline.is_stated(claim)],
        ("Witnesses", "witnesses"): [claim for claim in shown if claim not in false],
    }
    if shown:
        yield Heading(2, "Notation", "notation")
        yield Box([Items([*map(formula, _NOTATION), *(formula(line) for paper in shelf() for line in paper.notation)])])
    for (title, name), claims in groups.items():
        if claims:
            yield Heading(2, title, name)
        for claim in claims:
            with blaming(claim):
                section = Box(list(_section(outline, claim, flags)))
            yield section
