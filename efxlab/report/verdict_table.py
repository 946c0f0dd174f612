"""The verdict table: a row for every claim, with its scope and evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from efxlab.evidence.verdicts import Evidence
from efxlab.report.answer import tally
from efxlab.report.blocks import MARKS, Block, Fold, Heading, Span, Table, Text, badge, counted, joined
from efxlab.report.outline import Outline, Place, anchor, prose
from properties.claim import Claim, Verdict

_KINDS = {"reading": " (another reading)", "step": " (a step of the proof)", "arithmetic": " (a calculation)"}


def _support(evidence: Evidence, scope: str) -> Iterator[str]:
    """What the scope leaves unsaid."""
    seen, proof = evidence.tally, evidence.proof
    if seen.cases:
        failed = f", {seen.violations:,} failed" if seen.violations else ""
        yield f"{counted(seen.cases, 'case')} tried, {seen.premise_hits:,} met the premise{failed}."
    if proof and proof.scope != scope:
        yield f"Z3 stage: {proof.scope}."
    if proof and proof.rechecked:
        yield "cvc5 agrees with Z3."
    if evidence.error and evidence.error not in scope:
        yield f"Error: {evidence.error}."


def _row(outline: Outline, claim: Claim) -> list[Text]:
    dossier = outline.dossier
    verdict, scope = dossier.evidence[claim.id].judge()
    name = outline.link(claim) if outline.has_section(claim) else Span(claim.id, "code")
    about: list[Text] = [name, _KINDS.get(claim.kind, ""), ": ", prose(claim, claim.statement)]
    if outline.brief:
        return [about, badge(verdict), scope]
    here = outline.place_of[claim.id].steps
    used = [other for id in claim.relies_on if (other := dossier.registry.get(id)) and other not in here]
    if claim.note or used:
        relies = [" Relies on ", joined(map(outline.link, used)), "."] if used else []
        about += [Span("", "aside"), prose(claim, claim.note), relies]
    support = " ".join(_support(dossier.evidence[claim.id], scope))
    return [about, badge(verdict), [scope, [".", Span("", "aside"), support] if support else []]]


def _table(outline: Outline, claims: Sequence[Claim]) -> Table:
    rows, anchors = [_row(outline, claim) for claim in claims], [anchor("claim", claim.id) for claim in claims]
    return Table(["claim", "verdict", "scope and evidence"], rows, (0.52, 0.18, 0.30), anchors)


def _place(outline: Outline, place: Place) -> Iterator[Block]:
    """Refuted steps stay in view."""
    folded = [claim for claim in place.steps if outline.dossier.verdict(claim) != Verdict.REFUTED]
    yield Heading(3, place.name, place.anchor)
    yield _table(outline, [*place.results, *(claim for claim in place.steps if claim not in folded)])
    if folded:
        summary = f"{counted(len(folded), 'further step')} of the proof: {tally(outline, folded)}"
        yield Fold(summary, [_table(outline, folded)])


def verdict_table(outline: Outline) -> Iterator[Block]:
    yield Heading(2, "Verdicts", "verdicts")
    yield Table(["verdict", "meaning"], [[badge(verdict), mark.meaning] for verdict, mark in MARKS.items()], (0.2, 0.8))
    if outline.brief:
        yield _table(outline, [claim for place in outline.places for claim in place.results])
    else:
        yield from (block for place in outline.places for block in _place(outline, place))
