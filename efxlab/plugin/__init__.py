"""`pytest --efxlab-archive DIR`. Pytest loads this in every run, so all else is imported only under that flag."""

from __future__ import annotations

from collections.abc import Generator

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("efxlab", "stored counterexamples as tests").addoption
    for flag, metavar, text in (
        ("archive", "DIR", "one test for each counterexample in this folder"),
        ("claims", "FILE.py", "load these claims"),
        ("algorithm", "FILE.py:FUNCTION", "load this algorithm"),
        ("domain", "D[,D…]", "the domain that the algorithms are kept to"),
    ):
        add(f"--efxlab-{flag}", action="append", default=[], metavar=metavar, help=f"{text} (repeatable)")
    add("--efxlab-call-time", type=float, metavar="SECONDS", help="a call that takes longer is a hang")
    add(
        "--efxlab-expect",
        choices=["fixed", "reproduced"],
        help="what passes (default: an algorithm's fault is fixed, and a counterexample to a claim is reproduced)",
    )


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    report = yield
    if isinstance(collector, pytest.Session) and collector.config.getoption("efxlab_archive"):
        from efxlab.plugin.items import collected

        report.result.extend(collected(collector))
    return report
