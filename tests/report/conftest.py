import json
from pathlib import Path

import pytest

from counterexamples import Archive

from .support import NAMES, OWN_CODE, OWN_ID, lost_value, row, save


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """No findings of the developer's are within reach."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def awkward_names(empty_folder) -> list[str]:
    """Flags for a report with markup in every kind of text that a user can supply."""
    found = lost_value(NAMES, NAMES[:2])
    Archive("my findings").store(found)
    own = {key: item for key, item in found.to_json().items() if key != "allocation"} | {"claim": OWN_ID, "choices": []}
    Path("my findings/own & $x.json").write_text(json.dumps(own))
    Path("mine.py").write_text(OWN_CODE, encoding="utf-8")
    save("run.json", row("lemma1", error="<i>\x1b[31m \\end{document}"), branches={NAMES[0]: dict.fromkeys(NAMES, 2)})
    return ["--fresh", "--archive", "my findings", "--claims", "mine.py", "--results", "run.json"]
