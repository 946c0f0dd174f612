"""The paper of Garbea, Gkatzelis and Tan: its subjects, claims and formulas, and our repairs."""

from properties.paper import Paper
from properties.papers.ggt import prose

_PARTS = (
    "graph",
    "theorem1",
    "repaired_theorem1",
    "procedure1",
    "theorem2",
    "set_aside",
    "trimming",
    "procedure4",
    "procedure5",
    "last_return",
    "theorem3",
    "arithmetic",
    "repairs",
    "repaired5",
)
# What the proofs for any number of goods assume.
_ASSUMED = ("properties.axioms", "properties.contracts", f"{__name__}.contracts")

PAPER = Paper(
    "EFx Budget-Feasible Allocations with High Nash Welfare",
    "Marius Garbea, Vasilis Gkatzelis and Xizhi Tan",
    modules=(*(f"{__name__}.claims.{part}" for part in _PARTS), *_ASSUMED),
    formulas=f"{__name__}.formulas",
    notation=prose.NOTATION,
    gists=prose.GISTS,
    causes=prose.CAUSES,
    rank=0,
)
