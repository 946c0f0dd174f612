"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    OK = 0
    #: A new violation, a stored one that no longer reproduces, or a failed `evaluate` or `check`.
    VIOLATION = 1
    BAD_INPUT = 2
    #: A limit, or an error of ours, prevented an answer.
    LIMIT = 3
    INTERRUPTED = 130
