"""Several saved runs as one: the tallies of different seeds add up, and Z3's strongest answer counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from efxlab.evidence.reading import Curve, Entry, Saved
from efxlab.evidence.tally import BINS, Tally
from fairness.errors import InputError
from properties.claim import Verdict
from properties.proof import Proof

_WEAKEST_FIRST = (Verdict.UNKNOWN, Verdict.VACUOUS, Verdict.PROVED_IN_SCOPE, Verdict.PROVED, Verdict.REFUTED)


class Merged(NamedTuple):
    """What several files of results hold between them."""

    #: The files that were counted.
    files: list[Saved]
    entries: dict[str, Entry]
    branches: dict[str, Counter[str]]
    curves: dict[str, Curve]
    #: Whether some cases were not counted, since a longer run had the same seed.
    repeated: bool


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


def _independent(files: Sequence[Saved], sizes: Mapping[int, tuple[int, ...]]) -> set[int]:
    """Runs with one seed try the same cases, so only the largest counts. Files go by their positions."""
    counted: set[int] = set()
    used: set[int] = set()
    for k in sorted(sizes, key=sizes.__getitem__, reverse=True):
        seeds = {origin.seed for origin in files[k].origins if origin.command not in ("prove", "worst")}
        if not seeds & used:
            counted.add(k)
            used |= seeds
    return counted


def _total(files: Sequence[Saved], id: str) -> Entry:
    entries = {k: file.entries[id] for k, file in enumerate(files) if id in file.entries}
    counted = _independent(
        files, {k: (it.tally.real_tests, it.tally.cases) for k, it in entries.items() if it.tally.cases}
    )
    total, violations = Entry(), 0
    for k, entry in entries.items():
        seen = entry.tally
        violations = max(violations, seen.violations)
        if seen.cases and k not in counted:  # its errors and its worst cases still hold
            welfare = seen.welfare and replace(seen.welfare, histogram=[0] * BINS)
            seen = Tally(least_slack=seen.least_slack, closest=seen.closest, welfare=welfare, error=seen.error)
        total.tally.add(seen)
        total.proofs += entry.proofs
        total.counterexamples += entry.counterexamples
    total.tally.violations = max(total.tally.violations, min(violations, total.tally.premise_hits))
    return total


def _branches(files: Sequence[Saved], name: str) -> Counter[str]:
    sizes = {k: (file.branches[name].total(),) for k, file in enumerate(files) if name in file.branches}
    return sum((files[k].branches[name] for k in sorted(_independent(files, sizes))), Counter())


def _lowest(curves: Sequence[Curve]) -> Curve:
    points = sorted((point for curve in curves for point in curve.lowest.items()), reverse=True)
    return Curve(dict(points), curves[-1].bound)


def merge(saved: Sequence[Saved]) -> Merged:
    files = _distinct(saved)
    entries = {id: _total(files, id) for id in dict.fromkeys(id for file in files for id in file.entries)}
    branches = {name: _branches(files, name) for file in files for name in file.branches}
    curves = {id: _lowest([it.curves[id] for it in files if id in it.curves]) for file in files for id in file.curves}
    cases = sum(entry.tally.cases for file in files for entry in file.entries.values())
    return Merged(files, entries, branches, curves, cases > sum(entry.tally.cases for entry in entries.values()))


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
