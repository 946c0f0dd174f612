"""The released name of the Z3 stage. `efxlab.prove` is the fuller form."""

from efxlab.engine.proving import prove_claims

__all__ = ["prove_claims"]
