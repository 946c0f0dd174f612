"""Algorithms that are slow, random, or at home in a package of their own."""

import pytest

import efxlab as library
from counterexamples import Archive

from .support import verdicts, write

GRAB = "{instance.agents[0]: instance.goods}"


def fuzzed(body, cases=24, **options):
    write("mine.py", f"import multiprocessing, os, random, time\ndef f(instance):\n    {body}\n")
    return library.fuzz(algorithm="mine.py:f", cases=cases, jobs=1, **options)


@pytest.mark.parametrize(("body", "id"), [(f"time.sleep(0.05); return {GRAB}", "ef1"), ("os._exit(3)", "returns")])
def test_a_short_run_refutes_code_that_is_slow_or_dies(body, id):
    results = fuzzed(body, None, time=4, expect="ef1", domain="no-budgets")
    assert results.claims[f"mine.f-{id}"].verdict == "refuted"


@pytest.mark.parametrize("draw", ["random.random()", "random.Random().random()"])
def test_a_random_fault_is_stored_with_its_seed(draw):
    results = fuzzed(f"return {GRAB} if {draw} < 0.3 else {{}}", 100)
    assert results.claims["mine.f-feasible"].verdict == "refuted"
    assert library.replay("efxlab-findings", algorithm="mine.py:f", jobs=1).status == 0


def test_two_faults_keep_a_counterexample_each(efxlab):
    write("mine.py", "def f(instance):\n    n = len(instance.goods)\n    [0][n == 1]\n    1 / (n < 3)\n    return {}\n")
    run = efxlab("fuzz", "--algorithm", "mine.py:f", "--cases", 100, "--jobs", 1)
    causes = {found.cause: found.goods for found in Archive("efxlab-findings").load().values()}
    assert causes == {"mine.py, line 3: IndexError": 1, "mine.py, line 4: ZeroDivisionError": 3}
    assert all(cause in " ".join(run.out.split()) for cause in causes)


def test_positions_are_never_taken_for_names():
    """Each agent in turn takes her best good, which is EF1."""
    write(
        "mine.py",
        """
        def f(instance):
            left, taken = set(range(len(instance.goods))), {agent: [] for agent in instance.agents}
            for turn in range(len(left)):
                i = turn % len(instance.agents)
                left.remove(good := max(left, key=instance.values[i].__getitem__))
                taken[instance.agents[i]].append(good)
            return taken
        """,
    )
    results = library.fuzz(algorithm="mine.py:f", expect=["ef1", "complete"], domain="no-budgets", cases=200, jobs=1)
    assert set(verdicts(results).values()) == {"survived"}


def test_its_own_strategies_module_is_not_ours():
    write("strategies.py", "NOTHING = {}")
    assert set(verdicts(fuzzed("import strategies; return strategies.NOTHING")).values()) == {"survived"}


def test_it_may_start_processes():
    body = "with multiprocessing.get_context('spawn').Pool(1) as pool:\n        return pool.apply(dict)"
    assert set(verdicts(fuzzed(body, 2, call_time=60)).values()) == {"survived"}


@pytest.mark.parametrize("name", ["lab/rules.py:f", "lab.rules:f"])
def test_it_may_live_in_a_package(name):
    write("lab/__init__.py", "")
    write("lab/parts.py", "EMPTY = {}")
    write("lab/rules.py", "from .parts import EMPTY\ndef f(instance):\n    return EMPTY\n")
    assert verdicts(library.fuzz(algorithm=name, cases=8, jobs=1))["rules.f-returns"] == "survived"
