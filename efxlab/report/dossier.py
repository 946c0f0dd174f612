"""All that is known about every claim. Each instance in it has just been checked again, by the second opinion."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from counterexamples.folders import SHIPPED, Archive
from counterexamples.record import Counterexample
from counterexamples.replaying import Replay, replay, rerun
from efxlab.evidence import results
from efxlab.evidence.blame import blaming, describe
from efxlab.evidence.merging import Merged, merge, strongest
from efxlab.evidence.reading import Entry, Saved, read_results
from efxlab.evidence.severity import severities
from efxlab.evidence.stored import RECORDED
from efxlab.evidence.verdicts import Evidence, unless_undermined
from efxlab.evidence.versions import builtin_versions
from fairness.backends import second_opinion
from properties.claim import Claim, Verdict
from properties.evaluation import Trial, evaluate_case
from properties.proof import Proof
from properties.registry import Registry, builtin_claims

#: Replays a counterexample, or says in a line why that could not be done.
Rechecker: TypeAlias = Callable[[Counterexample], Replay | str]


class Exhibit(NamedTuple):
    """A counterexample that has just failed again."""

    found: Counterexample
    #: None if it is only embedded in saved results.
    file: Path | None
    #: Its run. None if the code is not repeatable.
    trial: Trial | None


class Stale(NamedTuple):
    """A stored instance that does not show what its file says."""

    claim: str
    path: Path
    problem: str


@dataclass
class Dossier:
    """The evidence on each claim of a registry, and what was amiss in its sources."""

    registry: Registry
    runs: Merged
    evidence: dict[str, Evidence] = field(default_factory=dict)
    #: Per claim, its counterexamples, best first.
    exhibits: dict[str, list[Exhibit]] = field(default_factory=dict)
    stale: list[Stale] = field(default_factory=list)
    #: The ids that the files speak of, and whose code was not named.
    unloaded: list[str] = field(default_factory=list)
    #: The files in the archive that could not be read.
    damaged: list[Path] = field(default_factory=list)
    #: By file, the claims whose results were left out, since they are about other code than today's.
    outdated: dict[Path, list[str]] = field(default_factory=dict)
    #: By file, the claims whose results count although they do not say which code they are about.
    undated: dict[Path, list[str]] = field(default_factory=dict)

    def verdicts(self) -> dict[str, Verdict]:
        return {id: evidence.judge()[0] for id, evidence in self.evidence.items()}


def _current(dossier: Dossier, file: Saved, versions: Mapping[str, str]) -> Saved:
    """Without what it says of code that has changed. Counterexamples stay, since they are checked again."""
    codes = {id: code for id, code in file.codes.items() if id in versions}
    if outdated := [id for id, code in codes.items() if code not in (None, versions[id])]:
        dossier.outdated[file.path] = outdated
    if (undated := [id for id, code in codes.items() if code is None]) and file.path.parent != RECORDED.parent:
        dossier.undated[file.path] = undated
    subjects = {subject.name for id in outdated if (subject := dossier.registry[id].subject)}
    return file._replace(
        entries={
            id: Entry(counterexamples=it.counterexamples) if id in outdated else it for id, it in file.entries.items()
        },
        branches={name: seen for name, seen in file.branches.items() if name not in subjects},
        curves={id: curve for id, curve in file.curves.items() if id not in outdated},
    )


def _witness_problem(claim: Claim, proof: Proof) -> str | None:
    if proof.witness is None:
        return "It is stored as proved, without a witness."
    try:
        evaluation = evaluate_case(claim, proof.witness, oracle=second_opinion(proof.witness.instance))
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


def _exhibits(
    dossier: Dossier, claim: Claim, entry: Entry, archived: Mapping[Path, Counterexample], recheck: Rechecker
) -> list[Exhibit]:
    exhibits, seen = [], set()
    files = [(path, found) for path, found in archived.items() if found.claim == claim.id]
    for path, found in files + entry.counterexamples:
        if (key := (found.case, found.choices, found.ties)) in seen:
            continue
        seen.add(key)
        if isinstance(result := recheck(found), str):
            entry.tally.error = entry.tally.error or f"{path.name}: {result}"
            result = Replay(None, f"It could not be checked: {result}.")
        if result.problem:
            dossier.stale.append(Stale(claim.id, path, result.problem))
        if result.current:
            with blaming(claim.id):
                trial = rerun(claim, result.current)
            exhibits.append(Exhibit(result.current, path if path in archived else None, trial))
    return sorted(exhibits, key=lambda exhibit: exhibit.found.order)


def named_in(archived: Mapping[Path, Counterexample], files: Iterable[Saved]) -> list[str]:
    """The ids of the claims that these sources speak of."""
    return sorted({*(id for file in files for id in file.codes), *(found.claim for found in archived.values())})


def gather(
    registry: Registry,
    versions: Mapping[str, str],
    archived: Mapping[Path, Counterexample],
    files: Sequence[Saved],
    recheck: Rechecker,
) -> Dossier:
    """From counterexample files and saved results. Only the registry's code is run, whatever claims the files name.

    `versions` holds a digest of each claim's code as it is today.
    """
    dossier = Dossier(registry, merge([]))
    dossier.runs = merge([_current(dossier, file, versions) for file in files])
    dossier.unloaded = [id for id in named_in(archived, files) if id not in registry]
    entries = {id: dossier.runs.entries.get(id, Entry()) for id in registry}
    for id, claim in registry.items():
        dossier.exhibits[id] = _exhibits(dossier, claim, entries[id], archived, recheck)
    refuted = {id for id, exhibits in dossier.exhibits.items() if exhibits}
    refuted |= {id for id, entry in entries.items() if any(it.verdict == Verdict.REFUTED for it in entry.proofs)}
    for id, claim in registry.items():
        witnesses = (exhibit.found for exhibit in dossier.exhibits[id])
        proofs = (unless_undermined(proof, refuted) for proof in _proofs(dossier, claim, entries[id].proofs))
        dossier.evidence[id] = Evidence.on(claim, witnesses, entries[id].tally, strongest(filter(None, proofs)))
    return dossier


def merged_results(paths: Iterable[str | Path], archive: str | Path = SHIPPED) -> dict[str, Any]:
    """Saved results, merged and judged together with an archive, in the format of `verify --json`.

    It covers efxlab's own claims, and holds no paths. The further key `runs` lists what went in, so that
    no run is counted again if it is later named beside the result.
    """
    registry, versions, saved = builtin_claims(), builtin_versions(), [read_results(Path(path)) for path in paths]
    dossier = gather(registry, versions, Archive(archive).load(), saved, lambda it: replay(registry[it.claim], it))
    origins = [origin for file in dossier.runs.files for origin in file.origins]
    files = {id: [it.file.name for it in exhibits if it.file] for id, exhibits in dossier.exhibits.items()}
    weights = severities(dossier.registry, dossier.verdicts(), recorded=False)
    undated = {id for ids in dossier.undated.values() for id in ids}
    rows = [
        results.claim_to_json(
            id, evidence, False, severity=weights.get(id), code=None if id in undated else versions[id]
        )
        for id, evidence in dossier.evidence.items()
    ]
    return {
        "format": results.format_of(rows),
        "command": "merge",
        "seed": origins[0].seed if origins else 0,
        "seconds": round(sum(origin.seconds for origin in origins), 1),
        "interrupted": any(origin.interrupted for origin in origins),
        "runs": [origin._asdict() for origin in origins],
        "claims": rows,
        "branches": results.branches_to_json(dossier.runs.branches),
        "files": {id: names for id, names in files.items() if names},
        "stale": [{"path": stale.path.name, "problem": stale.problem} for stale in dossier.stale],
    }
