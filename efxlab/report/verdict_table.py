"""Every claim with its verdict, scope and evidence, folded by place."""

from __future__ import annotations

from collections.abc import Iterator

from efxlab.report.blocks import Block, Fold, Heading, Span, Table, Text, badge, joined
from efxlab.report.outline import Outline, anchor, place_anchor, prose
from efxlab.report.wording import recheck, short_scope
from properties.claim import Claim, Verdict

_MEANINGS = {
    Verdict.REFUTED: "An exact counterexample, or Z3 excludes what is said to exist.",
    Verdict.PROVED: "True at every size, given what its scope names.",
    Verdict.PROVED_IN_SCOPE: "True for all real numbers up to the stated number of goods. It may fail beyond.",
    Verdict.SURVIVED: "No violation among the cases tried. Not a proof.",
    Verdict.VACUOUS: "No case tried could have violated it. Not a pass.",
    Verdict.UNKNOWN: "Not examined, or cut short. Not a pass.",
}


def _support(outline: Outline, claim: Claim) -> Iterator[Text]:
    """What the scope leaves unsaid."""
    evidence = outline.evidence[claim.id]
    verdict, scope = evidence.judge()
    if evidence.proof and verdict in (Verdict.PROVED, Verdict.PROVED_IN_SCOPE):
        yield f"{recheck(evidence.proof)} "
        if assumed := [outline.registry[id] for id in evidence.proof.rests_on if id in outline.registry]:
            yield ["Rests on ", joined(map(outline.link, assumed)), ". "]
        if evidence.tally.real_tests:
            yield f"Also {evidence.tally.real_tests:,} tests. "
    if evidence.error and evidence.error not in scope:
        yield f"Error: {evidence.error}."


def _row(outline: Outline, claim: Claim) -> list[Text]:
    name = outline.link(claim) if outline.has_section(claim) else Span(claim.id, "code")
    about: list[Text] = [name, " ", prose(claim, claim.statement)]
    if claim.note and not outline.has_section(claim):
        about += [Span("", "aside"), prose(claim, claim.note)]
    scope, support = short_scope(outline.evidence[claim.id]), list(_support(outline, claim))
    return [about, outline.badge(claim), [scope, [".", Span("", "aside"), support] if support else []]]


def verdict_table(outline: Outline) -> Iterator[Block]:
    yield Heading(2, "Every claim", "verdicts")
    yield Fold(
        "What the verdicts mean",
        [Table(["verdict", "meaning"], [[badge(it), words] for it, words in _MEANINGS.items()], (0.2, 0.8))],
    )
    for place in outline.places:
        rows = [_row(outline, claim) for claim in place.claims]
        anchors = [anchor("claim", claim.id) for claim in place.claims]
        table = Table(["claim", "verdict", "scope and evidence"], rows, (0.5, 0.2, 0.3), anchors)
        yield Fold([Span(place.name, "strong"), f": {outline.census(place.claims)}"], [table], place_anchor(place))
