"""`prove --algorithm` beside CrossHair, on the same functions and the same question.

    python benchmarks/prove_algorithm.py [--time SECONDS] [NAME…]

Both run as commands, and the figures are CPU seconds, start-up included. efxlab covers all reals at every size up to
the one named, and replays, minimises and stores a counterexample. CrossHair covers the integers at that one size.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

from fairness import Instance


def _named(instance, bundles):
    return {agent: [instance.goods[g] for g in bundle] for agent, bundle in zip(instance.agents, bundles)}


def round_robin(instance):
    left, bundles = list(range(len(instance.goods))), [[] for _ in instance.agents]
    for turn in range(len(left)):
        agent = turn % len(bundles)
        bundles[agent].append(good := max(left, key=lambda g: instance.values[agent][g]))
        left.remove(good)
    return _named(instance, bundles)


def lpt(instance):
    row, bundles = instance.values[0], [[] for _ in instance.agents]
    for good in sorted(range(len(row)), key=lambda g: row[g], reverse=True):
        min(bundles, key=lambda bundle: sum(row[g] for g in bundle)).append(good)
    return _named(instance, bundles)


def cut_and_choose(instance):
    cutter, chooser = instance.values
    parts = [[], []]
    for good in range(len(cutter)):
        min(parts, key=lambda part: sum(cutter[g] for g in part)).append(good)
    if sum(chooser[g] for g in parts[0]) > sum(chooser[g] for g in parts[1]):
        parts.reverse()
    return _named(instance, parts)


def needle(instance):
    """Round robin, but for a shortcut that three exact equations lead to."""
    v, w = instance.values
    if len(v) == 4 and v[0] == 17 * v[1] + 3 * v[2] + 41 and 7 * w[0] == v[3] + 1009 and w[1] == v[1] + w[2] + 12345:
        return _named(instance, [[], range(4)])
    return round_robin(instance)


class Question(NamedTuple):
    function: str
    agents: int
    goods: int
    notion: str
    identical: bool = False


QUESTIONS = {
    "round-robin-2x4": Question("round_robin", 2, 4, "ef1"),
    "round-robin-2x5": Question("round_robin", 2, 5, "ef1"),
    "round-robin-3x5": Question("round_robin", 3, 5, "ef1"),
    "round-robin-efx": Question("round_robin", 2, 4, "efx"),
    "cut-and-choose": Question("cut_and_choose", 2, 5, "ef1"),
    "lpt-3x5": Question("lpt", 3, 5, "efx", identical=True),
    "needle": Question("needle", 2, 4, "ef1"),
}


def holds(question, numbers):
    """The notion in plain Python, for CrossHair. It takes a bundle's goods one by one, and so forks least."""
    rows = [numbers[k : k + question.goods] for k in range(0, len(numbers), question.goods)]
    rows *= question.agents // len(rows)
    instance = Instance.unchecked([0] * question.goods, [0] * question.agents, rows)
    given = globals()[question.function](instance)
    bundles = [[instance.goods.index(good) for good in given[agent]] for agent in instance.agents]
    fair = True
    for i, j in permutations(range(question.agents), 2):
        envy = sum(rows[i][g] for g in bundles[j]) - sum(rows[i][g] for g in bundles[i])
        met = question.notion == "efx" or not bundles[j]
        for g in bundles[j]:
            met = met & (envy <= rows[i][g]) if question.notion == "efx" else met | (envy <= rows[i][g])
        fair = fair & met
    return fair


def _timed(command, folder):
    """Its output, and the CPU time of all the processes that it starts."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    used = {}
    with subprocess.Popen([sys.executable, "-m", *map(str, command)], cwd=folder, env=environment, **pipes) as process:
        while process.poll() is None:
            used |= _cpu_by_process(process.pid)
            time.sleep(0.03)
        return process.stdout.read(), sum(used.values())


def _cpu_by_process(pid):
    """Linux only. A process that is ended by a signal adds nothing to its parent's count, so each is read itself."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        children = [
            child for task in Path(f"/proc/{pid}/task").glob("*/children") for child in task.read_text().split()
        ]
    except OSError:
        return {}
    used = {pid: (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")}
    for child in children:
        used |= _cpu_by_process(int(child))
    return used


def ours(question, seconds, folder):
    domain = "no-budgets,identical-values" if question.identical else "no-budgets"
    flags = ["--domain", domain, "--agents", question.agents, "--goods", question.goods, "--expect", question.notion]
    command = ["efxlab", "prove", "--algorithm", f"{__file__}:{question.function}", *flags, "--time", seconds, "--json"]
    out, cpu = _timed(command, folder)
    return json.loads(out)["claims"][0]["verdict"].removesuffix("-in-scope"), cpu


def crosshair(name, question, seconds, folder):
    names = [f"x{k}" for k in range(question.goods * (1 if question.identical else question.agents))]
    lines = [
        f"from {Path(__file__).stem} import QUESTIONS, holds",
        f"def check({', '.join(f'{x}: int' for x in names)}) -> bool:",
        '    """',
        f"    pre: {' & '.join(f'({x} >= 0)' for x in names)}",
        "    post: __return__",
        '    """',
        f"    return holds(QUESTIONS[{name!r}], [{', '.join(names)}])",
    ]
    Path(folder, "question.py").write_text("\n".join(lines) + "\n")
    limits = ["--per_condition_timeout", seconds, "--max_uninteresting_iterations", 10**9]
    out, cpu = _timed(["crosshair", "check", "question.py", "--report_all", *limits], folder)
    return "proved" if "Confirmed over all paths" in out else "refuted" if "false when" in out else "unknown", cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(QUESTIONS))
    parser.add_argument("--time", type=float, default=20)
    args = parser.parse_args()
    print(f"{'':18}{'efxlab':>18}{'CrossHair':>18}{'ratio':>8}")
    for name in args.names:
        with tempfile.TemporaryDirectory() as folder:
            both = ours(QUESTIONS[name], args.time, folder), crosshair(name, QUESTIONS[name], args.time, folder)
        cells = (f"{verdict:>10}{cpu:6.1f} s" for verdict, cpu in both)
        print(f"{name:18}{''.join(cells)}{both[1][1] / both[0][1]:8.1f}", flush=True)


if __name__ == "__main__":
    main()
