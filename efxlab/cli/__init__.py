"""The entry point: runs one command, and turns errors into one line and a status."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from efxlab.cli.arguments import build_parser
from efxlab.evidence.status import Status


def _fail(status: Status, message: str) -> Status:
    from fairness.notation import printable

    with contextlib.suppress(OSError):  # stderr may be on the disk that is full
        print(f"efxlab: error: {printable(message)}", file=sys.stderr)
    return status


def _run(argv: Sequence[str] | None) -> int:
    args = build_parser().parse_args(argv)
    from efxlab.cli.terminal import stdout_reserved
    from fairness.errors import InputError, LimitError

    try:
        with stdout_reserved() if args.json else contextlib.nullcontext():
            status: int = importlib.import_module(f"efxlab.cli.commands.{args.command}").run(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(Status.BAD_INPUT, str(error))
    except LimitError as error:
        return _fail(Status.LIMIT, str(error))
    except MemoryError:
        return _fail(Status.LIMIT, "out of memory")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.LIMIT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(Status.LIMIT, f"{place}{error.strerror or error}")
    return status


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # ≥ and ∅ must not crash a legacy code page
    # Our arrays are small and our parallelism is by process; idle BLAS threads only slow start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Products of many long exact numbers outgrow Python's default guard; readers have limits of their own.
    sys.set_int_max_str_digits(0)
    with contextlib.suppress(ValueError):  # only the main thread may set handlers
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(_run(argv))
    except KeyboardInterrupt:
        print("efxlab: interrupted", file=sys.stderr)
        return int(Status.INTERRUPTED)
