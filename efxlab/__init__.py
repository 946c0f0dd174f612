"""The harness: `verify`, `fuzz`, `prove`, `worst` and `replay`. The mathematics is in `fairness` and its neighbours."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from efxlab.api import Observer, Results, fuzz, prove, replay, verify, worst

__all__ = ["Observer", "Results", "fuzz", "prove", "replay", "verify", "worst"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `efxlab --help` and pytest start at once."""
    if name not in __all__:
        raise AttributeError(f"module 'efxlab' has no attribute {name!r}")
    from efxlab import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
