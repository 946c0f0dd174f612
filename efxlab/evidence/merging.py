"""Several saved runs as one: tallies add up, and Z3's strongest answer counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from efxlab.evidence.reading import Entry, Saved
from fairness.errors import InputError
from properties.claim import Verdict
from properties.proof import Proof

_WEAKEST_FIRST = (Verdict.UNKNOWN, Verdict.VACUOUS, Verdict.PROVED_IN_SCOPE, Verdict.PROVED, Verdict.REFUTED)


class Merged(NamedTuple):
    #: The files that were counted.
    files: list[Saved]
    entries: dict[str, Entry]
    branches: dict[str, Counter[str]]


def _distinct(files: Sequence[Saved]) -> list[Saved]:
    """Without the files whose runs another holds too."""
    holders: dict[str, Saved] = {}
    for file in sorted(files, key=lambda file: -len(file.origins)):
        known = [holders[origin.digest] for origin in file.origins if origin.digest in holders]
        if not known:
            holders |= {origin.digest: file for origin in file.origins}
        elif len(known) < len(file.origins):
            raise InputError(f"{file.path}: runs: some are in {known[0].path} too, and would be counted twice")
    return [file for file in files if any(file is holder for holder in holders.values())]


def merge(files: Sequence[Saved]) -> Merged:
    merged = Merged(_distinct(files), {}, {})
    for file in merged.files:
        for id, entry in file.entries.items():
            total = merged.entries.setdefault(id, Entry())
            total.tally.add(entry.tally)
            total.proofs += entry.proofs
            total.counterexamples += entry.counterexamples
        for name, seen in file.branches.items():
            merged.branches.setdefault(name, Counter()).update(seen)
    return merged


def strongest(proofs: Iterable[Proof]) -> Proof | None:
    """The answer that says most. Sizes that any run has cleared stay cleared, and a contradiction is an error."""

    def strength(proof: Proof) -> tuple[int, int, bool]:
        clean = -1 if proof.clean_up_to is None else proof.clean_up_to
        return _WEAKEST_FIRST.index(proof.verdict), clean, bool(proof.rechecked)

    ranked = sorted(proofs, key=strength, reverse=True)
    if {Verdict.PROVED, Verdict.REFUTED} <= {proof.verdict for proof in ranked}:
        return Proof(scope="the runs disagree", error="Z3 proves it in one run and refutes it in another")
    cleared = max((proof.clean_up_to for proof in ranked if proof.clean_up_to is not None), default=None)
    return replace(ranked[0], clean_up_to=cleared) if ranked else None
