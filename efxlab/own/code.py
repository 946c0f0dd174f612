"""What the command line says to load, and the registry that results."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from efxlab.own.algorithm import Algorithm, read_expectation
from efxlab.own.sandbox import Sandbox
from efxlab.own.source import SourceFile
from fairness.errors import InputError
from fairness.exact import brief
from properties.claim import Claim
from properties.registry import Registry, builtin_claims, declared_in, index
from properties.subject import Subject


@dataclass(frozen=True)
class OwnCode:
    """Plain data, which travels with every task."""

    claim_files: tuple[SourceFile, ...] = ()
    algorithm: Algorithm | None = None

    @classmethod
    def from_arguments(cls, args: argparse.Namespace) -> OwnCode:
        return cls(tuple(map(SourceFile.read, dict.fromkeys(args.claim_files))), _algorithm(args))

    def including(self, ids: Iterable[str]) -> OwnCode:
        """With the algorithm's claims of these ids, whether or not `--expect` named them."""
        return replace(self, algorithm=self.algorithm and self.algorithm.including(ids))

    def claims(self) -> list[Claim]:
        """The user's claims alone."""
        return [claim for id, claim in self.registry().items() if id not in builtin_claims()]

    def registry(self) -> Registry:
        return _registry(self)


@lru_cache(maxsize=4)
def _registry(code: OwnCode) -> Registry:
    own = [claim for file in code.claim_files for claim in _declared(file)]
    return index([*builtin_claims().values(), *own, *(code.algorithm.claims() if code.algorithm else ())])


@lru_cache(maxsize=16)
def _declared(file: SourceFile) -> list[Claim]:
    builtin = builtin_claims()
    claims = [claim for claim in declared_in(vars(file.load())) if builtin.get(str(claim.id)) is not claim]
    if not claims:
        raise InputError(f"{file.name}: it declares no claims; use the decorator properties.claim")
    for claim in claims:
        if not (isinstance(claim.id, str) and claim.id.isprintable() and claim.id and isinstance(claim.statement, str)):
            raise InputError(f"{file.name}: a claim needs an id and a statement as text, got {brief(claim.id)}")
        if claim.id in builtin:
            raise InputError(f"{file.name}: the id {brief(claim.id)} is taken by a claim of efxlab")
        if not (isinstance(claim.subject, type) and issubclass(claim.subject, Subject) and callable(claim.check)):
            raise InputError(f"{file.name}: claim {brief(claim.id)}: on= must be a subject, such as Optimum")
    return claims


def _algorithm(args: argparse.Namespace) -> Algorithm | None:
    if args.algorithm is None:
        for flag, given in (("--expect", args.expect), ("--agents", args.agents), ("--call-time", args.call_time)):
            if given:
                raise InputError(f"{flag} describes an algorithm: name one with --algorithm FILE.py:FUNCTION")
        return None
    name, _, function = args.algorithm.rpartition(":")
    if not name or not function.isidentifier():
        raise InputError(f"--algorithm: expected FILE.py:FUNCTION, got {brief(args.algorithm)}")
    expectations = tuple(dict.fromkeys(map(read_expectation, args.expect or ["feasible"])))
    file = SourceFile.read(name)
    sandbox = Sandbox(file, function)
    try:
        sandbox.start()
    finally:
        sandbox.stop()
    return Algorithm(file, function, expectations, args.agents or Algorithm.agents, args.call_time or Algorithm.seconds)
