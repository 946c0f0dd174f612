"""All that is known about every claim. Each instance in it has just been checked by brute force."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from counterexamples.folders import SHIPPED, Archive
from counterexamples.record import Counterexample
from counterexamples.replaying import Replay
from efxlab.engine.tasks import Failed, Recheck, perform
from efxlab.evidence import results
from efxlab.evidence.merging import Merged, merge, strongest
from efxlab.evidence.reading import Entry, read_results
from efxlab.evidence.verdicts import Evidence
from efxlab.own.code import OwnCode
from efxlab.own.errors import describe
from fairness.backends.reference import BruteForce
from properties.claim import Claim, Verdict
from properties.evaluation import evaluate_case
from properties.proof import Proof
from properties.registry import Registry


class Exhibit(NamedTuple):
    found: Counterexample
    #: None if it is only embedded in saved results.
    file: Path | None


class Stale(NamedTuple):
    """A stored instance that does not show what its file says."""

    claim: str
    path: Path
    problem: str


@dataclass
class Dossier:
    registry: Registry
    runs: Merged
    evidence: dict[str, Evidence] = field(default_factory=dict)
    #: Per claim, its counterexamples, best first.
    exhibits: dict[str, list[Exhibit]] = field(default_factory=dict)
    stale: list[Stale] = field(default_factory=list)
    #: The ids that the files speak of, and whose code was not named.
    unloaded: list[str] = field(default_factory=list)

    def verdict(self, claim: Claim) -> Verdict:
        return self.evidence[claim.id].judge()[0]

    def scope(self, claim: Claim) -> str:
        return self.evidence[claim.id].judge()[1]


def _witness_problem(claim: Claim, proof: Proof) -> str | None:
    if proof.witness is None:
        return "It is stored as proved, without a witness."
    try:
        evaluation = evaluate_case(claim, proof.witness, oracle=BruteForce(proof.witness.instance))
    except Exception as error:
        return f"Its witness could not be checked: {describe(error)}."
    return None if evaluation.outcome == "holds" else f"Its witness is none. {evaluation.conclusion}"


def _proofs(dossier: Dossier, claim: Claim, proofs: Iterable[Proof]) -> Iterable[Proof]:
    """Z3's answers, less any existence proof whose witness does not bear it out."""
    for proof in proofs:
        if not (claim.exists and proof.verdict == Verdict.PROVED):
            yield replace(proof, witness=None)
        elif problem := _witness_problem(claim, proof):
            holders = (file for file in dossier.runs.files if proof in file.entries.get(claim.id, Entry()).proofs)
            dossier.stale.append(Stale(claim.id, next(holders).path, problem))
            yield Proof(scope="the stored witness does not reproduce")
        else:
            yield proof


def _examine(dossier: Dossier, code: OwnCode, claim: Claim, archived: Mapping[Path, Counterexample]) -> None:
    entry, exhibits, seen = dossier.runs.entries.get(claim.id, Entry()), [], set()
    files = [(path, found) for path, found in archived.items() if found.claim == claim.id]
    for path, found in files + entry.counterexamples:
        if (key := (found.case, found.choices, found.ties)) in seen:
            continue
        seen.add(key)
        result = perform(Recheck(found), code, 0.0)
        if isinstance(result, Failed):
            entry.tally.error = entry.tally.error or f"{path.name}: {result.cause}"
            result = Replay(None, f"It could not be checked: {result.cause}.")
        assert isinstance(result, Replay)
        if result.problem:
            dossier.stale.append(Stale(claim.id, path, result.problem))
        if result.current:
            exhibits.append(Exhibit(result.current, path if path in archived else None))
    dossier.exhibits[claim.id] = exhibits = sorted(exhibits, key=lambda exhibit: exhibit.found.order)
    proof = strongest(_proofs(dossier, claim, entry.proofs))
    dossier.evidence[claim.id] = Evidence(tuple(found for found, _ in exhibits), entry.tally, proof, claim.fuzzable)


def gather(code: OwnCode, archived: Mapping[Path, Counterexample], paths: Sequence[Path]) -> Dossier:
    """From counterexample files and saved results. Only `code` is run, whatever claims the files name."""
    runs = merge([read_results(path) for path in paths])
    named = {*runs.entries, *(found.claim for found in archived.values())}
    code = code.including(sorted(named))
    dossier = Dossier(code.registry(), runs, unloaded=sorted(named - code.registry().keys()))
    for claim in dossier.registry.values():
        _examine(dossier, code, claim, archived)
    return dossier


def merged_results(paths: Iterable[str | Path], archive: str | Path = SHIPPED) -> dict[str, Any]:
    """Saved results, merged and judged together with an archive, in the format of `verify --json`.

    It covers efxlab's own claims, and holds no paths. The further key `runs` lists what went in, so that
    no run is counted again if it is later named beside the result.
    """
    dossier = gather(OwnCode(), Archive(archive).load(), [*map(Path, paths)])
    origins = [origin for file in dossier.runs.files for origin in file.origins]
    files = {id: [file.name for _, file in exhibits if file] for id, exhibits in dossier.exhibits.items()}
    return {
        "format": results.FORMAT,
        "command": "merge",
        "seed": origins[0].seed if origins else 0,
        "seconds": round(sum(origin.seconds for origin in origins), 1),
        "interrupted": any(origin.interrupted for origin in origins),
        "runs": [origin._asdict() for origin in origins],
        "claims": [results.claim_to_json(id, evidence, False) for id, evidence in dossier.evidence.items()],
        "branches": results.branches_to_json(dossier.runs.branches),
        "files": {id: names for id, names in files.items() if names},
        "stale": [{"path": stale.path.name, "problem": stale.problem} for stale in dossier.stale],
    }
