"""Words and tables that the report and the terminal share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import prod

from efxlab.evidence.severity import Severity
from efxlab.evidence.verdicts import Evidence
from fairness.bundles import Bundles
from fairness.instance import Instance
from fairness.notation import Notation, printable
from properties.claim import Claim, Verdict
from properties.evaluation import Trial
from properties.proof import Proof
from properties.subject import Subject

#: Nothing is told by colour alone.
SIGNS: dict[str, str] = {
    Verdict.REFUTED: "✗",
    Verdict.PROVED: "✓",
    Verdict.PROVED_IN_SCOPE: "≤",
    Verdict.SURVIVED: "~",
    Verdict.VACUOUS: "○",
    Verdict.UNKNOWN: "?",
    Severity.RESULT: "✗",
    Severity.PROOF: "!",
    Severity.WORDING: "≈",
}
TIES = {
    "all": "It fails however ties are broken.",
    "some": "It fails when ties are broken as above, and not under every tie-break.",
    "unknown": "It fails when ties are broken as above; there are too many tie-breaks to try them all.",
}
# With more goods or kinds than this, they run down the page.
_COLUMNS = 15


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1200, "good")
    '1,200 goods'
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


def size(instance: Instance) -> str:
    """
    >>> size(Instance([[1, 2]], counts=[600, 1]))
    '601 goods of 2 kinds'
    """
    goods = counted(instance.size, "good")
    return f"{goods} of {counted(len(instance.kinds), 'kind')}" if instance.kinds else goods


def witness(evidence: Evidence) -> str:
    """What a refutation rests on, and under which tie-breaks."""
    if evidence.best is None:
        return "by Z3"
    ties = {"all": "every tie-break", "some": "some tie-breaks only", "unknown": "at least one tie-break"}
    return f"{size(evidence.best.instance)}, {ties[evidence.best.ties]}"


def subject_titles(claims: Iterable[Claim]) -> dict[str, str]:
    """By stored name, what each subject is in words: the first line of its docstring, or else the claims' place."""
    return {
        claim.subject.name: (claim.subject.__doc__ or claim.where).strip().partition("\n")[0].rstrip(".")
        for claim in claims
        if claim.subject
    }


def instance_rows(instance: Instance) -> list[list[str]]:
    """A table with its header: a column for each good or kind, and costs and budgets if there are any."""
    plain, say = instance.one_each, Notation(instance)
    rows = [["kind" if instance.kinds else "good", *map(printable, plain.goods), "budget"]]
    if instance.counts:
        rows.append(["copies", *map(str, instance.counts), ""])
    if instance.budgeted:
        rows.append(["cost", *map(str, plain.costs), ""])
    for agent, (values, budget) in enumerate(zip(plain.values, plain.budgets)):
        rows.append([f"value to {say.agent(agent)}", *map(str, values), str(budget)])
    if not instance.budgeted:
        rows = [row[:-1] for row in rows]
    return [list(column) for column in zip(*rows)] if len(plain.goods) > _COLUMNS else rows


def _holdings(run: Subject, bundles: Bundles) -> list[list[str]]:
    instance = run.instance
    values = [run.oracle.value(agent, bundle) for agent, bundle in enumerate(bundles)]
    rows = [["copies of", *map(printable, instance.one_each.goods), "cost", "value"]]
    for agent, (bundle, value) in enumerate(zip(bundles, values)):
        copies = (str(number or "·") for number in instance.copies(bundle))
        rows.append([run.narrator.agent(agent), *copies, str(run.oracle.cost(bundle)), str(value)])
    rows.append(["product", *[""] * (len(rows[0]) - 2), str(prod(values))])
    return rows if instance.budgeted else [[*row[:-2], row[-1]] for row in rows]


def stages(run: Subject) -> Iterator[tuple[str, list[list[str]]]]:
    """For an instance in kinds, a titled table of each allocation on the way: who holds how many, and the product."""
    instance = run.instance
    if instance.kinds and len(instance.kinds) <= _COLUMNS:
        yield from ((title, _holdings(run, bundles)) for title, bundles, edges in run.figures() if edges is None)


def ratio(value: float) -> str:
    """
    >>> ratio(0.70711), ratio(1 / 171)
    ('0.7071', '1/171')
    """
    return f"1/{1 / value:.4g}" if 1e-4 < value < 0.1 else f"{value:.4g}"


def shortfall(trial: Trial | None) -> str:
    """For a run that misses a bound on welfare, by how much."""
    failed = trial.assessment.failed if trial and trial.assessment else None
    if failed is None or failed.welfare is None:
        return ""
    return f"The ratio is {ratio(failed.welfare[0])}, where {ratio(failed.welfare[1])} is promised."


def recheck(proof: Proof) -> str:
    """Whether a second solver has confirmed Z3's answers."""
    if proof.rechecked:
        return "Rechecked by cvc5."
    return (
        f"Not rechecked: cvc5 gave up on {counted(proof.unrechecked, 'answer')}."
        if proof.unrechecked
        else "Not rechecked."
    )


def basis(proof: Proof) -> str:
    """What a proof assumes, and whether it was rechecked."""
    return (f"It rests on {', '.join(proof.rests_on)}. " if proof.rests_on else "") + recheck(proof)


def short_scope(evidence: Evidence) -> str:
    """For a table: what a proof assumes is counted, and named elsewhere."""
    scope, assumed = evidence.judge()[1], evidence.proof.rests_on if evidence.proof else ()
    return scope.replace(", ".join(assumed), f"{len(assumed)} axioms and contracts") if len(assumed) > 1 else scope
