import textwrap
from pathlib import Path

IMPORTS = "import math, os, random, sys, time; import hypothesis.strategies as st; from fairness import Instance"


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(textwrap.dedent(text).lstrip("\n"))
    return name


def claims_file(text, name="mine.py"):
    """The text begins at line 3."""
    return write(name, f"{IMPORTS}\nfrom properties import *\n{textwrap.dedent(text).lstrip()}")


def verdicts(results):
    return {id: str(result.verdict) for id, result in results.claims.items()}
