"""The code that the user has named, and the registry that results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from efxlab.evidence.versions import builtin_versions, digest
from efxlab.options import Options
from efxlab.own import claims as own_claims
from efxlab.own.algorithm import Algorithm
from efxlab.own.objects import pack
from efxlab.own.source import Packed, SourceFile
from fairness.errors import InputError
from fairness.exact import brief
from fairness.instance import Instance
from properties.claim import Claim
from properties.registry import Registry, builtin_claims, index, select
from strategies.domains import EVERYWHERE, Domain, read_domain

# A claim may ask hard questions, so it gets longer than an algorithm before it counts as hanging.
_CLAIM_SECONDS = 5.0


@dataclass(frozen=True)
class OwnCode:
    """Plain data, which travels with every task."""

    sources: tuple[SourceFile | Packed, ...] = ()
    algorithm: Algorithm | None = None
    #: How long one of her claims may take over a case.
    seconds: float = _CLAIM_SECONDS
    #: What the run is confined to, beyond what each claim says itself.
    domain: Domain = EVERYWHERE
    agents: int | None = None
    goods: int | None = None

    @classmethod
    def named(cls, options: Options, claims: Sequence[Claim] = ()) -> OwnCode:
        """What the options name, and those of these claims that are not ours."""
        files = {file.path.resolve(): file for file in map(SourceFile.read, options.claims)}
        hers = [claim for claim in claims if builtin_claims().get(str(claim.id)) is not claim]
        hers = own_claims.as_declared(own_claims.checked(hers, "claims"))
        packed = [pack(claim, f"claim {brief(claim.id)}") for claim in hers]
        sources: tuple[SourceFile | Packed, ...] = (*files.values(), *packed)
        if options.algorithm is None:
            for_any_code = {} if sources else {"--agents": options.agents, "--call-time": options.call_time}
            for flag, value in {"--expect": options.expect, **for_any_code}.items():
                if value:
                    raise InputError(f"{flag} describes an algorithm: name one with --algorithm FILE.py:FUNCTION")
        domain = read_domain(options.domain)
        algorithm = None if options.algorithm is None else Algorithm.named(options)
        if algorithm and not algorithm.knows_costs and "unit-costs" not in domain:
            domain &= read_domain("no-budgets")
        return cls(sources, algorithm, options.call_time or _CLAIM_SECONDS, domain, options.agents, options.goods)

    def including(self, ids: Iterable[str]) -> OwnCode:
        """With the algorithm's claims of these ids, whether or not `--expect` named them."""
        return replace(self, algorithm=self.algorithm and self.algorithm.including(ids))

    def claims(self) -> list[Claim]:
        """The user's claims alone."""
        return [claim for id, claim in self.registry().items() if id not in builtin_claims()]

    def registry(self) -> Registry:
        return _registry(self)

    def chosen(self, ids: Sequence[str]) -> list[Claim]:
        """The claims that these ids or patterns name. By default the user's own, if there are any, and else all."""
        return select(self.registry(), ids) if ids or not self.claims() else self.claims()

    def covers(self, id: str, instance: Instance) -> bool:
        """Whether a stored counterexample lies among the instances that this run was asked about."""
        ours = id in builtin_claims()
        agents = ours or self.agents in (None, len(instance.agents))
        return agents and (self.goods is None or instance.size <= self.goods) and self.domain.contains(instance)

    def versions(self) -> dict[str, str]:
        """For each claim, a digest that changes with her code."""
        versions = builtin_versions(str(self.domain))
        versions |= {claim.id: source.version for source in self.sources for claim in _declared(source)}
        if self.algorithm:
            versions |= dict.fromkeys(self.registry().keys() - versions.keys(), self.algorithm.code.version)
        return versions

    def identities(self) -> tuple[str, str]:
        """What a campaign stores of all this code: today, and in format 1, which ignored the modules beside a file."""
        sources = [*self.sources, *([self.algorithm.code] if self.algorithm else [])]
        texts = [source.text if isinstance(source, SourceFile) else source.version for source in sources]
        texts += [str(self.algorithm.agents)] if self.algorithm else []
        helpers = [source.helpers for source in sources if isinstance(source, SourceFile) and source.helpers]
        texts += [str(self.agents)] if self.agents and not self.algorithm else []
        return digest(*texts, *helpers), digest(*texts)


def _confined(claim: Claim, domain: Domain) -> Claim:
    try:
        return replace(claim, domain=claim.domain & domain) if domain else claim
    except InputError as error:
        raise InputError(f"{error} (claim {brief(claim.id)} has the domain {claim.domain})") from None


@lru_cache(maxsize=4)
def _registry(code: OwnCode) -> Registry:
    claims = [_confined(claim, code.domain) for claim in builtin_claims().values()]
    for claim in (claim for source in code.sources for claim in _declared(source)):
        if code.agents and claim.agents not in (None, code.agents):
            raise InputError(f"--agents: claim {brief(claim.id)} is about {claim.agents} agents")
        goods = min(filter(None, (claim.goods, code.goods)), default=None)
        sized = replace(claim, agents=claim.agents or code.agents, goods=goods)
        claims.append(own_claims.guarded(_confined(sized, code.domain)))
    return index(claims + (code.algorithm.claims(code.domain, code.goods) if code.algorithm else []))


@lru_cache(maxsize=256)
def _declared(source: SourceFile | Packed) -> list[Claim]:
    return own_claims.from_file(source) if isinstance(source, SourceFile) else [source.unpack()]
