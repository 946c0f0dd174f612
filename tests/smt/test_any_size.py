"""Proofs for any number of goods. Above all: what is false must not be proved."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

from fairness.procedures import procedure1
from properties import axioms
from properties.claim import Verdict
from properties.evaluation import confirm
from properties.law import Law
from properties.papers.ggt import two_agent_runs as two
from properties.papers.ggt.claims import repaired5
from properties.papers.ggt.formulas import theories
from properties.papers.ggt.lemmas import goods_needed
from properties.papers.ggt.three_agent_runs import ThreeAgents
from properties.requirement import at_least, equal, must
from properties.smt import deciding
from properties.smt.any_size import attempt
from properties.smt.deciding import Session
from properties.smt.ledger import open_ledger
from properties.smt.ledger import settle as with_assumptions
from properties.smt.queries import AnySize, Executed
from properties.smt.tasks import perform
from tests.smt.support import CLAIMS, prove, refuted, run_here, settle

ANY_SIZE = {id: claim for id, claim in CLAIMS.items() if isinstance(claim.query, AnySize)}


def slow_if_three(claims):
    marks = {id: [pytest.mark.slow] if claim.subject.agents == 3 else [] for id, claim in claims.items()}
    return [pytest.param(id, marks=marks[id]) for id in claims]


def tried(claim, theory=None):
    return attempt(Session(), claim, theory or claim.query.load(), claim.subject.agents or 2)


def test_a_proof_lists_what_it_rests_on():
    proof = prove("lemma1")["lemma1"]
    assert (proof.verdict, proof.clean_up_to) == (Verdict.PROVED, None)
    assert {"axiom-thresholds", "contract-edges"} <= set(proof.rests_on)
    assert all(CLAIMS[id].kind == "axiom" and id in proof.scope for id in proof.rests_on)


@pytest.mark.parametrize("id", ["lemma5", "repaired2-nsw", "half-nsw"])
def test_the_real_code_closes(id):
    assert tried(CLAIMS[id]).outcome == "closed"


@pytest.mark.slow
def test_every_such_claim_is_proved():
    verdicts = {id: proof.verdict for id, proof in prove(*ANY_SIZE, jobs=2).items()}
    in_scope = {id for id, claim in ANY_SIZE.items() if claim.query.agents}
    assert verdicts == {id: Verdict.PROVED_IN_SCOPE if id in in_scope else Verdict.PROVED for id in ANY_SIZE}


def theory_for(claim):
    if not issubclass(claim.subject, ThreeAgents):
        return theories.two
    return theories.four if claim.where in ("Lemma 9", "Lemma 11", "Lemma 12", "Procedure 4") else theories.three


@pytest.mark.parametrize("id", slow_if_three({id: claim for id, claim in refuted().items() if claim.fuzzable}))
def test_no_refuted_claim_is_proved(id):
    claim = CLAIMS[id]
    theory = theory_for(claim)
    if "nsw" in id:  # with the hints that prove its true neighbours
        bridges = {id: theories.two_nsw, "lemma12-nsw": theories.four_nsw, "thm3-nsw": theories.three_nsw}
        theory = bridges[id]
    assert tried(claim, theory).outcome != "closed"


def envy_free(run, bundles, agents=None):
    pairs = permutations(zip(agents or range(len(bundles)), bundles), 2)
    return (run.no_envy(agent, own, other) for (agent, own), (_, other) in pairs)


def keeps(share):
    def check(run):
        for agent, old, new in zip(run.trace.agents, run.trace.start, run.result):
            yield at_least(run.oracle.value(agent, new), share * run.oracle.value(agent, old), "more")

    return check


def keeps_her_bundle(run):
    yield must(run.returned and run.trace.matched[0] == run.trace.start[0], "the envier to keep her bundle")


def product_of(power):
    return lambda run: [run.efficient(run.final, run.trace.optimum, power)]


def half_keeps(run):
    for agent, (old, new) in enumerate(zip(run.start, run.trace.result)):
        yield at_least(2 * run.oracle.value(agent, new), run.oracle.value(agent, old), "half")


def last_bundle_is_joined(run):
    yield must(len(run.bundles) - 1 in run.edges[0], "an edge")


def nothing_is_left_out(run):
    yield from run.feasible(run.trace.matched, run.trace.agents)


def at_any_alpha(branch):
    return {"premise": lambda run: run.branch == branch}


_NO_ENVY = {"check": lambda run: envy_free(run, run.result, run.trace.agents)}
_ALL_LEFT = {"check": CLAIMS["thm2-unallocated-all"].check}
_MORE = {"check": keeps(Fraction(51, 100))}
# Runs on a dozen goods already keep less than a tenth of the product.
_TENTH = {"check": product_of(Fraction(1, 10))}

#: For each claim that is proved for any number of goods: a change that makes it false.
TIGHTENED = {
    "def4-matching": {"check": lambda run: envy_free(run, run.bundles[:2])},
    "def4-favourite": {"check": last_bundle_is_joined},
    "lemma1": {"premise": None},
    "lemma4": {"check": keeps_her_bundle},
    "lemma5": _MORE,
    "lemma6-affordable": {"check": nothing_is_left_out},
    "thm2-efx": {"check": CLAIMS["lemma13-step-strong-efx"].check},
    "thm2-unallocated": _ALL_LEFT,
    "repaired2-returns": {"check": keeps_her_bundle},
    "repaired2-efx": _NO_ENVY,
    "repaired2-values": _MORE,
    "repaired2-unallocated": _ALL_LEFT,
    "repaired2-nsw": {
        "check": lambda run: [run.efficient(run.result, run.trace.start, Fraction(501, 1000), run.trace.agents)]
    },
    "half-efx": {"check": lambda run: envy_free(run, run.trace.result)},
    "half-values": {"check": half_keeps},
    "half-nsw": {"check": lambda run: [run.efficient(run.trace.result, run.start, Fraction(51, 100))]},
    "half-unallocated": {"check": lambda run: [run.no_envy(0, run.trace.result[0], ~run.trace.result[1])]},
    "contract-handovers": {"check": lambda run: envy_free(run, run.trace.interim)},
    "contract-procedure1": {"premise": None, "check": two.finds_matching},
    "contract-repaired2": _MORE,
    "lemma12-efx-final": {"check": lambda run: envy_free(run, run.final)},
    "lemma13-efx-final": at_any_alpha("return1"),
    "lemma14-efx-final": at_any_alpha("return2"),
    "lemma13-nsw": at_any_alpha("return1"),
    "lemma14-nsw": _TENTH,
    "lemma15-nsw": _TENTH,
    "repaired3-returns": {"subject": ThreeAgents},
    "repaired3-efx": {"subject": ThreeAgents},
    "repaired3-nsw": _TENTH,
    "proc4-nsw": {"check": CLAIMS["lemma12-nsw"].check},
}


def test_every_such_claim_is_tightened():
    assert TIGHTENED.keys() == ANY_SIZE.keys()


@pytest.mark.parametrize("id", slow_if_three(ANY_SIZE))
def test_no_tightened_claim_is_proved(id):
    assert tried(replace(CLAIMS[id], **TIGHTENED[id])).outcome == "open"


def test_a_hint_that_would_give_the_claim_is_not_believed():
    def boastful(run):
        had, has = ([*map(run.oracle.value, run.trace.agents, bundles)] for bundles in (run.trace.start, run.result))
        yield [has[0] >= had[0], has[1] >= had[1], had[0] >= 0, had[1] >= 0]

    result = tried(CLAIMS["repaired2-nsw"], replace(theories.two, bridge=boastful))
    assert (result.outcome, "allow a violation" in result.reason) == ("open", True)


@pytest.mark.slow
def test_the_constant_for_procedure4_is_the_best_that_the_axioms_give():
    """They allow a run in which each agent has no more than her factor promises."""

    def somebody_has_more(run):
        first, second, third = (run.oracle.value(i, run.final[i]) for i in (run.one, run.two, run.three))
        unions = next(theories.four_nsw.bridge(run))[3:]
        cycle = repaired5.factor(1)
        for more in (
            (cycle + 3) * first > run.aside.scales[run.one],
            cycle * second > run.alpha(run.two),
            cycle * third > run.alpha(run.three),
        ):
            yield [more, *unions]

    claim = replace(
        CLAIMS["proc4-nsw"],
        check=lambda run: [],
        premise=lambda run: run.branch == "equal-budgets" and run.trace.alpha == Fraction(1, 35),
    )
    assert tried(claim, replace(theories.four, bridge=somebody_has_more)).outcome == "open"


def test_a_planted_fault_in_the_real_code_breaks_the_proof(monkeypatch):
    def no_smax(oracle, agent, bundle, ties):
        return bundle

    monkeypatch.setattr(procedure1, "smax", no_smax)
    assert tried(CLAIMS["thm2-efx"]).outcome == "open"


def test_a_planted_fault_behind_a_contract_breaks_the_contract(monkeypatch):
    def reversed_graph(oracle, agents, bundles):
        return procedure1.Graph(bundles, tuple(oracle.edges(agent, bundles) for agent in agents[::-1]))

    monkeypatch.setattr(procedure1, "feasibility_graph", reversed_graph)
    assert settle("contract-removal-loop").verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    "check",
    [
        lambda run: [must(len(run.instance.goods) < 99, "few goods")],
        lambda run: [must(len(run.trace.graphs) < 99, "few graphs")],
        lambda run: [must(float(run.oracle.value(0, run.start[0])) < 1e99, "a float")],
        lambda run: [at_least(run.oracle.value(0, run.start[0]) + 1, 0, "a number without a unit")],
        lambda run: [must(run.start[0] != 1 << 99, "another good")],
    ],
)
def test_what_regions_cannot_express_is_unknown_and_names_the_line(check):
    result = tried(replace(CLAIMS["thm2-efx"], check=check))
    assert (result.outcome, "test_any_size.py, line" in result.reason) == ("unknown", True)


def test_a_claim_that_fails_only_on_many_goods_is_not_proved():
    claim = replace(CLAIMS["lemma4"], check=lambda run: [at_least(10**6, run.instance.size, "at most a million goods")])
    proof = settle(claim)
    assert (proof.verdict, proof.error) == (Verdict.UNKNOWN, None)
    assert proof.seeds


def test_a_model_counts_once_an_instance_replays():
    claim = replace(CLAIMS["repaired2-values"], **_MORE)
    (task,) = (task for _, task in open_ledger(claim, None, None, 0).tasks() if task.goal == "violation")
    answer = perform(task, claim)
    assert confirm(claim, answer.case, answer.choices).violated


def test_a_changed_claim_is_not_mistaken_for_ours():
    claim = replace(CLAIMS["lemma1"], premise=None)
    assert prove(claim)["lemma1"].verdict is Verdict.REFUTED


def test_a_premise_that_no_run_meets_proves_nothing():
    never = replace(CLAIMS["lemma4"], premise=lambda run: False)
    impossible = replace(
        never, premise=lambda run: run.oracle.vmax(0, run.start[1]) > run.oracle.value(0, run.start[1])
    )
    assert tried(never).branches == ()
    assert "not shown satisfiable" in tried(impossible).reason


def additive_vmax(oracle, agent, bundle):
    yield equal(oracle.vmax(agent, bundle), oracle.value(agent, bundle), "vmax to be the value")


def test_a_proof_falls_with_what_it_rests_on():
    false = replace(axioms.thresholds, check=Law(additive_vmax, axioms.thresholds.check.arguments))
    ledgers = {"lemma1": run_here("lemma1")}
    assert "has not passed its check" in with_assumptions(ledgers, "lemma1", False).scope
    ledgers |= {id: run_here(id) for id in ledgers["lemma1"].assumed()}
    assert with_assumptions(ledgers, "lemma1", False).verdict is Verdict.PROVED
    proof = with_assumptions(ledgers | {false.id: run_here(false)}, "lemma1", False)
    assert (proof.verdict, proof.scope) == (Verdict.UNKNOWN, "its proof rests on axiom-thresholds, which is refuted")


def test_a_false_law_is_found_by_running_its_code_on_unknowns():
    false = replace(axioms.thresholds, check=Law(additive_vmax, axioms.thresholds.check.arguments))
    ledger = open_ledger(false, None, None, 0)
    answers = (perform(task, false) for _, task in ledger.tasks() if task.goal == "violation")
    assert next(answer for answer in answers if answer.status == "sat").case.instance.size == 1


def test_a_recheck_that_gave_up_is_reported(monkeypatch):
    monkeypatch.setattr(deciding, "ask_cvc5", lambda script: "unknown")
    proof = run_here("lemma1", answer=lambda task, claim: perform(task, claim, recheck=True)).proof(True)
    assert (proof.verdict, proof.rechecked) == (Verdict.PROVED, False)
    assert proof.unrechecked > 0


def test_a_limit_on_the_goods_limits_the_verdict():
    proof = settle("lemma1", 4)
    assert (proof.verdict, proof.clean_up_to) == (Verdict.PROVED_IN_SCOPE, 4)


def test_the_sizes_from_which_the_bounds_can_fail():
    divisors = {"lemma13-nsw": 144, "lemma14-nsw": 168, "lemma15-nsw": 1638, "repaired3-nsw": 140, "proc4-nsw": 2627660}
    for id, divisor in divisors.items():
        assert f"/{divisor})" in CLAIMS[id].statement
        assert CLAIMS[id].query.can_fail_from == goods_needed(Fraction(1, divisor))


def test_the_real_code_on_a_few_unknown_goods_agrees():
    true = replace(CLAIMS["lemma1"], query=Executed(goods=2))
    false = settle(replace(true, premise=None))
    assert settle(true).verdict is Verdict.PROVED_IN_SCOPE
    assert (false.verdict, false.clean_up_to) == (Verdict.REFUTED, 1)
