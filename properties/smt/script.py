"""Writing a formula as standard SMT-LIB 2, exactly or in one of three cheaper forms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

from fairness.exact import Number
from properties.smt.terms import Constant, Costly, Maximum, Term, Variable, every, implies, some


class Form(StrEnum):
    #: vmax and its kin are any functions that obey a few facts. Only unsat means anything.
    ABSTRACT = "abstract"
    #: Bundles are unions of regions, and their numbers obey only the axioms. Only unsat means anything.
    REGIONS = "regions"
    #: Each comparison of products gives way to a linear consequence. Only unsat means anything.
    RELAXED = "relaxed"
    #: Each comparison of products gives way to a linear sufficient condition. Only sat means anything.
    RESTRICTED = "restricted"
    EXACT = "exact"


class Script(NamedTuple):
    text: str
    #: The form asked for, or EXACT if nothing had to be replaced.
    form: Form
    #: The variables that make up a model.
    unknowns: tuple[Variable, ...]
    linear: bool


def _numeral(value: Number) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    size = f"{abs(value)}" if value.denominator == 1 else f"(/ {abs(value.numerator)} {value.denominator})"
    return f"(- {size})" if value < 0 else size


class _Writer:
    def __init__(self, form: Form) -> None:
        self.form, self.exact, self.linear = form, True, True
        self.variables: dict[str, Variable] = {}
        self.undefined: list[Maximum] = []
        self._texts: dict[tuple[Term, int], str] = {}

    def text(self, item: Term, sign: int) -> str:
        """`sign` is 1 under an even number of negations, -1 under an odd one, and 0 inside a real."""
        key = item, sign
        if key not in self._texts:
            self._texts[key] = self._write(item, sign)
        return self._texts[key]

    def _write(self, item: Term, sign: int) -> str:
        if isinstance(item, Constant):
            return _numeral(item.value)
        if isinstance(item, Variable):
            return self._declare(item)
        if isinstance(item, Costly):
            return self.text(self._stand_in(item, sign), sign)
        if item.op == "*" and not any(isinstance(arg, Constant) for arg in item.args):
            self.linear = False
        inside = -sign if item.op == "not" else sign if item.op in ("and", "or") else 0
        return f"({item.op} {' '.join([self.text(arg, inside) for arg in item.args])})"

    def _declare(self, item: Variable) -> str:
        if item.name not in self.variables:
            self.variables[item.name] = item
            if isinstance(item, Maximum):
                if item.opaque and self.form is Form.ABSTRACT:
                    self.exact = False
                else:
                    self.undefined.append(item)
        elif self.variables[item.name] is not item:
            raise ValueError(f"two variables are named {item.name}")
        return item.name

    def _stand_in(self, item: Costly, sign: int) -> Term:
        if self.form is Form.EXACT or not (item.nonlinear or self.form is Form.ABSTRACT):
            return item.exact()
        if not sign:
            raise ValueError("a condition inside a real cannot be approximated")
        self.exact = False
        return item.outer() if (sign > 0) != (self.form is Form.RESTRICTED) else item.inner()


def _definition(name: Maximum) -> Term:
    options = name.options()
    bounds = every(implies(condition, name >= option) for condition, option in options)
    return bounds & some(condition & (name <= option) for condition, option in options)


def write(formula: Term, form: Form = Form.EXACT, facts: Callable[[], Iterable[Term]] = tuple) -> Script:
    """`facts` are true of the opaque maxima, and take the place of their definitions in the abstract form."""
    writer = _Writer(form)
    assertions = [writer.text(part, 1) for part in (formula.args if formula.op == "and" else [formula])]

    def define() -> None:
        while writer.undefined:
            assertions.append(writer.text(_definition(writer.undefined.pop()), 1))

    define()
    if form is Form.ABSTRACT:
        assertions += [writer.text(fact, 1) for fact in facts()]
        define()
    variables = writer.variables.values()
    lines = [
        f"(set-logic {'QF_LRA' if writer.linear else 'QF_NRA'})",
        *(f"(declare-const {variable.name} {variable.op})" for variable in variables),
        *(f"(assert {assertion})" for assertion in assertions),
        "(check-sat)\n",
    ]
    unknowns = tuple(variable for variable in variables if not isinstance(variable, Maximum))
    return Script("\n".join(lines), Form.EXACT if writer.exact else form, unknowns, writer.linear)
