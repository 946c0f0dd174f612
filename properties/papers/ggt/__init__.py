"""The paper of Garbea, Gkatzelis and Tan: its subjects, claims and formulas, and our repairs."""

from fairness.procedures.procedure2 import ALPHA
from properties.paper import Paper

_PARTS = (
    "graph",
    "theorem1",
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
)
_NOTATION = (
    "In the EFx-feasibility graph she is joined to a bundle if its vmax reaches the largest vmax of any of the bundles "
    "less one good. That is what an edge needs. Strong EFx asks the same of her own bundle against the others'.",
    "X_i is a bundle of the paper's agent i, and s_i her set-aside good. The paper scales her values so that her "
    f"optimal bundle is worth 1; we keep the instance's units, and scale α instead. Unless stated, α = {ALPHA}.",
    "In Procedure 1 the envier, the paper's agent 1, is the one who EFx-envies; X_2 is the other's bundle.",
)

PAPER = Paper(
    "EFx Budget-Feasible Allocations with High Nash Welfare",
    "Marius Garbea, Vasilis Gkatzelis and Xizhi Tan",
    modules=tuple(f"{__name__}.claims.{part}" for part in _PARTS),
    formulas=f"{__name__}.formulas",
    notation=_NOTATION,
    rank=0,
)
