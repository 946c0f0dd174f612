"""Size against time, for the three ways to put a claim about Procedure 1 to Z3.

Each cell is the wall time to settle one claim for all instances with up to that many goods, start-up included.
The proof on regions includes the checks of all that it assumes.
"""

from __future__ import annotations

import argparse
import time
from dataclasses import replace

from efxlab.engine.proving import prove_claims
from properties.claim import Claim, Verdict
from properties.registry import builtin_claims
from properties.smt.queries import Executed


def cell(claim: Claim, goods: int | None, seconds: float, jobs: int) -> float | None:
    start = time.monotonic()
    proof = prove_claims([claim], seconds=seconds, jobs=jobs, goods=goods)[claim.id]
    if proof.error:
        raise SystemExit(f"{claim.id}, {goods} goods: {proof.error}")
    return None if proof.verdict is Verdict.UNKNOWN else time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--goods", type=int, nargs="+", default=[2, 3, 4, 5], help="the sizes, ascending")
    parser.add_argument("--time", type=float, default=30, help="seconds per cell; a row ends at its first time-out")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    true, false = builtin_claims()["thm2-efx"], builtin_claims()["lemma2-positive"]
    rows: list[tuple[Claim, str, list[int | None]]] = [
        (true, "own code, on regions", [None]),
        (replace(true, query=Executed()), "own code, on unknown goods", options.goods),
        (false, "encoding by hand", options.goods),
        (replace(false, query=Executed()), "own code, on unknown goods", options.goods),
    ]
    print("| claim | method | seconds, by the number of goods |\n|---|---|---|")
    for claim, method, sizes in rows:
        cells = []
        for goods in sizes:
            took = cell(claim, goods, options.time, options.jobs)
            cells.append(f"{goods or 'any'}: " + (f"over {options.time:g}" if took is None else f"{took:.1f}"))
            if took is None:
                break
        print(f"| `{claim.id}` | {method} | {'; '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
