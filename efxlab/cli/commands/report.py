"""`efxlab report`: the findings as one HTML, Markdown or LaTeX file."""

from __future__ import annotations

from argparse import Namespace
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from counterexamples.record import Counterexample
from counterexamples.replaying import Replay
from counterexamples.storage import check_folder, write_atomically
from efxlab.cli.arguments import options
from efxlab.cli.terminal import print_json, warn
from efxlab.engine.performing import perform
from efxlab.engine.tasks import Failed, Recheck
from efxlab.evidence.findings import scanned
from efxlab.evidence.reading import RECORDED_RATIOS, read_results
from efxlab.evidence.severity import severities
from efxlab.evidence.status import Status
from efxlab.evidence.stored import RECORDED
from efxlab.own.code import OwnCode
from efxlab.own.watchdog import watching
from efxlab.report.as_html import as_html
from efxlab.report.as_latex import as_latex
from efxlab.report.as_markdown import as_markdown
from efxlab.report.blocks import spans
from efxlab.report.cases import from_here
from efxlab.report.document import cautions, compose
from efxlab.report.dossier import gather, named_in
from fairness.errors import InputError
from fairness.notation import printable

_WRITERS = {"html": as_html, "markdown": as_markdown, "latex": as_latex}
#: A format's first ending is its default.
_FORMATS = {".html": "html", ".md": "markdown", ".markdown": "markdown", ".tex": "latex"}


def _destination(args: Namespace) -> tuple[Path, str]:
    ending = args.out.suffix.lower() if args.out else ""
    if ending in (".json", ".py", ".pdf"):  # most likely one of the inputs, or a format that we do not write
        raise InputError(f"--out: a report is not a {ending} file; name one that ends in .html, .md or .tex")
    format = args.format or _FORMATS.get(ending, "html")
    out = args.out or Path("efxlab-report" + next(key for key, name in _FORMATS.items() if name == format))
    if out.exists() and not out.is_file():
        raise InputError(f"--out: {out} is not an ordinary file")
    if out.exists() and any(path.exists() and out.samefile(path) for path in args.results):
        raise InputError(f"--out: {out} is also named by --results")
    check_folder(out.parent, "--out")
    return out, format


def _own_flags(args: Namespace) -> Iterable[str]:
    """What another command needs in order to load the same code."""
    for file in args.claims:
        yield from ("--claims", from_here(Path(file)))
    if args.algorithm is not None:
        file, _, function = args.algorithm.rpartition(":")
        yield from ("--algorithm", f"{from_here(Path(file))}:{function}")
    for domain in args.domain:
        yield from ("--domain", domain)
    for flag, given in (("--agents", args.agents), ("--call-time", args.call_time)):
        if given is not None:
            yield from (flag, str(given))


def run(args: Namespace) -> int:
    out, format = _destination(args)
    if args.archive is not None and not args.archive.is_dir():
        raise InputError(f"--archive: {args.archive} is not a folder")
    shipped = [] if args.fresh else [path for path in (RECORDED, RECORDED_RATIOS) if path.exists()]
    files = [read_results(path) for path in (*shipped, *args.results)]
    archived, damaged = scanned(args.archive, args.fresh)
    code = OwnCode.named(options(args)).including(named_in(archived, files))

    def recheck(found: Counterexample) -> Replay | str:
        result = perform(Recheck(found), code, 0.0)
        assert not isinstance(result, Counterexample)
        return result.cause if isinstance(result, Failed) else result

    with watching(code.seconds):
        dossier = gather(code.registry(), code.versions(), archived, files, recheck)
        dossier.damaged = list(damaged)
        text = _WRITERS[format](compose(dossier, args.brief, list(_own_flags(args))))
    write_atomically(out.resolve() if out.is_symlink() else out, text)
    for problem in [*("".join(span.text for span in spans(it)) for it in cautions(dossier)), *damaged.values()]:
        warn(problem)
    if args.json:
        verdicts = dossier.verdicts()
        document = {
            "path": str(out),
            "verdicts": Counter(verdicts.values()),
            "severities": Counter(severities(dossier.registry, verdicts, recorded=False).values()),
            "stale": [{"claim": id, "path": str(path), "problem": problem} for id, path, problem in dossier.stale],
            "outdated": [{"claim": id, "path": str(path)} for path, ids in dossier.outdated.items() for id in ids],
            "unloaded": dossier.unloaded,
        }
        print_json(document)
    else:
        print(f"Wrote {printable(str(out))}")
    if dossier.stale:
        return Status.VIOLATION
    return Status.BAD_INPUT if damaged else Status.OK
