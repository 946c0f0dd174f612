"""Small inputs whose verdicts follow from how they are built, and a way to look inside a page."""

import json
import os
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest

from counterexamples import Counterexample
from counterexamples.shrinking import confirmed
from efxlab.cli import main
from efxlab.evidence import results
from efxlab.evidence.tally import Tally
from efxlab.evidence.verdicts import Evidence
from fairness.instance import Instance
from properties import builtin_claims
from properties.evaluation import case_for, evaluate_case

NAMES = ["<script>alert(1)</script>", "a_b & c", "$x^2$ {\\ % #", "a|b", "公平", "X_1", "`*[é](x)*`~--", '"></text>']
#: A claim that fails on every instance with a good, under a name and a statement that are hard to print.
OWN_ID = "no <b> & $goods$ | `at all`"
OWN_STATEMENT = "1. <img src=x> **never** \\input{x} 100% v_1"
OWN_CODE = f"""
from properties import Optimum, at_least, claim

@claim({OWN_ID!r}, {OWN_STATEMENT!r}, on=Optimum, where="Theorem 2", kind="statement")
def nothing(run):
    yield at_least(0, len(run.instance.goods), "no goods, least of all {{All}}", All=run.instance.everything)
"""


def violation(id: str, instance: Instance, allocation: object = None) -> Counterexample:
    claim = builtin_claims()[id]
    case = case_for(claim, instance, allocation)
    return confirmed(claim, case, evaluate_case(claim, case).choices, {})


def lost_value(goods=("1", "2", "3", "4"), agents=("1", "2")) -> Counterexample:
    """Procedure 1 leaves the first agent 1 of her 3. Further goods are worthless and in no bundle."""
    rows = ([1, 1, 1, 0], [0, 0, 2, 1])
    values = {agent: dict.fromkeys(goods, 0) | dict(zip(goods, row)) for agent, row in zip(agents, rows)}
    return violation("thm2-values", Instance(values), dict(zip(agents, ([*goods[:3]], [goods[3]]))))


def row(id: str, *found: Counterexample, proof=None, **tally) -> dict:
    return results.claim_to_json(id, Evidence(found, Tally(**tally), proof), False)


def save(path: str, *rows: dict, seed: int = 1, **keys) -> Path:
    run = {"format": 1, "command": "verify", "seed": seed, "seconds": 2.0, "interrupted": False}
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(json.dumps({**run, "claims": rows, "branches": {}, **keys}))
    return Path(path)


def report(*flags: str, out: str = "report.html", status: int = 0) -> str:
    assert main(["report", "--out", out, *flags]) == status
    return Path(out).read_text(encoding="utf-8")


def tool(*names: str) -> str:
    """A program that the machine may lack, unless it is CI's."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[tuple[str, dict]] = []
        self.texts: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def values(self, attribute: str) -> list[str]:
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]
