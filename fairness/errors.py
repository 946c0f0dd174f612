"""The two ways in which a call declines to answer."""


class InputError(ValueError):
    """The input is wrong. The message is one line that names the place and the cause."""


class LimitError(RuntimeError):
    """The input is fine, but an exact answer would exceed a limit on size or time."""
