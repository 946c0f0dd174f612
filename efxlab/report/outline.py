"""How the report refers to each claim and place."""

from __future__ import annotations

import hashlib
import re

from efxlab.evidence.severity import Severity
from efxlab.report.blocks import Span, Text, badge, formula
from efxlab.report.dossier import Dossier
from efxlab.report.survey import Place, Standing, Survey
from efxlab.report.wording import witness
from properties.claim import Claim, Verdict
from properties.paper import shelf
from properties.registry import builtin_claims


def anchor(kind: str, name: str) -> str:
    """Safe in HTML and LaTeX, whatever the name."""
    plain = re.fullmatch(r"[a-z0-9-]+", name)
    return f"{kind}-{name}" if plain else f"{kind}.{hashlib.sha256(ascii(name).encode()).hexdigest()[:12]}"


def place_anchor(place: Place) -> str:
    """Two papers may number their theorems alike."""
    number = shelf().index(place.paper) if place.paper else 0
    return anchor(f"place{number or ''}", place.name.lower().replace(" ", "-"))


def prose(claim: Claim, sentence: str) -> Text:
    """A sentence of a claim. A user's is shown as typed."""
    return formula(sentence) if claim.id in builtin_claims() else str(sentence)


class Outline(Survey):
    """A survey that can link to its parts. A `brief` report has no parts but the answer and the user's findings."""

    def __init__(self, dossier: Dossier, brief: bool = False) -> None:
        super().__init__(dossier.registry, dossier.evidence)
        self.dossier, self.brief = dossier, brief

    def has_section(self, claim: Claim) -> bool:
        """Whether its refutation or its witness is written out."""
        verdict = self.verdicts[claim.id]
        shown = verdict == Verdict.REFUTED or (claim.exists and verdict == Verdict.PROVED)
        return shown and (self.place_of[claim.id].is_yours or not self.brief)

    def link(self, claim: Claim) -> Span:
        """To where a reader learns most about it."""
        if self.has_section(claim):
            return Span(claim.id, "code", anchor("case", claim.id))
        return Span(claim.id, "code", "" if self.brief else anchor("claim", claim.id))

    def mention(self, place: Place) -> Span:
        return Span(place.name, target="" if self.brief else place_anchor(place))

    def badge(self, claim: Claim) -> Span:
        """Its verdict, and with a refutation its severity."""
        if severity := self.severities.get(claim.id):
            return badge(severity, f"refuted: {severity}")
        return badge(self.verdicts[claim.id])

    def judged(self, claim: Claim) -> Text:
        """The claim with its verdict, and never that without its reach."""
        verdict = self.verdicts[claim.id]
        if verdict == Verdict.REFUTED:
            return [self.link(claim), " ", self.badge(claim), f" ({witness(self.evidence[claim.id])})"]
        return [self.link(claim), " ", badge(verdict, self.strength(claim))]

    def tone(self, standing: Standing) -> str:
        """What colours a place: a graver fault than its own statement's does not."""
        return Severity.RESULT if standing.outcome == "falls" else self.verdicts[standing.weakest.id]

    def summary(self, standing: Standing) -> Text:
        return badge(
            self.tone(standing), f"{standing.outcome}{' ' if standing.outcome == 'falls' else ': '}{standing.strength}"
        )

    def cause(self, claim: Claim) -> Text:
        """Why it fails, where the shelf says so."""
        paper = self.place_of[claim.id].paper
        words = paper.causes.get(claim.id) if paper and self.verdicts[claim.id] == Verdict.REFUTED else None
        return formula(words) if words else ""
