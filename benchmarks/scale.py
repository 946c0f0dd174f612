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

from fairness import Instance, instance_to_json
from tests.solving.markets import in_kinds, money

# The targets.
SECONDS = 30
SHORT_SECONDS = 10
REFUSAL_SECONDS = 3
MEGABYTES = 1000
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


def run(command: str, document: dict[str, Any], *flags: str) -> tuple[dict[str, Any], float, float]:
    """The command's output, its seconds and its megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.json"), Path(folder, "out.json")
        source.write_text(json.dumps(document))
        start = time.monotonic()
        with result.open("w") as out:
            arguments = [sys.executable, "-m", "efxlab", command, source, "--json", *flags]
            process = subprocess.Popen(arguments, stdout=out)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return json.loads(result.read_text()), time.monotonic() - start, megabytes


def refusal() -> float:
    """The seconds until a table of a million decimals is refused for its last cell."""
    random = Random(0)
    rows = [[f"a{i}", *(f"{random.uniform(0, 1000):.5f}" for _ in range(1000))] for i in range(1000)]
    rows[-1][-1] = "1" * 401
    table = "\n".join(map(",".join, [["agent", *(f"g{g}" for g in range(1000))], *rows]))
    start = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "efxlab", "solve", "-"], input=table.encode(), capture_output=True)
    if b"400 digits" not in done.stderr:
        raise SystemExit("the table was not refused for its digits")
    return time.monotonic() - start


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

    for kind, document, flags, limit in (
        ("uniform", market(10, 200, alike=False), (), SECONDS),
        ("alike", market(10, 200, alike=True), (), SECONDS),
        ("uniform", market(5, 2000, alike=False), (), SECONDS),
        ("money", instance_to_json(money(3, 100, 0)), ("--time=10",), SHORT_SECONDS),
        ("agreed", instance_to_json(Instance(money(4, 24, 0).values)), ("--time=10", "--method=mnw"), SHORT_SECONDS),
        ("in kinds", instance_to_json(in_kinds(4, 10, 10_000, 0)), (), SHORT_SECONDS),
    ):
        solution, seconds, size = run("solve", document, *flags)
        audit, _, _ = run("check", solution)
        fair = audit["feasible"] and audit["efx"] and audit["charity"]
        ok = fair and seconds <= limit and size <= MEGABYTES and solution["ratio"] >= 0.99
        said = f"{'EFx' if fair else 'NOT EFx'}, {solution['ratio']:.6f} of the {solution['ratio_against']}"
        report("solve", document, kind, seconds, size, said, ok)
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
    print(f"Refusing a table of 1000 × 1000 decimals for its last cell takes {(seconds := refusal()):.1f} s.")
    return int(missed or seconds > REFUSAL_SECONDS)


if __name__ == "__main__":
    raise SystemExit(main())
