"""The claims, and what it takes to declare and evaluate one."""

from properties.claim import Claim, Verdict, claim
from properties.evaluation import Evaluation, evaluate
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.papers.ggt.two_agent_runs import TwoAgents
from properties.registry import builtin_claims
from properties.requirement import Requirement, all_of, any_of, at_least, equal, more_than, must
from properties.subjects import Allocated, AnyInstance, Optimum

__all__ = [
    "Allocated",
    "AnyInstance",
    "Claim",
    "Evaluation",
    "Optimum",
    "Requirement",
    "ThreeAgents",
    "TwoAgents",
    "Verdict",
    "all_of",
    "any_of",
    "at_least",
    "builtin_claims",
    "claim",
    "equal",
    "evaluate",
    "more_than",
    "must",
]
