"""`worst`, and the search that `fuzz` shares with it."""

import json
import signal
from fractions import Fraction
from pathlib import Path

import pytest

from efxlab.api import fuzz, worst
from fairness import Instance
from fairness.backends import second_opinion
from fairness.notions import notion
from tests.support import ROOT, eventually, launch

LPT = "--algorithm", f"{ROOT}/examples/lpt.py:lpt", "--domain", "no-budgets,identical-values", "--jobs", 1


def test_the_tight_example_of_lpt_comes_in_small_integers(efxlab):
    done = efxlab("worst", *LPT, "--goods", 6, "--expect", "mms", "--cases", 500, "--out", "saved")
    assert done.status == 0 and not Path("efxlab-findings").exists()
    assert "5/6 ≈ 0.8333, with 5 goods" in done.out and "never a proof" in done.out and "budget" not in done.out
    (row,) = json.loads(Path("saved/worst.json").read_text())["claims"]
    assert sorted(row["instance"]["valuations"]["1"].values()) == [2, 2, 2, 3, 3]
    assert (row["ratio"], row["exact"], row["confirmed"], row["cases"]) == (5 / 6, "5/6", True, 500)

    assert "add --resume" in efxlab("worst", *LPT, "--expect", "mms", "--out", "saved").error
    assert "other claims" in efxlab("worst", *LPT, "--expect", "nsw", "--out", "saved", "--resume").error
    more = efxlab("worst", *LPT, "--expect", "mms", "--cases", 501, "--out", "saved", "--resume", "--json")
    assert [(row["exact"], row["cases"]) for row in more.json["claims"]] == [("5/6", 501)]


@pytest.mark.slow
def test_the_report_plots_what_was_saved(efxlab):
    efxlab("worst", "repaired2-nsw", "--cases", 2000, "--jobs", 1, "--out", "saved")
    assert efxlab("report", "--results", "saved", "--out", "r.html").status == 0
    assert "The lowest ratios found for repaired2-nsw" in Path("r.html").read_text()


def test_a_bound_of_the_paper_is_on_its_own_scale_and_a_violation_is_stored(efxlab):
    done = efxlab("worst", "thm2-nsw", "repaired2-nsw", "--cases", 1500, "--goods", 4, "--jobs", 1, "--json")
    printed, repaired = done.claims["thm2-nsw"], done.claims["repaired2-nsw"]
    assert printed["bound"] == repaired["bound"] == pytest.approx(0.5**0.5)
    assert printed["ratio"] < printed["bound"] <= repaired["ratio"] < 0.75
    assert (done.status, printed["verdict"], repaired["verdict"]) == (0, "refuted", "survived")
    assert efxlab("replay", printed["file"]).status == 0


@pytest.mark.slow
def test_an_overstated_bound_ends_with_status_1(efxlab):
    done = efxlab("worst", *LPT, "--goods", 5, "--expect", "mms>=0.84", "--cases", 500, "--json")
    (row,) = done.json["claims"]
    assert (done.status, row["bound"], row["exact"], row["new"]) == (1, 0.84, "5/6", True)
    assert efxlab("replay", row["file"], *LPT[:4]).status == 0


@pytest.mark.slow
def test_a_seed_gives_one_result_on_any_number_of_workers(efxlab):
    flags = "--algorithm", f"{ROOT}/examples/round_robin.py:round_robin", "--domain", "no-budgets", "--expect", "nsw"
    one, two = (efxlab("worst", *flags, "--goods", 4, "--cases", 1200, "--jobs", n, "--json").claims for n in (1, 2))
    assert one == two


@pytest.mark.slow
def test_the_ratio_is_that_of_the_instance_and_crashes_are_reported(tmp_path):
    def picky(instance):
        assert len(instance.goods) != 3
        order = sorted(instance.goods, key=lambda good: -instance.value("1", good))
        return {"1": order[::2], "2": order[1::2]}

    result = worst(picky, expect="nsw", domain="no-budgets,identical-values", cases=300, jobs=1, archive=tmp_path)
    (found,) = result.claims.values()
    bundles = tuple(map(found.instance.bundle, picky(found.instance).values()))
    assert isinstance(found.instance, Instance) and found.ratio < 0.96
    assert found.exact == notion("nsw").ratio(second_opinion(found.instance), bundles)
    assert "calls gave no allocation" in result.problems[0] and "never a proof" in repr(result)


@pytest.mark.slow
def test_an_overspent_budget_has_the_ratio_zero(tmp_path):
    def grab(instance):
        return {"1": instance.goods}

    (found,) = worst(grab, expect="usw", agents=1, cases=100, jobs=1, archive=tmp_path).claims.values()
    assert found.ratio == 0 and found.instance.costs[0] > found.instance.budgets[0]


@pytest.mark.slow
def test_ctrl_c_keeps_what_was_found(tmp_path):
    with launch(tmp_path, "worst", *LPT, "--expect", "mms", "--time", 600, "--out", "saved", "--json") as process:
        eventually((tmp_path / "saved/worst.json").exists)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, json.loads(out)["interrupted"], "Traceback" in err) == (130, True, False)
    assert json.loads(out)["claims"][0]["ratio"] <= 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*LPT, "--expect", "pareto"), "a notion that comes in degrees"),
        (("thm1-exists",), "has no ratio"),
        (("thm2-nsw", "--resume"), "name with --out"),
    ],
)
def test_bad_input(efxlab, arguments, message):
    assert message in efxlab("worst", *arguments).error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "domain", "agents", "goods", "name", "tight"),
    [
        ("lpt.py:lpt", "no-budgets,identical-values", 3, 8, "mms", Fraction(4, 5)),
        ("envy_cycles.py:favourite_first", "no-budgets", 3, 7, "efx", Fraction(1, 2)),
        ("envy_cycles.py:draft_and_eliminate", "no-budgets", 3, 7, "efx", Fraction(618, 1000)),
    ],
)
def test_a_guarantee_survives_and_one_percent_more_does_not(tmp_path, algorithm, domain, agents, goods, name, tight):
    expect = [f"{name}>={tight}", f"{name}>={tight * Fraction(101, 100)}"]
    sizes = {"domain": domain, "agents": agents, "goods": goods, "cases": 2500, "jobs": 1}
    folders = {"archive": tmp_path / "found", "out": tmp_path / "campaign"}
    results = fuzz(algorithm=f"{ROOT}/examples/{algorithm}", expect=expect, **sizes, **folders)
    assert [each.verdict for each in results.claims.values()] == ["survived", "refuted", "survived"]
