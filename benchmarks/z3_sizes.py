"""Size against time for the two-agent claims that hold, beside a plain encoding.

Each cell is the wall time to prove one claim for all instances with up to that many goods, start-up included.
The plain encoding asks one query per pair of input sizes, with vmax defined in full and every split spelled out.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable

from efxlab.engine.pools import LocalPool
from efxlab.engine.proving import prove_claims
from fairness.bundles import subsets
from properties.claim import Verdict
from properties.papers.ggt.formulas.procedure1 import cuts, runs
from properties.registry import builtin_claims, look_up
from properties.smt.market import Market
from properties.smt.problem import blocks
from properties.smt.queries import Query
from properties.smt.script import write
from properties.smt.solvers import ask_z3
from properties.smt.terms import some

CLAIMS = ("lemma4", "lemma5", "thm2-efx")


def plain_query(id: str, own: int, envied: int) -> str:
    query = look_up(builtin_claims(), id).query
    assert isinstance(query, Query)
    encoding, start, market = query.load(), blocks((own, envied)), Market.unknown(2, own + envied)
    violations = []
    for branch in encoding.branches:
        prefixes = [blocks((own, cut))[1] for cut in cuts(branch, envied)]
        for cut in subsets(start[1]) if branch == "leximin" else prefixes:
            taken, endings = runs(market, start, branch, cut)
            relevant = (run for run in endings if encoding.stuck or run.matched is not None)
            violations.append(taken & some(run.reached & ~encoding.conclusion(run) for run in relevant))
    feasible = market.affords(0, start[0]) & market.affords(1, start[1])
    return ask_z3(write(market.domain & feasible & some(violations)))[0]


def plain(id: str, goods: int, seconds: float, jobs: int) -> bool:
    deadline = time.monotonic() + seconds
    waiting = {(own, size - own) for size in range(goods + 1) for own in range(size + 1)}
    with LocalPool(jobs) as pool:
        for sizes in sorted(waiting, key=lambda sizes: -sizes[1]):
            pool.submit(sizes, plain_query, id, *sizes)
        while waiting and time.monotonic() < deadline:
            for done in pool.wait(deadline - time.monotonic()):
                if done.value != "unsat":
                    raise SystemExit(f"{id}, plain, sizes {done.key}: expected unsat, got {done.value}")
                waiting.remove(done.key)
    return not waiting


def ours(id: str, goods: int, seconds: float, jobs: int) -> bool:
    proof = prove_claims([look_up(builtin_claims(), id)], seconds=seconds, jobs=jobs, goods=goods)[id]
    if proof.error or proof.verdict not in (Verdict.PROVED_IN_SCOPE, Verdict.UNKNOWN):
        raise SystemExit(f"{id}, {goods} goods: {proof.error or proof.verdict}")
    return proof.verdict is Verdict.PROVED_IN_SCOPE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--goods", type=int, nargs="+", default=[4, 5, 6, 7, 10, 14], help="the sizes, ascending")
    parser.add_argument("--time", type=float, default=20, help="seconds per cell; a row ends at its first time-out")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    print("| claim | encoding | " + " | ".join(f"{goods} goods" for goods in options.goods) + " |")
    print("|---" * (len(options.goods) + 2) + "|")
    methods: dict[str, Callable[[str, int, float, int], bool]] = {"efxlab": ours, "plain": plain}
    for id in CLAIMS:
        for name, method in methods.items():
            cells = []
            for goods in options.goods:
                start = time.monotonic()
                if not method(id, goods, options.time, options.jobs):
                    cells.append(f"> {options.time:g} s")
                    break
                cells.append(f"{time.monotonic() - start:.1f} s")
            cells += ["–"] * (len(options.goods) - len(cells))
            print(f"| `{id}` | {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
