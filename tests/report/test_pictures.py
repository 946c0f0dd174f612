"""The pictures show what is the case."""

import random
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from counterexamples.replaying import rerun
from efxlab.evidence.tally import BINS, Welfare
from efxlab.report.layout import arrange, components, essential
from efxlab.report.pictures import pictures
from fairness.backends.fast import FastOracle
from fairness.instance import Instance
from fairness.ties import FIRST
from properties import Allocated, builtin_claims
from strategies.case import Case

from .support import Page, lost_value, report, row, save, violation


@pytest.mark.parametrize(
    ("budget", "caption", "arrows"),
    [
        (2, "agent 1 EFx-envies agent 2", ["arrow efx"]),
        (1, "agent 1 envies agent 2", ["arrow envy"]),
        (0, "nobody envies another agent", []),
    ],
)
def test_envy_is_drawn_as_far_as_the_budget_reaches(budget, caption, arrows):
    instance = Instance([[1, 2, 2], [0, 1, 1]], [0, 1, 1], [budget, 2])
    (picture,) = pictures(Allocated(FastOracle(instance), Case(instance, (0b001, 0b110)), FIRST))
    assert picture.caption == f"The allocation: {caption}."
    assert [path.get("class") for path in ElementTree.fromstring(picture.svg).iter("path")] == arrows


def test_envy_that_the_set_aside_goods_cure_is_still_pictured():
    values = [[0, 0, 1, 1, 1], [0, 71, 0, 1, 1], [1, 0, 0, 0, 0]]
    found = violation("lemma13-efx", Instance(values, [0] * 5, [0, 1, 2]))
    captions = [picture.caption for picture in pictures(rerun(builtin_claims()[found.claim], found).run)]
    assert captions[1:] == [
        "What the subroutine returns: agent 2 EFx-envies agent 1.",
        "The final allocation: nobody envies another agent.",
    ]


def test_the_histogram_puts_bars_and_bound_on_one_scale():
    counts = [{10: 1, 30: 1000}.get(k, 0) for k in range(BINS)]
    seen = Welfare(0.26, 0.5, lost_value().case, counts)
    save("run.json", row("thm2-nsw", welfare=seen), branches={"TwoAgents": {"loop": 1, "swap": 3}})
    page = Page(report("--fresh", "--results", "run.json"))
    few, many, swap, loop = (it for _, it in page.tags if it.get("class") == "bar")
    (bound,) = (it for _, it in page.tags if it.get("class") == "bound")
    assert float(bound["x1"]) == pytest.approx((float(few["x"]) + float(many["x"])) / 2, abs=0.1)
    assert 0 < float(few["height"]) < float(many["height"])
    assert float(swap["width"]) == pytest.approx(3 * float(loop["width"]), abs=0.2)
    assert " Bound 0.5000; worst of 1,001 cases: 0.2600." in page.texts and "75.0%" in page.texts


def test_implied_edges_and_cycles_are_left_out():
    edges = {"a": ["b", "c", "a"], "b": ["c"], "c": ["a"], "d": []}
    assert components(essential(edges)) == [{"a": ["b"], "b": ["c"], "c": []}, {"d": []}]


@pytest.mark.parametrize("seed", range(20))
def test_edges_go_down_row_by_row_and_nothing_overlaps(seed):
    dice, nodes = random.Random(seed), "abcdefghijkl"
    for edges in components(essential({node: dice.sample(nodes, dice.randrange(3)) for node in nodes})):
        layout = arrange(edges, 100, 10)
        depth = {slot: k for k, slots in enumerate(layout.rows) for slot in slots}
        assert {(route[0], route[-1]) for route in layout.routes} == {(a, b) for a in edges for b in edges[a]}
        assert all(depth[b] == depth[a] + 1 for route in layout.routes for a, b in pairwise(route))
        for slots in layout.rows:
            halves = [(layout.x[slot], 50 if isinstance(slot, str) else 5) for slot in slots]
            sides = [0, *(x + sign * half for x, half in halves for sign in (-1, 1)), layout.width]
            assert all(left <= right + 1e-6 for left, right in pairwise(sides))
