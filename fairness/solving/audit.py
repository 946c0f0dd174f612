"""An allocation against rows of the table of notions. A verdict that is not earned in time stays unknown."""

from __future__ import annotations

import math
import re
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from operator import ge

from fairness.backends import oracle_for
from fairness.backends.knapsack import SECOND, Effort
from fairness.bundles import Bundle, Bundles, union
from fairness.envy import Envy, envy_shown_by
from fairness.errors import LimitError
from fairness.exact import Number, tidy
from fairness.instance import Allocation, Instance
from fairness.judge import Decider, Judge, Question
from fairness.notions import Notion, Violation
from fairness.solving.mnw.optimum import Optimum
from fairness.solving.progress import Deadline

# The notions whose every demand sets an agent's own value against a threshold that a `Decider` answers.
_DECISIONS = re.compile(r"ef\d*|efx\+?|charity|prop1?")
# Those that need only sums.
_PLAIN = ("feasible", "complete")
_QUESTIONS: dict[str, Question] = {"ef": "ef", "efx": "efx", "ef1": "ef1"}
# The work for each question in the first round, so that a hard one cannot starve the easy ones.
_FIRST_ROUND = SECOND // 5
# However short the limit, a small instance gets its answers.
_MOMENT = 1.0


@dataclass(eq=False)
class Finding:
    """What is known about one notion."""

    notion: Notion
    violations: list[Violation] = field(default_factory=list)
    #: For EF, EFx and EF1, the witness of each violation.
    envy: list[Envy] = field(default_factory=list)
    #: Whether every demand was decided.
    complete: bool = False
    #: Whose demands are open, where that is known.
    open_agents: list[int] = field(default_factory=list)
    #: The limit that ended the search, if it was not the clock.
    limit: str = ""

    @property
    def holds(self) -> bool | None:
        """None if it is unknown."""
        if self.violations:
            return False
        return True if self.complete else None


def audit(
    allocation: Allocation, notions: Sequence[Notion], seconds: float, least: float = 0, strict: bool = False
) -> list[Finding]:
    """A finding for each notion, feasibility aside. Earlier notions have first call on the time.

    Knapsacks stop after `seconds`, once the `least` work is done. If `strict`, so does everything else.

    >>> from fairness.notions import notion
    >>> allocation = Allocation(Instance([[1, 2, 2], [1, 1, 1]]), [[1], [2, 3]])
    >>> [finding.holds for finding in audit(allocation, [notion("efx"), notion("efx>=1/2")], seconds=5)]
    [False, True]
    """
    deadline = Deadline(seconds)
    judge = Judge(allocation.instance, Effort(0.95 * seconds, least, _FIRST_ROUND))
    findings = [Finding(notion) for notion in notions]
    quick = [each for each in findings if each.notion.name in _PLAIN or _DECISIONS.fullmatch(each.notion.name)]
    searches = [each for each in findings if each not in quick]

    def examine(finding: Finding, until: Deadline) -> None:
        try:
            with _alarm(until.left if strict else math.inf):
                _examine(finding, judge, allocation.bundles, until.share(0.9))
        except LimitError as error:
            finding.limit = str(error)

    first_round = Deadline(max(seconds, _MOMENT))
    for finding in quick:
        examine(finding, first_round)
    unfinished = [each for each in quick if not each.complete]
    for done, finding in enumerate(searches):
        examine(finding, Deadline(max(deadline.left / len(searches[done:] + unfinished[:1]), _MOMENT)))
    judge.effort.each = math.inf
    for finding in unfinished:
        if not judge.effort.over:
            examine(finding, Deadline(deadline.left + _MOMENT))
    return findings


def _examine(finding: Finding, judge: Judge, bundles: Bundles, deadline: Deadline) -> None:
    name, finding.limit = finding.notion.name, ""
    if _DECISIONS.fullmatch(name):
        _decide(finding, judge, bundles)
        return
    if name == "nsw":
        known = _BestKnown(judge.instance, deadline)
        _collect(finding, finding.notion.shortfalls(known, bundles))
        (demand,) = finding.notion.demands(known, bundles)
        confirmed = demand.has >= demand.scaled(finding.notion.share) * known.optimum.headroom
        finding.complete = confirmed or bool(finding.violations)
        return
    oracle = judge if name in _PLAIN else oracle_for(judge.instance)
    if name == "mms":
        oracle = _Shares(judge, _bars(finding.notion, judge, bundles))
    elif name == "pareto":
        oracle = _Improvements(judge.instance, deadline)
    _collect(finding, finding.notion.shortfalls(oracle, bundles))
    finding.complete = True


def _collect(finding: Finding, violations: Iterator[Violation]) -> None:
    """Keep what an earlier round has not found. A violation counts only with its witness."""
    known = {violation.shortfall.demand[2:4] for violation in finding.violations}
    for violation in violations:
        if violation.shortfall.demand[2:4] not in known and violation.witness:
            finding.violations.append(violation)


def _bars(notion: Notion, judge: Judge, bundles: Bundles) -> list[Number]:
    """For each agent, the most that the oracle may answer if her demands are to be met."""
    has = [judge.value(i, own) for i, own in enumerate(bundles)]
    if notion.name.startswith("prop"):
        content = Decider(judge, [judge.value(i, judge.instance.everything) for i in range(len(bundles))])
        has = [len(bundles) * demand.has for demand in notion.demands(content, bundles)]
    return [tidy(Fraction(value, notion.share)) for value in has]


def _decide(finding: Finding, judge: Judge, bundles: Bundles) -> None:
    notion = finding.notion
    decider = Decider(judge, _bars(notion, judge, bundles))
    if question := _QUESTIONS.get(notion.name):
        known = {violation.shortfall.demand[2:4] for violation in finding.violations}
        for violation in notion.shortfalls(decider, bundles):
            agent, toward = violation.shortfall.agent, violation.shortfall.demand.toward or 0
            if (agent, toward) not in known:
                witness = decider.witness(question, agent, bundles[toward])
                finding.envy.append(envy_shown_by(judge, question, bundles, agent, toward, witness))
                finding.violations.append(violation)
    else:
        _collect(finding, notion.shortfalls(decider, bundles))
    finding.open_agents = sorted(decider.undecided)
    finding.complete = not decider.undecided


class _Shares(Judge):
    """Searches for a maximin share only where a bound leaves open whether it exceeds the agent's bar."""

    def __init__(self, judge: Judge, bars: Sequence[Number]) -> None:
        super().__init__(judge.instance)
        self._bars = bars

    def maximin_share(self, agent: int) -> Number:
        everything, agents = self.instance.everything, len(self.instance.agents)
        bound = min(Fraction(self.value(agent, everything), agents), self.cover(agent, everything)[0])
        return 0 if bound <= self._bars[agent] else super().maximin_share(agent)


class _Improvements(Judge):
    """Searches for a Pareto improvement only if the unallocated goods give none, and Nash welfare does not tell."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        super().__init__(instance, Effort(deadline.left / 4, each=_FIRST_ROUND))
        self._deadline = deadline
        self._answers: dict[Bundles, Bundles | None] = {}

    def improvement(self, bundles: Bundles) -> Bundles | None:
        if bundles not in self._answers:
            self._answers[bundles] = self._improved(bundles)
        return self._answers[bundles]

    def _improved(self, bundles: Bundles) -> Bundles | None:
        values = [self.value(i, own) for i, own in enumerate(bundles)]
        if all(self.affords(i, own) for i, own in enumerate(bundles)):
            pool = self.instance.everything & ~union(bundles)
            for i, own in enumerate(bundles):
                if self.value(i, better := self.packed(i, own | pool)[0]) > values[i]:
                    return (*bundles[:i], better, *bundles[i + 1 :])
            optimum = Optimum(self.instance, self._deadline.share(0.3))
            best = [self.value(i, own) for i, own in enumerate(optimum.bundles)]
            if best != values and all(map(ge, best, values)):
                return optimum.bundles
            if all(values) and math.prod(values) >= math.prod(best) * optimum.headroom:
                return None
        return oracle_for(self.instance).improvement(bundles)


class _BestKnown(Judge):
    """Offers the best allocation found in the time as the optimum. It can refute, but only its bound can confirm."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        super().__init__(instance)
        self.optimum = Optimum(instance, deadline)

    def optima(self, agents: Sequence[int], goods: Bundle) -> Iterator[Bundles]:
        yield self.optimum.bundles


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Stop searches that know no clock. Without signals (Windows, other threads) their own limits end them."""
    main = threading.current_thread() is threading.main_thread()
    if seconds > 1e8 or not main or not hasattr(signal, "setitimer") or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return

    def ring(*_: object) -> None:
        raise LimitError("")

    handler = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, max(seconds, 0.01))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
