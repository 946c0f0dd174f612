"""The claims by their place in the paper, and how the report refers to each."""

from __future__ import annotations

import hashlib
import re
from typing import NamedTuple

from efxlab.report.blocks import Span, Text, badge, formula
from efxlab.report.dossier import Dossier
from properties.claim import Claim, Verdict
from properties.registry import builtin_claims

_YOURS = "Your claims"
_FIRST = ("Theorem", "Lemma")


class Place(NamedTuple):
    name: str
    claims: list[Claim]

    @property
    def anchor(self) -> str:
        return anchor("place", self.name.lower().replace(" ", "-"))

    @property
    def is_yours(self) -> bool:
        return self.name == _YOURS

    @property
    def in_paper(self) -> bool:
        return not self.is_yours and any(claim.kind != "repair" for claim in self.claims)

    @property
    def statements(self) -> list[Claim]:
        """What is asserted here, as opposed to other readings of it and the steps of its proof."""
        if self.is_yours:
            return self.claims
        kinder = {claim.kinder for claim in self.claims}
        stated = [claim for claim in self.claims if claim.kind == "statement"]
        return stated or [claim for claim in self.claims if claim.id not in kinder]

    @property
    def steps(self) -> list[Claim]:
        """The lines and calculations of its proof."""
        has_proof = not self.is_yours and any(claim.kind == "statement" for claim in self.claims)
        return [claim for claim in self.claims if has_proof and claim.kind in ("step", "arithmetic")]

    @property
    def results(self) -> list[Claim]:
        """All but the steps: the statements and their readings."""
        steps = self.steps
        return [claim for claim in self.claims if claim not in steps]

    @property
    def is_numbered(self) -> bool:
        """Whether it is a theorem or a lemma."""
        return self.name.startswith(_FIRST)


def anchor(kind: str, name: str) -> str:
    """Safe in HTML and LaTeX, whatever the name."""
    plain = re.fullmatch(r"[a-z0-9-]+", name)
    return f"{kind}-{name}" if plain else f"{kind}.{hashlib.sha256(ascii(name).encode()).hexdigest()[:12]}"


def prose(claim: Claim, sentence: str) -> Text:
    """A sentence of a claim. A user's is shown as typed."""
    return formula(sentence) if claim.id in builtin_claims() else str(sentence)


def _place_name(claim: Claim) -> str:
    return claim.where[0].upper() + claim.where[1:] if claim.id in builtin_claims() else _YOURS


def _rank(place: Place) -> tuple[int, int]:
    word, _, number = place.name.partition(" ")
    if word in _FIRST and number.isdigit():
        return _FIRST.index(word), int(number)
    return (-1 if place.is_yours else len(_FIRST) + (not place.in_paper)), 0


class Outline:
    """With `brief`, the steps of proofs are left out."""

    def __init__(self, dossier: Dossier, brief: bool = False) -> None:
        self.dossier, self.brief = dossier, brief
        by_name: dict[str, Place] = {}
        for claim in dossier.registry.values():
            by_name.setdefault(name := _place_name(claim), Place(name, [])).claims.append(claim)
        self.places = sorted(by_name.values(), key=_rank)
        self.place_of = {claim.id: place for place in self.places for claim in place.claims}
        self._stated = {claim.id for place in self.places for claim in place.statements}

    def is_stated(self, claim: Claim) -> bool:
        return claim.id in self._stated

    def has_section(self, claim: Claim) -> bool:
        """Whether its refutation or its witness is written out."""
        verdict = self.dossier.verdict(claim)
        shown = verdict == Verdict.REFUTED or (claim.exists and verdict == Verdict.PROVED)
        return shown and (self.is_stated(claim) or not self.brief)

    def target(self, claim: Claim) -> str:
        """Where a reader learns most about it."""
        if self.has_section(claim):
            return anchor("case", claim.id)
        return "" if self.brief and claim in self.place_of[claim.id].steps else anchor("claim", claim.id)

    def link(self, claim: Claim) -> Span:
        return Span(claim.id, "code", self.target(claim))

    def mention(self, place: Place) -> Span:
        return Span(place.name, target="" if self.brief else place.anchor)

    def judged(self, claim: Claim) -> Text:
        """The claim with its verdict, and never that without its scope."""
        return [self.link(claim), " ", badge(self.dossier.verdict(claim)), f" ({self.dossier.scope(claim)})"]
