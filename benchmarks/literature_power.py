"""Published guarantees, slightly overstated ones, and tight ratios: efxlab against Hypothesis with target().

    python benchmarks/literature_power.py [--only refute,survive,worst,baseline] [--seed N] [NAME…]

efxlab runs as a command on two cores, and its start-up counts. Hypothesis gets two processes and the same
seconds in each, as CPU time after its imports; it calls the algorithm directly and uses our exact notions.
"""

import argparse
import contextlib
import json
import multiprocessing
import runpy
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import hypothesis
from hypothesis import strategies as st

from fairness import Instance
from fairness.backends import oracle_for
from fairness.notions import notion
from strategies.case import Case
from strategies.domains import read_domain

ROOT = Path(__file__).parent.parent
REFUTE_SECONDS, WORST_SECONDS = 5, 12
# An overstated guarantee is this much above the tight ratio, and `worst` has to come within 2% of that.
OVERSTATED, CLOSE = Fraction(203, 200), 1.02


class Result(NamedTuple):
    """A guarantee that is tight for these sizes. An irrational one is rounded down."""

    algorithm: str
    domain: str
    agents: int
    goods: int
    notion: str
    guarantee: str

    @property
    def tight(self):
        return Fraction(self.guarantee)

    def command(self, verb, expected, seconds, seed):
        flags = ["--algorithm", str(ROOT / self.algorithm), "--agents", self.agents, "--goods", self.goods]
        flags += ["--domain", self.domain] if self.domain else []
        flags += ["--expect", expected, "--time", seconds, "--seed", seed, "--jobs", 2, "--json"]
        return [sys.executable, "-m", "efxlab", verb, *map(str, flags)]


FREE, ALIKE, RANKED = "no-budgets", "no-budgets,identical-values", "no-budgets,same-ranking"
HERE, CYCLES = "benchmarks/literature.py:", "examples/envy_cycles.py:"
RESULTS = {
    "lpt-3": Result("examples/lpt.py:lpt", ALIKE, 3, 8, "mms", "4/5"),
    "lpt-4": Result("examples/lpt.py:lpt", ALIKE, 4, 11, "mms", "11/14"),
    "list-scheduling": Result(HERE + "list_scheduling", ALIKE, 4, 8, "mms", "1/4"),
    "differencing": Result(HERE + "differencing", ALIKE, 2, 7, "mms", "5/6"),
    "cut-and-choose": Result(HERE + "cut_and_choose", FREE, 2, 7, "mms", "5/6"),
    "round-robin": Result("examples/round_robin.py:round_robin", FREE, 4, 8, "mms", "1/4"),
    "envy-cycles": Result(CYCLES + "in_any_order", FREE, 3, 7, "mms", "1/3"),
    "favourite-first": Result(CYCLES + "favourite_first", FREE, 3, 7, "efx", "1/2"),
    "draft-and-eliminate": Result(CYCLES + "draft_and_eliminate", FREE, 4, 9, "efx", "0.618033"),
    "best-goods-first": Result(CYCLES + "best_goods_first", RANKED, 3, 9, "mms", "3/4"),
    "bag-filling": Result(HERE + "bag_filling", FREE, 4, 11, "mms", "1/2"),
    "reduced-round-robin": Result(HERE + "reduced_round_robin", FREE, 3, 9, "mms", "1/2"),
    "two-thirds": Result(HERE + "two_thirds", RANKED, 3, 9, "mms", "2/3"),
    "max-nash-welfare": Result(HERE + "max_nash_welfare", FREE, 2, 6, "mms", "0.618033"),
    "densest-first": Result("examples/densest_first.py:densest_first", "identical-values", 3, 8, "ef2", "1"),
    "greedy-knapsack": Result(HERE + "greedy_knapsack", "", 1, 6, "usw", "1/2"),
    "greedy-subset-sum": Result(HERE + "greedy_subset_sum", "values-are-costs", 1, 6, "usw", "1/2"),
    "successive-knapsacks": Result(HERE + "successive_knapsacks", "identical-values,equal-budgets", 2, 6, "usw", "3/4"),
    "greedy-matching": Result(HERE + "greedy_matching", "unit-costs", 4, 6, "usw", "1/2"),
}


def _claim(command):
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout)["claims"][0]


def refute(result, seed):
    """Seconds until a confirmed counterexample is on disk."""
    command = result.command("fuzz", f"{result.notion}>={result.tight * OVERSTATED}", REFUTE_SECONDS, seed)
    with tempfile.TemporaryDirectory() as folder:
        began, found = time.monotonic(), False
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while not found and time.monotonic() < began + REFUTE_SECONDS:
                time.sleep(0.02)
                found = any(Path(folder).glob(f"efxlab-findings/**/*-{result.notion}*.json"))
            seconds = time.monotonic() - began
            process.terminate()
    return found, f"{seconds:.1f} s" if found else "missed"


def survive(result, seed):
    claim = _claim(result.command("fuzz", f"{result.notion}>={result.guarantee}", REFUTE_SECONDS, seed))
    return claim["verdict"] == "survived", f"{claim['verdict']} {claim['cases']:,}"


def worst(result, seed):
    ratio = _claim(result.command("worst", result.notion, WORST_SECONDS, seed))["ratio"]
    return result.tight <= ratio + 1e-12 <= CLOSE * result.tight, f"{ratio:.4f}"


class _StopError(BaseException):
    """Hypothesis would replay any ordinary exception."""


def _targeted(result, seed):
    """Each new lowest ratio, with its time."""
    file, _, name = result.algorithm.partition(":")
    allocate, domain = runpy.run_path(str(ROOT / file))[name], read_domain(result.domain or None)
    expected, began, records = notion(result.notion), time.process_time(), [(0.0, 9.0)]

    def row(length, top=100):
        return st.lists(st.integers(0, top), min_size=length, max_size=length)

    @hypothesis.seed(seed)
    @hypothesis.settings(max_examples=2000, database=None, deadline=None, suppress_health_check=hypothesis.HealthCheck)
    @hypothesis.given(st.data())
    def explore(data):
        goods = data.draw(st.integers(result.agents + 1, result.goods))
        values = [data.draw(row(goods)) for _ in range(1 if domain.one_row else result.agents)]
        priced = "no-budgets" not in domain
        costs = data.draw(row(goods)) if priced and "unit-costs" not in domain else [1] * goods
        budgets = data.draw(row(result.agents, goods if "unit-costs" in domain else 300)) if priced else None
        values *= result.agents // len(values)
        instance = domain.project(Case(Instance.unchecked(costs, budgets or [0] * result.agents, values))).instance
        given = allocate(instance)
        ratio = expected.ratio(oracle_for(instance), tuple(instance.bundle(given[agent]) for agent in instance.agents))
        ratio = 9.0 if ratio is None else float(ratio)
        hypothesis.target(-ratio)
        if ratio < records[-1][1]:
            records.append((time.process_time() - began, ratio))
        if time.process_time() - began > WORST_SECONDS or ratio < result.tight * OVERSTATED:
            raise _StopError

    with contextlib.suppress(_StopError):
        while True:  # half of each run of 2,000 goes into targeting
            explore()
            seed += 1000
            explore = hypothesis.seed(seed)(explore)
    return records


def baseline(result, seed):
    with multiprocessing.Pool(2) as pool:
        runs = pool.starmap(_targeted, [(result, 2 * seed), (result, 2 * seed + 1)])
    records = sorted(record for run in runs for record in run)
    seconds = next((at for at, ratio in records if ratio < result.tight * OVERSTATED), WORST_SECONDS)
    lowest = min(ratio for _, ratio in records)
    refuted = seconds < REFUTE_SECONDS
    return refuted, f"{seconds:.1f} s" if refuted else "missed", lowest <= CLOSE * result.tight, f"{lowest:.4f}"


def main():
    parts = {part.__name__: part for part in (refute, survive, worst, baseline)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(RESULTS))
    parser.add_argument("--only", default=",".join(parts))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chosen = args.only.split(",")
    titles = [
        title for part in chosen for title in (["Hypothesis refutes", "its worst"] if part == "baseline" else [part])
    ]
    print(f"{'':22}{'tight':>8}", *(f"{title:>19}" for title in titles))
    met = []
    for name in args.names:
        cells = [cell for part in chosen for cell in parts[part](RESULTS[name], args.seed)]
        met.append(cells[::2])
        print(f"{name:22}{float(RESULTS[name].tight):8.4f}", *(f"{text:>19}" for text in cells[1::2]), flush=True)
    print(f"{'met':30}", *(f"{f'{sum(column)} of {len(met)}':>19}" for column in zip(*met)))


if __name__ == "__main__":
    main()
