"""Names stay text in every format, and the files work in the programs that read them."""

import json
import os
import re
import subprocess
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from efxlab.report.as_latex import as_latex
from efxlab.report.as_markdown import as_markdown
from efxlab.report.blocks import Document, Items, Listing, Paragraph, Span, Table

from .support import NAMES, OWN_ID, OWN_STATEMENT, Page, report, tool

PUNCTUATION = [chr(code) for code in range(33, 127) if not chr(code).isalnum()]
TRICKY = [*NAMES, "1. a", "2) a", "- a", "a_ _b", "&amp;", "![a](b)", "<a@b.c>", "```", "!`", "x -- y"]
TRICKY += [pattern.replace("x", sign) for sign in PUNCTUATION for pattern in ("x", "xxx", "xax", "x a x")]


def rendered(markdown: str) -> Page:
    return Page(MarkdownIt().enable(["table", "strikethrough"]).render(markdown))


def everywhere(text: str) -> list:
    table = Table([text, "b"], [[text, Span(text, "code")]], (0.5, 0.5))
    return [Paragraph(text), Items([text]), table, Table([text], [[text], [text]]), Listing(text)]


def test_names_stay_text_in_html_and_svg(awkward_names):
    html = report(*awkward_names)
    page = Page(html)
    assert {*NAMES, OWN_ID, OWN_STATEMENT} <= set(page.texts)
    tags = [tag for tag, _ in page.tags]
    assert tags.count("script") == 1 and not {"img", "b", "i"} & set(tags) and "\x1b" not in html
    assert any("The claim needs" in text and "公平, X_1, " in text for text in page.texts)
    pictures = [ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL)]
    assert set(NAMES) <= {element.text for picture in pictures for element in picture.iter()}


def test_names_stay_text_in_markdown(awkward_names):
    page = rendered(report(*awkward_names, out="report.md"))
    assert {*NAMES, OWN_STATEMENT} <= set(page.texts)
    assert not {"script", "img", "b", "i", "a", "em"} & {tag for tag, _ in page.tags}


def test_markdown_gives_back_any_text_unchanged():
    for text in TRICKY:
        page = rendered(as_markdown(Document("title", everywhere(text))))
        assert [it.strip() for it in page.texts if it.strip()] == ["title", *[text] * 3, "b", *[text] * 6]


def test_latex_is_ascii_and_spells_out_what_it_cannot_set(awkward_names):
    latex = report(*awkward_names, out="report.tex")
    assert latex.isascii() and latex.count(r"\end{document}") == 1 and r"\input" not in latex
    assert r"a\_b \& c" in latex and "[U+516C]" in latex and r"\'{e}" in latex


@pytest.mark.slow
def test_latex_knows_every_symbol_of_ours():
    assert "[U+" not in report(out="report.tex")


def compiled(latex: str) -> str:
    Path("page.tex").write_text(latex)
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout[-2000:]
    log = Path("page.log").read_text(errors="replace")
    assert "Missing character" not in log and "has been referenced but does not exist" not in log
    return log


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--brief"], ["--fresh"]])
def test_the_latex_compiles_and_fits_the_page(flags):
    log = compiled(report(*flags, out="report.tex"))
    assert all(float(excess) < 10 for excess in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log))


@pytest.mark.slow
def test_the_latex_compiles_with_any_names(awkward_names):
    assert "Output written" in compiled(report(*awkward_names, out="report.tex"))
    texts = [*TRICKY, "".join(map(chr, range(0x250))), "😀 עברית \u202e\ud800"]
    blocks = [block for text in texts for block in everywhere(text)]
    assert "Output written" in compiled(as_latex(Document("title", blocks)))


# A frame can be narrower than the browser lets its window be.
PROBE = """<!DOCTYPE html><iframe src="report.html" style="width: WIDTHpx; height: 800px; border: 0"></iframe>
<pre id="seen"></pre><script>
onload = () => {
  const view = frames[0], page = view.document, all = selector => [...page.querySelectorAll(selector)];
  const spills = text => {
    const inner = text.getBoundingClientRect(), outer = text.ownerSVGElement.getBoundingClientRect();
    return inner.width > 0 && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
  };
  const node = all("a.node").find(a => page.querySelector(a.getAttribute("href")).closest("details"));
  node.dispatchEvent(new view.MouseEvent("click", {bubbles: true}));
  setTimeout(() => {
    const opened = page.querySelector(":target").closest("details").open;
    view.dispatchEvent(new Event("beforeprint"));
    seen.textContent = JSON.stringify({
      opened,
      closed: all("details:not([open])").length,
      excess: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      requests: view.performance.getEntriesByType("resource").length,
      scripts: page.scripts.length,
      spilled: all("svg text").filter(spills).map(text => text.textContent),
      flat: all("svg").filter(svg => svg.getBoundingClientRect().height < 10).length,
    });
  }, 500);
};
</script>"""


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1280])
@pytest.mark.parametrize("awkward", [False, True])
def test_the_page_works_in_a_browser(width, awkward, awkward_names, tmp_path):
    report(*awkward_names * awkward)
    Path("probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --allow-file-access-from-files --virtual-time-budget=5000 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [tool("chromium", "chromium-browser"), *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run([*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=180)
    seen = re.search(r'<pre id="seen">(.+?)</pre>', done.stdout)
    assert seen, done.stderr[-2000:]
    expected = {"opened": True, "closed": 0, "excess": 0, "requests": 0, "scripts": 1, "spilled": [], "flat": 0}
    assert json.loads(unescape(seen[1])) == expected
