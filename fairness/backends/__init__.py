"""The `Oracle` interface and its answers."""

from fairness.backends.counted import CountedOracle
from fairness.backends.counted_reference import CountedReference
from fairness.backends.fast import FastOracle
from fairness.backends.oracle import Oracle
from fairness.backends.reference import BruteForce
from fairness.instance import Instance

# A search is better off with a hundred easy cases than with one hard one.
_HASTY_STEPS = 1000
#: On fewer goods a search is quick without loading Numba, and on more the tables outgrow the processor's cache.
COMPILED_GOODS = range(8, 17)


def oracle_for(instance: Instance) -> Oracle:
    """The fastest oracle for this instance."""
    return CountedOracle(instance) if instance.kinds else FastOracle(instance)


def hasty_oracle(instance: Instance) -> Oracle:
    """As `oracle_for`, but on goods in kinds it gives up within a tenth of a second or so. For searches."""
    if instance.kinds:
        return CountedOracle(instance, _HASTY_STEPS)
    if instance.size not in COMPILED_GOODS:
        return FastOracle(instance)
    from fairness.backends.compiled import compiled_oracle  # Numba takes half a second to load

    return compiled_oracle(instance)


def second_opinion(instance: Instance) -> Oracle:
    """An oracle that shares no code with that of `oracle_for`, to confirm what it found."""
    return CountedReference(instance) if instance.kinds else BruteForce(instance)
