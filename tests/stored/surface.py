"""The public surface, a line for each name. Run as a script, it prints that of the efxlab that is installed."""

import importlib
import inspect

from efxlab.cli import build_parser
from properties import builtin_claims

MODULES = (
    *("fairness", "fairness.files", "fairness.nash", "strategies", "properties", "properties.smt.queries"),
    *("counterexamples", "efxlab", "efxlab.proving", "efxlab.report"),
)


def _parameters(name, function):
    """Each by name, and by position where it may be given so."""
    for position, it in enumerate(inspect.signature(function).parameters.values()):
        if it.kind in (it.POSITIONAL_ONLY, it.POSITIONAL_OR_KEYWORD):
            yield f"{name}({position}: {it.name})"
        if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY):
            yield f"{name}({it.name}=)"


def _names(module):
    for name in getattr(module, "__all__", ()):
        item, full = getattr(module, name), f"{module.__name__}.{name}"
        yield full
        if inspect.isfunction(item):
            yield from _parameters(full, item)
        elif inspect.isclass(item) and not issubclass(item, Exception | str):
            yield from _parameters(full, item) if not getattr(item, "_is_protocol", False) else ()
            for member in {*dir(item), *getattr(item, "__dataclass_fields__", ())} - {"count", "index"}:
                if not member.startswith("_"):
                    yield f"{full}.{member}"
                    if inspect.isfunction(method := getattr(item, member, None)):
                        yield from _parameters(f"{full}.{member}", method)


def surface():
    lines = [line for name in MODULES for line in _names(importlib.import_module(name))]
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        lines += [f"efxlab {command} {flag}" for flag in parser._option_string_actions]
    return sorted({*lines, *(f"claim {id}" for id in builtin_claims())})


if __name__ == "__main__":
    print(*surface(), sep="\n")
