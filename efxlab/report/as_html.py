"""A document as one HTML file that needs nothing else."""

from __future__ import annotations

import jinja2

from efxlab.report.blocks import Document, Heading, spans
from efxlab.report.wording import SIGNS


def as_html(document: Document) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("efxlab.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"spans": spans, "kind": lambda block: type(block).__name__}
    contents = [block for block in document.blocks if isinstance(block, Heading) and block.level == 2]
    return templates.get_template("page.html").render(document=document, contents=contents, signs=SIGNS)
