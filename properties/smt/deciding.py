"""Deciding one formula: the cheap forms first, and each answer believed only as far as its form allows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from properties.evaluation import DisagreementError
from properties.smt.script import Form, Script, write
from properties.smt.solvers import Status, ask_cvc5, ask_z3
from properties.smt.terms import Model, Term, evaluator

_MEANING = {
    Form.ABSTRACT: "an abstraction: only unsat carries over",
    Form.REGIONS: "regions under the axioms: only unsat carries over",
    Form.RELAXED: "a linear relaxation: only unsat carries over",
    Form.RESTRICTED: "a linear restriction: only sat carries over",
    Form.EXACT: "exact",
}


@dataclass
class Session:
    """The queries of one task."""

    #: The directory for its scripts.
    export: Path | None = None
    recheck: bool = False
    #: How many answers cvc5 has been asked to confirm, and has given up on.
    unrechecked: int = 0
    _answers: dict[str, tuple[Status, Model]] = field(default_factory=dict, init=False)

    @property
    def confirmed(self) -> bool:
        return not self.unrechecked

    def decide(
        self, name: str, formula: Term, facts: Callable[[], Iterable[Term]] | None = None, complete: bool = True
    ) -> tuple[Status, Model]:
        """Whether the formula has a model. One that is returned has been checked in exact fractions.

        Without `complete`, stop short of nonlinear arithmetic.
        """
        forms = [Form.ABSTRACT] * (facts is not None) + [Form.RELAXED, Form.RESTRICTED] + [Form.EXACT] * complete
        for form in forms:
            script = write(formula, form, facts or tuple)
            status, model = self.ask(name, script)
            if status == "unsat" and script.form is not Form.RESTRICTED:
                return status, model
            if status == "sat" and script.form is not Form.ABSTRACT:
                if evaluator(model)(formula):
                    return status, model
                if script.linear and script.form is not Form.RELAXED:
                    raise DisagreementError(f"Z3's model for {name} does not satisfy the formula")
            if script.form is Form.EXACT:
                break
        return "unknown", {}

    def ask(self, name: str, script: Script, effort: int = 0) -> tuple[Status, Model]:
        """Z3's answer to the script as it stands. It is exported first, in case the answer never comes."""
        if script.text in self._answers:
            return self._answers[script.text]
        self._save(name, script, "unknown")
        status, model = self._answers[script.text] = ask_z3(script, effort)
        self._save(name, script, status)
        if self.recheck and status != "unknown":
            second = ask_cvc5(script)
            if second not in (status, "unknown"):
                raise DisagreementError(f"Z3 answers {status} and cvc5 {second} for {name} ({script.form})")
            if second == "unknown":
                self.unrechecked += 1
        return status, model

    def _save(self, name: str, script: Script, status: Status) -> None:
        if self.export is not None:
            self.export.mkdir(parents=True, exist_ok=True)
            header = f"; {self.export.name}, {name}; {_MEANING[script.form]}\n(set-info :status {status})\n"
            (self.export / f"{name}-{script.form}.smt2").write_text(header + script.text, encoding="utf-8")
