"""The Z3 stage from the outside: verdicts, limits, exports and errors."""

import importlib.util
import multiprocessing
import subprocess
import sys
from dataclasses import replace
from graphlib import TopologicalSorter

import pytest

from efxlab.engine import proving
from efxlab.engine.proving import prove_claims
from fairness.errors import InputError
from properties.claim import Verdict
from properties.evaluation import DisagreementError, confirm, evaluate_case
from properties.smt import deciding
from properties.smt.ledger import open_ledger
from properties.smt.market import Market
from properties.smt.optimum import normalised
from properties.smt.queries import Arithmetic, Bounded
from properties.smt.tasks import Answer, perform
from properties.smt.terms import Variable
from strategies.domains import read_domain
from tests.smt.support import CLAIMS, prove, settle


def test_z3_alone_refutes_and_proves():
    found, shown = {}, []
    proofs = prove(
        *("thm2-nsw-optimal", "lemma2", "lemma4", "thm3-nsw"),
        goods=4,
        jobs=2,
        found=lambda claim, *violation: found.update({claim.id: violation}),
        progress=lambda *state: shown.append(state),
    )
    assert {id: (proof.verdict, proof.clean_up_to) for id, proof in proofs.items()} == {
        "thm2-nsw-optimal": (Verdict.REFUTED, 3),
        "lemma2": (Verdict.REFUTED, 3),
        "lemma4": (Verdict.PROVED_IN_SCOPE, 4),
    }
    assert set(found) == {"thm2-nsw-optimal", "lemma2"}
    assert all(confirm(CLAIMS[id], *violation).violated for id, violation in found.items())
    assert shown[-1][0] > 0
    assert all(done < planned for done, planned, _ in shown)
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("id", "goods"),
    [("lemma3-step-envier", 5), ("lemma6", 2), ("lemma7", 4), ("lemma8", 4), ("thm3-few-goods", 2)],
)
def test_smallest_counterexamples(id, goods):
    proof = settle(id)
    assert (proof.verdict, proof.clean_up_to) == (Verdict.REFUTED, goods - 1)


def test_a_known_counterexample_is_certified_or_beaten():
    certified, beaten = settle("lemma2", known=4), settle("lemma2", known=6)
    assert (certified.verdict, certified.clean_up_to) == (Verdict.UNKNOWN, 3)
    assert (beaten.verdict, beaten.clean_up_to) == (Verdict.REFUTED, 3)
    assert not [*open_ledger(CLAIMS["thm3-efx"], None, 12, 0).tasks()]


def test_theorem1():
    exists = settle("thm1-exists")
    assert exists.verdict is Verdict.PROVED
    assert len(exists.witness.instance.goods) == 4
    assert evaluate_case(CLAIMS["thm1-exists"], exists.witness).outcome == "holds"
    others = [settle(f"thm1-{name}").verdict for name in ("three-goods", "instance-pareto", "instance-ratio")]
    assert others == [Verdict.REFUTED, Verdict.REFUTED, Verdict.PROVED]


@pytest.mark.parametrize(
    ("id", "goods"), [("thm2-efx", 1), ("thm2-values", 1), ("lemma7-affordable", 3), ("lemma9", 5), ("lemma13-nsw", 15)]
)
def test_sizes_at_which_nothing_can_fail_are_vacuous(id, goods):
    assert settle(id, goods).verdict is Verdict.VACUOUS


def giving_up(goal, goods):
    return lambda task, claim: Answer("unknown") if task.goal == goal and task.goods >= goods else perform(task, claim)


def test_an_unfinished_size_does_not_count():
    asked, default = (settle("lemma10", goods, answer=giving_up("violation", 4)) for goods in (5, None))
    assert (asked.verdict, asked.clean_up_to) == (Verdict.UNKNOWN, 3)
    assert (default.verdict, default.clean_up_to) == (Verdict.PROVED_IN_SCOPE, 3)
    assert "3 goods" in asked.scope
    assert settle("thm1-three-goods", answer=giving_up("example", 3)).verdict is Verdict.UNKNOWN


def test_unsat_without_a_witness_of_the_premise_is_no_proof():
    assert settle("lemma10", 3, answer=giving_up("premise", 0)).verdict is Verdict.UNKNOWN
    assert settle("lemma1", answer=giving_up("sample", 0)).verdict is Verdict.UNKNOWN


def test_fruitless_paths_prove_nothing():
    assert settle("thm3-efx", 5).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    ("id", "encoding", "words"),
    [("thm2-efx", "strong_efx", "does not replay"), ("lemma4", "values", "does not meet the premise")],
)
def test_a_wrong_encoding_is_an_error(id, encoding, words):
    proof = settle(replace(CLAIMS[id], query=Bounded(f"two_agents.{encoding}")))
    assert proof.verdict is Verdict.UNKNOWN
    assert words in proof.error


def test_a_failing_worker_is_an_error():
    claim = replace(CLAIMS["thm2-arithmetic-nsw"], query=replace(CLAIMS["thm3-constant"].query, name="arithmetic.none"))
    assert "no paper has the formula" in prove_claims([claim], seconds=300, jobs=1)[claim.id].error


def test_running_out_of_time_is_unknown():
    assert prove("lemma10", goods=40, seconds=1)["lemma10"].verdict is Verdict.UNKNOWN
    assert {proof.verdict for proof in prove("lemma4", "thm3-constant", seconds=0).values()} == {Verdict.UNKNOWN}
    assert not multiprocessing.active_children()


def test_a_query_that_overruns_is_ended_and_the_rest_go_on(monkeypatch):
    monkeypatch.setattr(proving, "_TASK_SECONDS", 0)
    shown = set()
    proofs = prove("thm1-instance-ratio", "thm3-constant", progress=lambda *state: shown.add(state[2]))
    assert [(proof.verdict, proof.error) for proof in proofs.values()] == [(Verdict.UNKNOWN, None)] * 2
    assert len(shown) == 2


def test_an_interrupt_leaves_no_worker():
    def interrupt(*_):
        assert multiprocessing.active_children()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prove("lemma10", goods=40, progress=interrupt)
    assert not multiprocessing.active_children()


def test_exported_scripts_stand_alone(tmp_path):
    import z3

    prove("lemma6", "thm2-arithmetic-nsw", export=tmp_path / "new")
    answers = set()
    for path in (tmp_path / "new").glob("*/*.smt2"):
        solver, text = z3.Solver(), path.read_text(encoding="utf-8")
        solver.from_file(str(path))
        answers.add(answer := str(solver.check()))
        assert f"(set-info :status {answer})" in text
    assert answers == {"sat", "unsat"}


def test_bad_options(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    for options, words in [
        ({"export": tmp_path / "file"}, "--export"),
        ({"goods": -1}, "--goods"),
        ({"jobs": 0}, "--jobs"),
        ({"recheck": True}, r"needs the extra 'cvc5': .*pip install '\.\[cvc5\]'"),
    ]:
        with pytest.raises(InputError, match=words):
            prove("lemma4", **options)


def test_the_second_solver_can_dissent_or_abstain(monkeypatch):
    session = deciding.Session(recheck=True)
    monkeypatch.setattr(deciding, "ask_cvc5", lambda script: "unknown")
    session.decide("test", Variable("x") > 1)
    assert (session.confirmed, session.unrechecked) == (False, 1)
    monkeypatch.setattr(deciding, "ask_cvc5", lambda script: "unsat")
    with pytest.raises(DisagreementError, match="cvc5 unsat"):
        session.decide("test", Variable("x") > 0)


@pytest.mark.slow
def test_cvc5_confirms_the_answers_at_small_sizes():
    pytest.importorskip("cvc5")
    bounded = [id for id, claim in CLAIMS.items() if isinstance(claim.query, Bounded | Arithmetic) and not claim.exists]
    proofs = prove(*bounded, "thm2-efx", "repaired2-nsw", "thm1-both-halves", goods=4, jobs=2, recheck=True)
    assert {id for id, proof in proofs.items() if not proof.rechecked or proof.error} == set()


def test_declaring_claims_loads_no_solver_and_no_encoding():
    code = "import sys, properties.registry as r; r.builtin_claims(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name for name in loaded if name.startswith(("z3", "properties.smt."))} == {"properties.smt.queries"}


def test_what_a_claim_relies_on_exists_and_forms_no_cycle():
    order = TopologicalSorter({id: claim.relies_on for id, claim in CLAIMS.items()})
    assert set(order.static_order()) == set(CLAIMS)


def within(id, domain):
    return replace(CLAIMS[id], domain=read_domain(domain))


@pytest.mark.parametrize(
    ("id", "domain"),
    [
        ("lemma6", "unit-costs"),
        ("lemma6", "binary-values"),
        ("lemma6", "values-are-costs"),
        ("thm2-unallocated-all", "two-values,equal-budgets"),
        ("lemma7", "same-ranking"),
    ],
)
def test_a_counterexample_lies_in_the_domain(id, domain):
    claim, found = within(id, domain), []
    ledger = open_ledger(claim, 4, None, 0)
    for _, task in ledger.tasks():
        if ledger.wants(task) and (violation := ledger.record(task, perform(task, claim))):
            found.append(violation[0].instance)
    assert ledger.proof(False).verdict is Verdict.REFUTED
    assert found
    assert all(map(claim.domain.contains, found))


@pytest.mark.parametrize(
    ("id", "domain"), [("lemma7", "all-affordable"), ("thm2-unallocated-all", "no-budgets,positive-values")]
)
def test_a_claim_that_fails_elsewhere_can_hold_in_a_domain(id, domain):
    assert settle(within(id, domain), 4).verdict is Verdict.PROVED_IN_SCOPE
    assert settle(id, 4).verdict is Verdict.REFUTED


def test_fixing_the_units_loses_no_instance_of_a_domain():
    """The formulas give each bundle the value 1, which two binary values of 1 would exceed."""
    market = Market.unknown(1, 2)
    market.held[0] = 0b11
    formula = market.domain & normalised(market) & market.within(read_domain("binary-values,positive-values"))
    answer, model = deciding.Session().decide("test", formula)
    assert (answer, market.instance(model).values) == ("sat", ((1, 1),))
