"""The subjects whose runs call the user's code. The engine takes more care with them than with ours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

from efxlab.own.chance import drawn_since_zero
from fairness.bundles import Bundles
from properties.claim import Claim
from properties.requirement import Requirement
from properties.subject import Subject
from strategies.case import Case, Parameter

#: What `random` and numpy are seeded with before her code runs on a case.
SEED = Parameter("seed", 0)


def seed_of(case: Case) -> int:
    return int(SEED.of(case))


class UsersCode(Subject):
    """A run that may be slow or random."""

    name = "UsersCode"
    parameters: ClassVar[tuple[Parameter, ...]] = (SEED,)

    def drew(self) -> bool:
        """Whether her code has used a random number in this run, which had the default seed."""
        return drawn_since_zero()


class UsersClaim(UsersCode):
    """A run that her own check reads. It may do anything to it or to the process, so it shares neither."""

    name = "UsersClaim"
    #: Whether the check has asked for anything.
    demanded = False

    def feasible(self, bundles: Bundles, agents: Sequence[int] | None = None) -> Iterator[Requirement]:
        self.demanded = True
        return super().feasible(bundles, agents)


def is_own(claim: Claim, kind: type[UsersCode] = UsersCode) -> bool:
    return claim.subject is not None and issubclass(claim.subject, kind)
