"""An environment that has both efxlab and fairpyx, which needs an older numpy than a plain install gets."""

import atexit
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from tests.support import ROOT


@cache
def python_with_fairpyx():
    """This interpreter if it has fairpyx, and otherwise that of a new environment, made once for all tests."""
    if importlib.util.find_spec("fairpyx"):
        return Path(sys.executable)
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    ignored = [line.rstrip("/") for line in (ROOT / ".gitignore").read_text().split()]
    shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".git", *ignored))
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    python = folder / "venv" / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", folder / "source", "fairpyx==0.1"], check=True)
    return python
