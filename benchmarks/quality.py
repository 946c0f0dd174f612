"""The answers of `solve` on public data: `mnw` against known optima, and `auto` against `best-efx`.

python -m benchmarks.quality [FOLDER]

FOLDER holds instances/ and instances.expected.json; by default it is ../shared. On instances this small
`auto` finishes the search of `best-efx`, so the table also shows what its other stages reach alone.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
from fractions import Fraction
from pathlib import Path
from unittest import mock

from fairness import nash, read_document, solve
from fairness.backends.fast import FastOracle
from fairness.solving.efx.guarantee import guaranteed

MEAN, WORST = 0.99, 0.9


def main() -> int:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    if not (answers := folder / "instances.expected.json").is_file():
        raise SystemExit(f"{answers} is missing")
    expected = json.loads(answers.read_text())
    ratios: dict[str, list[float]] = {
        "auto": [],
        "auto without its exact search": [],
        "optimum, or else the guarantee": [],
    }
    matched = unfair = 0
    start = time.process_time()
    for name, answer in expected.items():
        instance = read_document(folder / "instances" / f"{name}.json").instance
        optimum, fairest = solve(instance, method="mnw"), solve(instance, method="best-efx")
        known = answer["agents_with_value"], Fraction(answer["max_product"])
        matched += optimum.optimal and (optimum.served, optimum.product) == known
        unfair += not optimum.efx
        with mock.patch("fairness.solving.efx.iterated_local_search._prove"):
            mended = solve(instance).allocation.bundles
        oracle, best = FastOracle(instance), optimum.allocation.bundles
        results = solve(instance).allocation.bundles, mended, best if optimum.efx else guaranteed(oracle, best)
        for column, bundles in zip(ratios.values(), results):
            served, product = nash.welfare(oracle, range(len(bundles)), bundles)
            column.append(float(product / fairest.product) ** (1 / served) if served == fairest.served else 0.0)

    print(f"mnw matches {matched} of {len(expected)} known optima; {unfair} of its allocations are not EFx.")
    print(f"{'Nash welfare ÷ that of best-efx':32}    mean   worst")
    for label, column in ratios.items():
        print(f"{label:32}  {statistics.mean(column):.4f}  {min(column):.4f}")
    met = matched == len(expected) and statistics.mean(ratios["auto"]) >= MEAN and min(ratios["auto"]) >= WORST
    print(
        f"Targets of {MEAN} and {WORST}: {'met' if met else 'MISSED'}, in {time.process_time() - start:.1f} s of CPU."
    )
    return int(not met)


if __name__ == "__main__":
    raise SystemExit(main())
