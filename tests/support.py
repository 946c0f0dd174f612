"""What several folders of tests need."""

import subprocess
import sys
import time
from pathlib import Path

from counterexamples import Archive
from properties import builtin_claims
from strategies.dice import RandomDice

ROOT = Path(__file__).parents[1]
CLAIMS = builtin_claims()
SHIPPED = Archive().load()
#: The claims that cases can refute, and that have no counterexample.
STANDING = [c for c in CLAIMS.values() if c.fuzzable and c.id not in {found.claim for found in SHIPPED.values()}]


def shipped(id):
    """The best shipped counterexample to a claim, and its path."""
    path = min((path for path, found in SHIPPED.items() if found.claim == id), key=lambda path: SHIPPED[path].order)
    return SHIPPED[path], path


def drawn(source, count, max_goods=None):
    dice = RandomDice(source.name)
    return [source.draw(dice, max_goods) for _ in range(count)]


def launch(folder, *arguments, **options):
    """Start a command as a process of its own, which a test can signal."""
    command = [sys.executable, "-m", "efxlab", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=folder, start_new_session=True, **{**pipes, **options})


def eventually(condition, seconds=120):
    """Wait for something to happen. The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result
