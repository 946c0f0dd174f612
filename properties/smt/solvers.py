"""Z3 and cvc5, each given the same text. Call them only in a process that can be ended."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Literal, TypeAlias, cast

from fairness.exact import Number, tidy
from properties.smt.script import Form, Script
from properties.smt.terms import Model

Status: TypeAlias = Literal["sat", "unsat", "unknown"]

# An algebraic number is rounded to this many places. The model is then checked like any other.
_PLACES = 30
_CVC5_MILLISECONDS = 20_000


def _status(answer: object) -> Status:
    word = str(answer).strip()
    return cast(Status, word) if word in ("sat", "unsat") else "unknown"


def ask_z3(script: Script, effort: int = 0) -> tuple[Status, Model]:
    """A positive `effort` makes Z3 give up after so many of its own steps, at the same point on any machine."""
    import z3

    z3.set_param("ctrl_c", False)  # Z3 would turn Ctrl-C into the answer "unknown"
    context = z3.Context() if effort else None  # earlier queries would change the count
    # On the sums over many regions, Z3's preprocessing for linear logic costs three times what it saves.
    plain = script.form is Form.REGIONS
    solver = z3.SimpleSolver(context) if plain else z3.SolverFor("QF_LRA" if script.linear else "QF_NRA", context)
    solver.set("rlimit", effort)
    solver.from_string(script.text)
    status = _status(solver.check())
    if status != "sat":
        return status, {}

    def number(value: Any) -> Number:
        if z3.is_bool(value):
            return bool(z3.is_true(value))
        rational = value.approx(_PLACES) if z3.is_algebraic_value(value) else value
        return tidy(Fraction(rational.as_string()))

    model, wanted = solver.model(), {variable.name for variable in script.unknowns}
    return status, {name.name(): number(model[name]) for name in model.decls() if name.name() in wanted}


def ask_cvc5(script: Script) -> Status:
    import cvc5

    manager = cvc5.TermManager()
    solver, symbols = cvc5.Solver(manager), cvc5.SymbolManager(manager)
    solver.setOption("tlimit-per", str(_CVC5_MILLISECONDS))
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script.text, "query")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, symbols)
    return _status(output)
