"""Reading saved results back into tallies and proofs. The verdicts in a file are not read: they are judged anew."""

from __future__ import annotations

import hashlib
import json
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from counterexamples.folders import RESULTS_FILE
from counterexamples.record import Counterexample, case_from_json, check_format
from efxlab.evidence.results import FORMAT
from efxlab.evidence.stored import RECORDED, read_json
from efxlab.evidence.tally import BINS, Tally, Welfare
from fairness.errors import InputError
from fairness.exact import brief
from properties.claim import Verdict
from properties.proof import Proof
from strategies.case import Case

T = TypeVar("T")

#: The output of `worst` that ships beside the recorded run.
RECORDED_RATIOS = RECORDED.with_name("worst.json")

# No machine counts this far, and sums of such counts still fit a float.
_MAX_COUNT = 10**18


class Origin(NamedTuple):
    """One run of `verify`, `fuzz`, `prove` or `worst`."""

    command: str
    seed: int
    seconds: float
    interrupted: bool
    #: Equal for two copies of a run's results, however they were saved.
    digest: str


@dataclass
class Entry:
    """What saved results hold on one claim."""

    tally: Tally = field(default_factory=Tally)
    proofs: list[Proof] = field(default_factory=list)
    #: Not yet re-checked, each with the file that it came from.
    counterexamples: list[tuple[Path, Counterexample]] = field(default_factory=list)


class Curve(NamedTuple):
    """What `worst` found for one claim. For display only."""

    #: By number of goods, the lowest ratio.
    lowest: dict[int, float]
    bound: float | None


class Saved(NamedTuple):
    """One file of results."""

    path: Path
    #: Several, if the file was merged from others.
    origins: tuple[Origin, ...]
    entries: dict[str, Entry]
    branches: dict[str, Counter[str]]
    curves: dict[str, Curve]
    #: For each claim that it speaks of, the digest of the code that was run. The first release wrote none.
    codes: dict[str, str | None]


class _Field(NamedTuple):
    """A value in the file, with its place for error messages."""

    raw: Any
    place: str = ""

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place or 'top level'}: {cause}")

    def expect(self, expected: str, *kinds: type) -> Any:
        if type(self.raw) not in kinds:
            raise self.fault(f"expected {expected}, got {brief(self.raw)}")
        return self.raw

    def at(self, key: str) -> _Field:
        if key not in self.expect("an object", dict):
            raise self.fault(f"the key {key!r} is missing")
        return _Field(self.raw[key], f"{self.place}.{key}".lstrip("."))

    def maybe(self, read: Callable[[_Field], T]) -> T | None:
        return None if self.raw is None else read(self)

    def optional(self, key: str, read: Callable[[_Field], T]) -> T | None:
        """A key that older files lack."""
        return self.at(key).maybe(read) if key in self.expect("an object", dict) else None

    def texts(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self.each())

    def each(self) -> list[_Field]:
        return [_Field(item, f"{self.place}[{k}]") for k, item in enumerate(self.expect("a list", list))]

    def named(self) -> dict[str, _Field]:
        return {
            key: _Field(item, f"{self.place}[{brief(key)}]") for key, item in self.expect("an object", dict).items()
        }

    def text(self) -> str:
        return str(self.expect("text", str))

    def flag(self) -> bool:
        return bool(self.expect("true or false", bool))

    def count(self, most: int = _MAX_COUNT) -> int:
        if not 0 <= self.expect("a whole number", int) <= most:
            raise self.fault(f"expected a number from 0 to {most:,}, got {brief(self.raw)}")
        return int(self.raw)

    def counts(self) -> Counter[str]:
        return +Counter({key: item.count() for key, item in self.named().items()})

    def number(self, least: float = -sys.float_info.max) -> float:
        if not least <= self.expect("a number", int, float) <= sys.float_info.max:
            raise self.fault(f"{brief(self.raw)} is out of range")
        return float(self.raw)

    def instance(self, read: Callable[[dict[str, Any]], T]) -> T:
        for key in ("valuations", "costs", "budgets"):
            self.at(key)
        try:
            return read(self.raw)
        except InputError as error:
            raise self.fault(str(error)) from None


def _case(item: _Field) -> Case:
    return item.instance(case_from_json)


def _welfare(seen: _Field) -> Welfare:
    histogram = [item.count() for item in seen.at("histogram").each()]
    if len(histogram) != BINS:
        raise seen.at("histogram").fault(f"expected {BINS} counts, got {len(histogram)}")
    worst, bound = seen.at("worst").number(0), seen.at("bound").number(0)
    return Welfare(worst, bound, _case(seen.at("instance")), histogram)


def _tally(row: _Field) -> Tally:
    cases = row.at("cases").count()
    hits = row.at("premise_hits").count(cases)
    excuses = row.at("cannot_fail").counts()
    if excuses.total() > hits:
        raise row.at("cannot_fail").fault(f"it counts more cases than the {hits:,} that met the premise")
    return Tally(
        cases,
        hits,
        row.at("violations").count(hits),
        excuses,
        row.at("max_goods").count(),
        least_slack=row.at("least_slack").maybe(_Field.number),
        closest=row.optional("closest", _case),
        welfare=row.at("welfare").maybe(_welfare),
        error=row.at("error").maybe(_Field.text),
        stopped=row.optional("stopped", _Field.count) or 0,
        limit=row.optional("limit", _Field.text),
        distinct=row.optional("distinct", _Field.count),
    )


def _proof(answer: _Field) -> Proof:
    verdict = answer.at("verdict")
    if verdict.text() not in list(Verdict) or verdict.raw == Verdict.SURVIVED:
        raise verdict.fault(f"expected a verdict that Z3 can give, got {brief(verdict.raw)}")
    return Proof(
        Verdict(verdict.raw),
        answer.at("scope").text(),
        answer.at("clean_up_to").maybe(_Field.count),
        answer.at("details").texts(),
        answer.at("witness").maybe(_case),
        answer.at("rechecked").maybe(_Field.flag),
        rests_on=answer.optional("rests_on", _Field.texts) or (),
        unrechecked=answer.optional("unrechecked", _Field.count) or 0,
    )


def _entries(rows: _Field, path: Path) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for row in rows.each():
        if (id := row.at("id").text()) in entries:
            raise row.at("id").fault(f"{brief(id)} is listed twice")
        entries[id] = entry = Entry(_tally(row))
        if proof := row.at("z3").maybe(_proof):
            entry.proofs.append(proof)
        if found := row.at("counterexample").maybe(lambda item: item.instance(Counterexample.from_json)):
            if found.claim != id:
                raise row.at("counterexample").at("claim").fault(f"expected {brief(id)}, got {brief(found.claim)}")
            entry.counterexamples.append((path, found))
    return entries


def _curve(row: _Field) -> Curve:
    lowest = {point.at("goods").count(): point.at("ratio").number(0) for point in row.at("by_goods").each()}
    return Curve(lowest, row.at("bound").maybe(lambda bound: bound.number(0)))


def _origin(run: _Field, digest: str) -> Origin:
    seed, seconds = run.at("seed").expect("a whole number", int), run.at("seconds").number(0)
    return Origin(run.at("command").text(), seed, seconds, run.at("interrupted").flag(), digest)


def _origins(top: _Field) -> tuple[Origin, ...]:
    if top.raw.get("runs"):
        return tuple(_origin(run, run.at("digest").text()) for run in top.at("runs").each())
    # Not the time: a campaign's folder and its printed results differ in that.
    contents = json.dumps([top.at(key).raw for key in ("command", "seed", "claims")], sort_keys=True)
    return (_origin(top, hashlib.sha256(contents.encode()).hexdigest()[:16]),)


def read_results(path: Path) -> Saved:
    """A file of results, or the one in a campaign's folder."""
    if path.is_dir():
        inside = [path / name for name in (RESULTS_FILE, RECORDED_RATIOS.name) if (path / name).exists()]
        if not inside:
            raise InputError(f"{path}: not a campaign's folder: it holds no {RESULTS_FILE}")
        path = inside[0]
    top = _Field(read_json(path))
    try:
        if "claims" not in top.raw:
            raise top.fault("there are no 'claims'; expected the --json output of verify, fuzz, prove or worst")
        check_format(top.raw, FORMAT, "the results of verify, fuzz, prove or worst")
        rows = {row.at("id").text(): row for row in top.at("claims").each()}
        codes = {id: row.optional("code", _Field.text) for id, row in rows.items()}
        if top.raw.get("command") == "worst":
            return Saved(path, _origins(top), {}, {}, {id: _curve(row) for id, row in rows.items()}, codes)
        entries = _entries(top.at("claims"), path)
        branches = {name: seen.counts() for name, seen in top.at("branches").named().items()}
        return Saved(path, _origins(top), entries, branches, {}, codes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
