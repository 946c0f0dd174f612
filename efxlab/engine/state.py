"""A campaign on disk: one versioned JSON file that is replaced whole, and a lock against a second coordinator."""

from __future__ import annotations

import contextlib
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from counterexamples.folders import STATE_FILE
from counterexamples.record import (
    Counterexample,
    case_from_json,
    case_to_json,
    check_format,
    choice_from_json,
    choice_to_json,
)
from counterexamples.storage import write_atomically
from efxlab.engine.bench import Sighting
from efxlab.engine.coordinator import WORKERS_DIED
from efxlab.engine.distinct import Seen
from efxlab.engine.hunts import Hunt
from efxlab.engine.plan import Progress
from efxlab.engine.tasks import Confirm, Shard, Shrink, Task
from efxlab.evidence.stored import read_json
from efxlab.evidence.tally import Tally, Welfare
from fairness.errors import InputError

#: Version 2 adds counts, causes, the cases that limits stopped, and the record of the cases seen.
FORMAT = 2
# Errors that were the cluster's and not the claim's. A resumed campaign tries those claims again.
_PASSING = (WORKERS_DIED, "a worker has efxlab ")


@dataclass
class State:
    """All that `--resume` needs."""

    ids: list[str]
    archive: str
    fresh: bool
    #: A digest of the user's code. The code itself is never stored.
    code: str
    progress: Progress
    seconds: float
    #: See `Findings`.
    written: list[str]
    domain: str = ""
    goods: int | None = None


def _shallow(item: Any) -> dict[str, Any]:
    return {field.name: getattr(item, field.name) for field in fields(item)}


def _task_to_json(task: Task) -> dict[str, Any]:
    if isinstance(task, Shard):
        return {"shard": {**_shallow(task), "starts": [*map(case_to_json, task.starts)]}}
    if isinstance(task, Shrink):
        return {"shrink": task.start.to_json()}
    claim, case, choices, always, cause = task.sighting
    listed = [choice_to_json(case.instance, choice) for choice in choices]
    seen = {"claim": claim, "case": case_to_json(case), "choices": listed, "always": always, "cause": cause}
    return {"confirm": {**seen, "found": task.found}}


def _task_from_json(data: dict[str, Any]) -> Task:
    if raw := data.get("shard"):
        tuples = {key: tuple(raw[key]) for key in ("ids", "hunted", "focus")}
        return Shard(**{**raw, **tuples, "starts": tuple(map(case_from_json, raw["starts"]))})
    if raw := data.get("shrink"):
        return Shrink(Counterexample.from_json(raw))
    raw = data["confirm"]
    case = case_from_json(raw.get("case", raw))
    choices = tuple(choice_from_json(case.instance, choice) for choice in raw["choices"])
    return Confirm(Sighting(raw["claim"], case, choices, raw["always"], raw.get("cause", "")), raw["found"])


def _tally_to_json(tally: Tally) -> dict[str, Any]:
    welfare = tally.welfare and {**_shallow(tally.welfare), "case": case_to_json(tally.welfare.case)}
    return {**_shallow(tally), "closest": tally.closest and case_to_json(tally.closest), "welfare": welfare}


def _tally_from_json(raw: dict[str, Any]) -> Tally:
    welfare = raw["welfare"] and Welfare(**{**raw["welfare"], "case": case_from_json(raw["welfare"]["case"])})
    closest = raw["closest"] and case_from_json(raw["closest"])
    tally = Tally()
    tally.add(Tally(**{**raw, "excuses": Counter(raw["excuses"]), "closest": closest, "welfare": welfare}))
    if tally.error and any(words in tally.error for words in _PASSING):
        tally.error = None
    return tally


def _hunt_from_json(raw: dict[str, Any]) -> Hunt:
    front = list(map(Counterexample.from_json, raw["front"]))
    return Hunt(front, int(raw["attempts"]), int(raw["quiet"]), int(raw.get("misses", 0)))


def _by_group(counts: dict[str, int]) -> Counter[str]:
    """The first release put a subject's module before its name."""
    return +Counter({re.sub(r"^[^/]*\.", "", group): count for group, count in counts.items()})


def save(folder: Path, state: State) -> None:
    progress = state.progress
    data = {
        "format": FORMAT,
        **_shallow(state),
        "progress": {
            **_shallow(progress),
            "pending": {number: _task_to_json(task) for number, task in progress.pending.items()},
            "tallies": {id: _tally_to_json(tally) for id, tally in progress.tallies.items()},
            "hunts": {
                id: {**_shallow(hunt), "front": [found.to_json() for found in hunt.front]}
                for id, hunt in progress.hunts.items()
            },
            "seen": {id: seen.to_text() for id, seen in progress.seen.items()},
        },
    }
    write_atomically(folder / STATE_FILE, json.dumps(data) + "\n")


def load(folder: Path) -> State:
    path = folder / STATE_FILE
    data = read_json(path)
    try:
        check_format(data, FORMAT, "a campaign's state")
        raw = data["progress"]
        progress = Progress(
            int(raw["seed"]),
            raw["cases"] and int(raw["cases"]),
            raw["known"] and [*map(str, raw["known"])],
            int(raw["numbered"]),
            {int(number): _task_from_json(task) for number, task in raw["pending"].items()},
            _by_group(raw["shards"]),
            _by_group(raw["dealt"]),
            {id: _tally_from_json(tally) for id, tally in raw["tallies"].items()},
            {id: _hunt_from_json(hunt) for id, hunt in raw["hunts"].items()},
            {name: +Counter(seen) for name, seen in raw["branches"].items()},
            {id: Seen.from_text(text) for id, text in raw.get("seen", {}).items()},
        )
        ids, written = (list(map(str, data[key])) for key in ("ids", "written"))
        confined = str(data.get("domain", "")), data.get("goods") and int(data["goods"])
        began = ids, str(data["archive"]), data["fresh"], data["code"]
        return State(*began, progress, +data["seconds"], written, *confined)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except KeyError as error:
        raise InputError(f"{path}: the state is damaged: the key {error} is missing") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: the state is damaged: {error}") from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system releases the lock however the process ends. Windows has no such lock on a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"--out: another campaign is running in {folder}") from None
        yield
    finally:
        os.close(descriptor)
