"""Hypothesis profiles, and a way to run the command line.

`short` is the default and is seeded. `--hypothesis-profile long` draws fresh cases, fifty times as many.
"""

import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from efxlab.cli import main

_COMMON = {"database": None, "deadline": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("short", max_examples=60, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=3000, derandomize=False, print_blob=True, **_COMMON)
settings.load_profile("short")


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def claims(self):
        return {row["id"]: row for row in self.json["claims"]}

    @property
    def error(self):
        """The one line that bad input gets."""
        assert self.status == 2
        (line,) = self.err.splitlines()
        return line


@pytest.fixture
def efxlab(capfd, tmp_path, monkeypatch):
    """Run a command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([*map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return Finished(status, *capfd.readouterr())

    return run
