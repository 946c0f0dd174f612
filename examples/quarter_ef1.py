"""Under budgets, maximum Nash welfare is ¼-EF1, as Wu, Li and Gan prove. How close does the search get?

efxlab fuzz --claims examples/quarter_ef1.py --cases 10000

The slack is the share of EF1 that is reached, less ¼.
"""

from collections.abc import Iterator
from fractions import Fraction

from properties import Optimum, Requirement, claim


def margin(run: Optimum) -> float:
    own, oracle = run.optimum, run.oracle
    shares = [oracle.value(i, own[i]) / need for i in (0, 1) if (need := oracle.ef1_threshold(i, own[1 - i]))]
    return float(min([1, *shares])) - 1 / 4


@claim(
    "mnw-quarter-ef1",
    "For two agents, a maximum Nash welfare allocation is ¼-EF1.",
    on=Optimum,
    premise=lambda run: len(run.optimum) == 2 and run.positive,
    slack=margin,
)
def quarter_ef1(run: Optimum) -> Iterator[Requirement]:
    for agent in (0, 1):
        yield run.no_ef1_envy(agent, run.optimum[agent], run.optimum[1 - agent], Fraction(1, 4))
