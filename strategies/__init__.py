"""Making instances. The names here are Hypothesis strategies; Hypothesis is imported when one is first used."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from strategies.procedures.public import procedure1_inputs, procedure2_inputs
    from strategies.public import allocated_instances, instances

__all__ = ["allocated_instances", "instances", "procedure1_inputs", "procedure2_inputs"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from strategies import public
    from strategies.procedures import public as planned

    return getattr(public if hasattr(public, name) else planned, name)
