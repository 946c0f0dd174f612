"""The commands as functions. They print nothing; bad input is an `InputError`.

Each takes claim ids, patterns and `Claim` objects first, and the command's flags as keywords. A plain function among
the former is the `algorithm`.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeAlias, Unpack

from efxlab.engine import campaign, stages
from efxlab.engine.observer import Observer
from efxlab.engine.replaying import replay_files
from efxlab.engine.worst import search_worst
from efxlab.evidence.outcomes import Replays, Results
from efxlab.evidence.worst import Worst
from efxlab.options import TAKEN_BY, AnyPath, Keywords, Options
from efxlab.own.code import OwnCode
from fairness.errors import InputError
from fairness.exact import brief
from properties.claim import Claim

__all__ = ["Observer", "Results", "fuzz", "prove", "replay", "verify", "worst"]

_One: TypeAlias = AnyPath | Claim | Callable[..., object]
Named: TypeAlias = _One | Iterable[_One]


def _read(command: str, named: Iterable[Named], keywords: Mapping[str, object]) -> tuple[list[str], OwnCode, Options]:
    """The ids, the user's code and the options."""
    for name in keywords.keys() - TAKEN_BY[command]:
        known = ", ".join(sorted(TAKEN_BY[command]))
        raise TypeError(f"{command}() got an unexpected keyword argument {name!r}; it takes: {known}")
    items = [item for each in named for item in _listed(each)]
    files = _listed(keywords.get("claims") or [])
    items += [item for item in files if isinstance(item, Claim)]
    given = {**keywords, "claims": [item for item in files if not isinstance(item, Claim)]}
    for function in filter(callable, items):
        if given.get("algorithm") is not None:
            raise InputError(f"{command}: it tests one algorithm at a time")
        given["algorithm"] = function
    options, ids = Options.of(**given), []
    for item in items:
        if isinstance(item, Claim | str | os.PathLike):
            ids.append(item.id if isinstance(item, Claim) else os.fspath(item))
        elif not callable(item):
            raise InputError(f"{command}: expected claim ids, claims or a function, got {brief(item)}")
    code = OwnCode.named(options, [item for item in items if isinstance(item, Claim)]).including(ids)
    if ids and command != "replay" and any(map(callable, items)):
        ids += [claim.id for claim in code.claims() if code.algorithm and claim.id.startswith(code.algorithm.prefix)]
    return ids, code, options


def _listed(given: object) -> list[object]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def verify(*named: Named, observer: Observer | None = None, **options: Unpack[Keywords]) -> Results:
    """Replay the archive, fuzz, ask Z3, and give each claim a verdict.

    >>> import efxlab
    >>> efxlab.verify("lemma7", jobs=1).claims["lemma7"].verdict
    <Verdict.REFUTED: 'refuted'>
    """
    return stages.verify(*_read("verify", named, options), observer or Observer())


def fuzz(*named: Named, observer: Observer | None = None, **options: Unpack[Keywords]) -> Results:
    """Run a campaign, until `time`, `cases` or a keyboard interrupt ends it.

    >>> import efxlab
    >>> def grab(instance):
    ...     return {instance.agents[0]: instance.goods}
    >>> results = efxlab.fuzz(grab, expect="ef1", domain="no-budgets", cases=16, jobs=1)
    >>> [str(each.verdict) for each in results.claims.values()]
    ['refuted', 'survived']
    """
    return campaign.fuzz(*_read("fuzz", named, options), observer or Observer())


def prove(*named: Named, observer: Observer | None = None, **options: Unpack[Keywords]) -> Results:
    """Ask Z3 about all real costs, budgets and values.

    >>> import efxlab
    >>> efxlab.prove("lemma3", goods=3, jobs=1).status
    <Status.OK: 0>
    """
    return stages.prove(*_read("prove", named, options), observer or Observer())


def worst(*named: Named, observer: Observer | None = None, **options: Unpack[Keywords]) -> Worst:
    """Search for the instance with the lowest ratio. That is evidence from above, and never a proof.

    >>> import efxlab
    >>> def alternate(instance):
    ...     return {"1": instance.goods[::2], "2": instance.goods[1::2]}
    >>> efxlab.worst(alternate, expect="prop", domain="no-budgets,binary-values", cases=50, jobs=1).status
    <Status.OK: 0>
    """
    return search_worst(*_read("worst", named, options), observer or Observer())


def replay(*named: Named, **options: Unpack[Keywords]) -> Replays:
    """Re-check stored counterexamples: those of some claims, in some files or folders, or else all.

    >>> import efxlab
    >>> efxlab.replay("lemma7").summary
    '1 reproduced, 0 failed, 0 skipped'
    """
    ids, code, settings = _read("replay", named, options)
    hers = {claim.id for claim in code.claims()}
    if any(Path(id).exists() for id in ids):  # then her claims are only the code for those files
        ids = [id for id in ids if id not in hers]
    return replay_files(list(map(Path, ids)), code, settings)
