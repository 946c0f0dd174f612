"""Bugs to plant in the procedures that hold, to measure whether the harness finds them.

A bug is one edit to a function's source. It is in force only inside `planted`, and only in that process.
"""

import contextlib
import inspect
import math
import textwrap
import time
from dataclasses import replace
from types import FunctionType
from typing import NamedTuple

from efxlab.engine.plan import Plan, Progress
from fairness.procedures import half, procedure1, procedure2, procedure3, procedure4, repaired1
from properties import builtin_claims
from properties.registry import select


class Bug(NamedTuple):
    name: str
    #: The claims that the search is given. They hold without the bug.
    claims: str
    function: FunctionType
    right: str
    wrong: str


_TWO, _HALF, _SPLIT = "repaired2-*", "half-*", "lemma4 lemma5"
_ASIDE, _EQUAL = "lemma7-affordable lemma8-restricted", "lemma9 lemma11-step-[!o]*"

BUGS = [
    Bug(
        "EF1 tested in place of EFx",
        _TWO,
        procedure1.efx_two_agents,
        "efx_threshold(agents[1]",
        "ef1_threshold(agents[1]",
    ),
    Bug(
        "matched bundle taken whatever it costs",
        _TWO,
        procedure1.efx_two_agents,
        "smax(oracle, agents[0], matched[0], ties)",
        "matched[0]",
    ),
    Bug(
        "swap on one-sided envy",
        _TWO,
        procedure1.efx_two_agents,
        "if first_envies and second_envies:",
        "if first_envies:",
    ),
    Bug("worst matching for best", _TWO, procedure1.best_matchings, "max(ranks,", "min(ranks,"),
    Bug(
        "the envier's wish ranked first",
        _TWO,
        procedure1.best_matchings,
        "oracle.vmax(agents[1], second), oracle.vmax(agents[0], first)",
        "oracle.vmax(agents[0], first), oracle.vmax(agents[1], second)",
    ),
    Bug("flipped test of the rest", _TWO, repaired1.good_split, "~taken) <= has", "~taken) > has"),
    Bug(
        "leximin++ fallback skipped",
        _TWO,
        repaired1.good_split,
        "if oracle.vmax(envier, envied & ~taken) <= has:",
        "if True:",
    ),
    Bug(
        "envied set not shrunk to the end",
        _HALF,
        repaired1.minimal_envied_sets,
        ".__getitem__):",
        ".__getitem__)[:-1]:",
    ),
    Bug(
        "owner has no first call", _HALF, half.next_handover, "[i for i in enviers if i == owner] or enviers", "enviers"
    ),
    Bug(
        "receiver's budget ignored",
        _HALF,
        half.next_handover,
        "oracle.vmax(i, taken) > own[i]",
        "oracle.value(i, taken) > own[i]",
    ),
    Bug("second loop skipped", _HALF, half.half_efx, "[(None, oracle.instance.everything)]", "[]"),
    Bug("first loop pools all bundles", _HALF, half.half_efx, "list(enumerate(start))", "[(None, union(start))]"),
    Bug("factor 2 dropped from the loop's test", _SPLIT, procedure1.printed_split, "2 * oracle.value", "oracle.value"),
    Bug(
        "the wrong agent splits", _SPLIT, procedure1.printed_split, "leximin_splits(envier", "leximin_splits(agents[1]"
    ),
    Bug("unaffordable favourites", "thm3-step-set-aside", procedure3.favourite_three, "if cost <= budget", "if True"),
    Bug("< for ≤ on the budget", _ASIDE, procedure3.favourite_three, "cost <= budget", "cost < budget"),
    Bug("no floor from the optimal bundle", _ASIDE, procedure3.heaviest_matchings, "max(owed)", "0"),
    Bug("densest good dropped", _EQUAL, procedure4._least_dense, "if gap < 0", "if gap > 0"),
    Bug(
        "trimmed to 1/(n − 1) of the budget",
        _EQUAL,
        procedure4.trim,
        "len(instance.agents) * oracle",
        "(len(instance.agents) - 1) * oracle",
    ),
    Bug(
        "budgets not reduced",
        _EQUAL,
        procedure2.efx_three_agents,
        "efx_equal_budgets(reduced",
        "efx_equal_budgets(oracle",
    ),
]


@contextlib.contextmanager
def planted(bug):
    source, original = textwrap.dedent(inspect.getsource(bug.function)), bug.function.__code__
    assert source.count(bug.right) == 1, f"{bug.name}: the source has changed"
    scope = {}
    exec(source.replace(bug.right, bug.wrong), dict(bug.function.__globals__), scope)
    bug.function.__code__ = scope[bug.function.__name__].__code__
    try:
        yield
    finally:
        bug.function.__code__ = original


class Found(BaseException):
    """Ends a search at its first violation."""


def alarmed(claim):
    """The claim, raising `Found` where it fails."""

    def checked(run):
        for requirement in claim.check(run):
            if not requirement.holds:
                raise Found
            yield requirement

    return replace(claim, check=checked)


def watching(bug):
    """The claims that the search for this bug is given."""
    return [alarmed(claim) for claim in select(builtin_claims(), bug.claims.split())]


def default_search(claims, seed, seconds):
    """What `verify` does, in this process, until `Found` is raised or the CPU time is spent."""
    plan, registry = Plan(claims, Progress(seed)), {**builtin_claims(), **{claim.id: claim for claim in claims}}
    deadline = time.process_time() + seconds
    while time.process_time() < deadline and plan.deal():
        ((number, shard),) = plan.progress.pending.items()
        plan.merge(number, shard.perform(registry, 0))


def seconds_to_find(claims, seed, limit, search=default_search):
    """The CPU time until one of these alarmed claims fails; infinite if none does within the limit."""
    start = time.process_time()
    with contextlib.suppress(Found):
        search(claims, seed, limit)
        return math.inf
    return time.process_time() - start
