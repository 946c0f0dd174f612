"""Pinning formulas to concrete instances."""

from fractions import Fraction

from efxlab.engine.proving import prove_claims
from fairness.backends.fast import FastOracle
from fairness.bundles import bundle_of, members
from fairness.ties import every_tie_break
from properties.evaluation import trial
from properties.registry import builtin_claims
from properties.smt.deciding import Session
from properties.smt.ledger import open_ledger
from properties.smt.market import Market
from properties.smt.queries import Bounded
from properties.smt.tasks import perform
from properties.smt.terms import Variable, evaluator, some, term
from tests.support import ROOT

CLAIMS = builtin_claims()


def run_here(claim, goods=None, known=None, answer=perform):
    """A claim's ledger after all its tasks, in this process. What its proof assumes is not checked."""
    ledger = open_ledger(CLAIMS[claim] if isinstance(claim, str) else claim, goods, known, 0)
    for _, task in ledger.tasks():
        if ledger.wants(task):
            ledger.record(task, answer(task, ledger.claim))
    return ledger


def settle(*arguments, **keywords):
    return run_here(*arguments, **keywords).proof(False)


def prove(*claims, **options):
    named = [CLAIMS[claim] if isinstance(claim, str) else claim for claim in claims]
    return prove_claims(named, **{"seconds": 600, "jobs": 1, **options})


def refuted():
    """The claims with a counterexample in the shipped archive."""
    ids = {path.stem.rpartition("-")[0] for path in (ROOT / "counterexamples/archive").glob("*.json")}
    assert ids
    return {id: CLAIMS[id] for id in sorted(ids)}


def bounded(module):
    """The ids of the claims whose encodings are in this module."""
    queries = {id: claim.query for id, claim in CLAIMS.items() if isinstance(claim.query, Bounded)}
    return [id for id, query in queries.items() if query.name.startswith(f"{module}.")]


def status(formula, facts=None):
    return Session().decide("test", formula, facts)[0]


def _rows(instance, units):
    return [[Fraction(v, unit) for v in row] for row, unit in zip(instance.values, units or [1] * 9)]


def constant_market(instance, units=None):
    values = [[*map(term, row)] for row in _rows(instance, units)]
    return Market([*map(term, instance.costs)], [*map(term, instance.budgets)], values)


def numbers(instance, goods=None, agents=None, units=None):
    """The model of `Market.unknown` that is this instance, with its goods and agents in these orders."""
    goods = range(len(instance.goods)) if goods is None else goods
    rows = _rows(instance, units)
    model = {f"c_{k + 1}": instance.costs[g] for k, g in enumerate(goods)}
    for n, i in enumerate(agents or range(len(instance.agents)), 1):
        model[f"B{n}"] = instance.budgets[i]
        model |= {f"v{n}_{k + 1}": rows[i][g] for k, g in enumerate(goods)}
    return model


def renamed(bundle, goods):
    return bundle_of(k for k, g in enumerate(goods) if bundle >> g & 1)


def original(bundle, goods):
    return bundle_of(goods[k] for k in members(bundle))


def chosen(name, bundle):
    """The model in which the part of this name is this bundle."""
    return {f"{name}_has_{g + 1}": True for g in members(bundle)}


def selecting(part, bundle):
    return {inside.name: True for g, inside in enumerate(part) if bundle >> g & 1 and isinstance(inside, Variable)}


def all_choices(formula, parts):
    """Every value of the parts in a model of the formula, by Z3."""
    found = set()
    while (answer := Session().decide("test", formula))[0] == "sat":
        value = evaluator(answer[1])
        found.add(tuple(bundle_of(g for g, inside in enumerate(part) if value(inside)) for part in parts))
        formula &= some(~inside if value(inside) else inside for part in parts for inside in part)
    assert answer[0] == "unsat"
    return found


def trials(claim, case):
    """The claim's run under every tie-break."""
    oracle = FastOracle(case.instance)
    if claim.subject.refusal(oracle, case):
        return []
    return [result for result, _ in every_tie_break(lambda ties: trial(claim, oracle, case, ties))]
