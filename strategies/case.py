"""One input to a claim."""

from __future__ import annotations

from typing import NamedTuple

from fairness.bundles import Bundles
from fairness.exact import Number
from fairness.instance import Allocation, Instance
from fairness.procedures.three_agents import ALPHA


class Case(NamedTuple):
    """An instance; an allocation, for claims that start from one; and α, for claims on Procedure 2."""

    instance: Instance
    bundles: Bundles | None = None
    alpha: Number = ALPHA

    @property
    def allocation(self) -> Allocation | None:
        return None if self.bundles is None else Allocation.unchecked(self.instance, self.bundles)
