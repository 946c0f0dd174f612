"""Merge saved runs into efxlab/evidence/recorded.json, and write docs/findings.md from that and the shipped archive.

python -m tests.record RESULTS…
"""

import contextlib
import json
import sys
import tempfile

from efxlab.cli import main
from efxlab.evidence.stored import RECORDED
from efxlab.report import merged_results
from tests.support import ROOT

if __name__ == "__main__":
    merged = merged_results(sys.argv[1:] or [RECORDED])
    if merged["stale"]:
        sys.exit(f"these no longer reproduce: {merged['stale']}")
    rows = ",\n".join(json.dumps(row) for row in merged.pop("claims"))
    RECORDED.write_text(f'{json.dumps(merged)[:-1]}, "claims": [\n{rows}\n]}}\n')  # a line per claim, for diffs
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty):
        sys.exit(main(["report", "--brief", "--out", str(ROOT / "docs" / "findings.md")]))
