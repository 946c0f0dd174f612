"""`efxlab solve` and `efxlab check` on large files: wall time and peak memory of the whole command.

python -m benchmarks.scale
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from typing import Any

SECONDS, MEGABYTES = 30, 1000
CHECK_SECONDS = 10


def market(agents: int, goods: int, alike: bool) -> dict[str, Any]:
    """Independent values and similar budgets; or else similar values and budgets up to twenty times apart."""
    random = Random(0)
    costs = [random.randint(1, 100) for _ in range(goods)]
    shares = [random.choice((0.1, 0.3, 1, 2)) if alike else random.uniform(0.4, 1) for _ in range(agents)]
    common = [random.randint(0, 90) for _ in costs]
    rows = [[base + random.randint(0, 10) if alike else random.randint(0, 100) for base in common] for _ in shares]
    return {"valuations": rows, "costs": costs, "budgets": [int(share * sum(costs) / agents) for share in shares]}


def dealt(agents: int, goods: int) -> dict[str, Any]:
    """An allocation with much envy: the first agent holds half the goods, more than anybody else can afford."""
    owners = [0 if good % 2 else 1 + good // 2 % (agents - 1) for good in range(goods)]
    bundles = [[good + 1 for good, owner in enumerate(owners) if owner == agent] for agent in range(agents)]
    document = market(agents, goods, alike=False) | {"allocation": bundles}
    document["budgets"][0] = sum(document["costs"])
    if agents == 2:
        bundles[1] = bundles[1][::4]
    return document


def run(command: str, document: dict[str, Any]) -> tuple[dict[str, Any], float, float]:
    """The command's output, its seconds and its megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.json"), Path(folder, "out.json")
        source.write_text(json.dumps(document))
        start = time.monotonic()
        with result.open("w") as out:
            process = subprocess.Popen([sys.executable, "-m", "efxlab", command, source, "--json"], stdout=out)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return json.loads(result.read_text()), time.monotonic() - start, megabytes


def main() -> int:
    _, idle, _ = run("check", dealt(2, 4))
    print(f"Starting up and checking 4 goods takes {idle:.2f} s.")
    print("command  size       kind      seconds  ÷ start-up    MB  result")
    missed = False

    def report(
        command: str, document: dict[str, Any], kind: str, seconds: float, size: float, said: str, ok: bool
    ) -> None:
        shape = f"{len(document['budgets'])} × {len(document['costs'])}"
        row = f"{seconds:7.1f}  {seconds / idle:9.1f}×  {size:4.0f}  {said}: {'met' if ok else 'MISSED'}"
        print(f"{command:8} {shape:10} {kind:9} {row}", flush=True)

    for agents, goods, alike in ((10, 200, False), (10, 200, True), (5, 2000, False)):
        document = market(agents, goods, alike)
        solution, seconds, size = run("solve", document)
        audit, _, _ = run("check", solution)
        fair = audit["feasible"] and audit["efx"] and not audit["envy_unallocated"]
        ok = fair and seconds <= SECONDS and size <= MEGABYTES
        said = f"{'EFx' if fair else 'NOT EFx'}, {solution['ratio']:.4f} of the {solution['ratio_against']}"
        report("solve", document, "alike" if alike else "uniform", seconds, size, said, ok)
        missed |= not ok
    for agents in (2, 3, 10):
        audit, seconds, size = run("check", document := dealt(agents, 2000))
        report(
            "check",
            document,
            "envious",
            seconds,
            size,
            f"{len(audit['violations'])} violations",
            seconds <= CHECK_SECONDS,
        )
        missed |= seconds > CHECK_SECONDS
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
