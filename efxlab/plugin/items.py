"""A test for each file of an archive."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pytest

from counterexamples.folders import Archive
from counterexamples.record import Counterexample
from counterexamples.replaying import Replay
from efxlab.engine.performing import perform
from efxlab.engine.tasks import Evaluate, Failed, Recheck
from efxlab.options import Options
from efxlab.own.algorithm import AlgorithmRun
from efxlab.own.code import OwnCode
from efxlab.own.subjects import is_own
from fairness.errors import InputError
from fairness.exact import brief
from fairness.notation import printable

# For the walk through the tie-breaks of one case. An unfinished walk fails the test.
_SECONDS = 60.0


def _unless_reproduced(found: Counterexample, code: OwnCode) -> str | None:
    result = perform(Recheck(found), code, 0.0)
    if isinstance(result, Failed):
        return f"It could not be checked: {result.cause}"
    assert isinstance(result, Replay)
    return result.problem and f"It no longer reproduces. {result.problem}"


def _unless_fixed(found: Counterexample, code: OwnCode) -> str | None:
    """Only a run that meets the claim counts: one that now crashes has fixed nothing."""
    result = perform(Evaluate((found.claim,), found.case), code, _SECONDS)
    if isinstance(result, Failed):
        return f"It could not be checked: {result.cause}"
    assert isinstance(result, tuple)
    outcome, _, _, conclusion = result
    if outcome == "violated":
        return f"It still fails. {conclusion}"
    return None if outcome == "holds" else f"It cannot be shown to hold ({outcome}). {conclusion}"


class Stored(pytest.Item):
    """One file. `found` is its counterexample, or why it cannot be read."""

    def __init__(self, *, found: Counterexample | str, codes: Sequence[OwnCode], **node: Any) -> None:
        super().__init__(**node)
        self._found, self._codes = found, codes

    def runtest(self) -> None:
        if isinstance(found := self._found, str):
            pytest.fail(printable(found), pytrace=False)
        codes = (code.including([found.claim]) for code in self._codes)
        if (code := next((code for code in codes if found.claim in code.registry()), None)) is None:
            pytest.skip(f"unknown claim {brief(found.claim)}; name its code with --efxlab-claims or --efxlab-algorithm")
        usual = "fixed" if is_own(code.registry()[found.claim], AlgorithmRun) else "reproduced"
        check = _unless_fixed if (self.config.getoption("efxlab_expect") or usual) == "fixed" else _unless_reproduced
        if problem := check(found, code):
            pytest.fail(printable(f"{self.path.name}: {problem}"), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


def _codes(config: pytest.Config) -> list[OwnCode]:
    """One for each algorithm, and one for the claims."""
    claims, domain, seconds = (config.getoption(f"efxlab_{name}") for name in ("claims", "domain", "call_time"))
    codes = [OwnCode.named(Options.of(claims=claims, call_time=seconds if claims else None))]
    for algorithm in config.getoption("efxlab_algorithm"):
        codes.append(OwnCode.named(Options.of(algorithm=algorithm, domain=domain, call_time=seconds)))
    codes[0].registry()
    return codes


def collected(session: pytest.Session) -> Iterator[Stored]:
    """In one order everywhere, as xdist needs."""
    try:
        codes = _codes(session.config)
    except InputError as error:
        raise pytest.UsageError(f"efxlab: {printable(str(error))}") from None
    for folder in dict.fromkeys(Path(name).resolve() for name in session.config.getoption("efxlab_archive")):
        if not folder.is_dir():
            raise pytest.UsageError(f"--efxlab-archive: {printable(str(folder))} is not a folder")
        readable, damaged = Archive(folder).scan()
        files: dict[Path, Counterexample | str] = {**readable, **damaged}
        where = Path(os.path.relpath(folder, session.config.rootpath)).as_posix()
        for path in sorted(files):
            name = printable(path.name)
            yield Stored.from_parent(
                session, name=name, nodeid=f"{where}::{name}", path=path, found=files[path], codes=codes
            )
