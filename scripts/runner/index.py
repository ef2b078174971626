"""What binds the reports in a folder into one book: the index, and the links from each to the next."""

import html
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from .common import write
from .report import PLOTLY, TEMPLATES, library

TITLE = re.compile(r'<meta name="generator" content="delam">\s*<title>(.*?)</title>', re.DOTALL)
QUESTION = re.compile(r'<meta name="description" content="(.*?)">', re.DOTALL)
COVER = re.compile(r'<script type="application/json" id="cover">([^<]*)</script>')
LINKS = re.compile(r"<!--pages-->.*?<!--/pages-->", re.DOTALL)


@dataclass
class Entry:
    """One report."""

    path: Path
    link: str
    title: str
    question: str
    cover: str
    pdf: str
    failed: bool


def entry(path: Path) -> Entry | None:
    """What the index says of `path`, if that is a report."""
    head = path.read_text(encoding="utf-8", errors="replace").partition("</head>")[0]
    if path.name == "index.html" or not (title := TITLE.search(head)):
        return None
    question, cover = (found[1] if (found := pattern.search(head)) else "" for pattern in (QUESTION, COVER))
    pdf = path.with_suffix(".pdf")
    names = (quote(path.name), html.unescape(title[1]), html.unescape(question))
    # A PDF that was not written with this report is of an earlier run.
    has_pdf = '<meta name="delam-pdf">' in head and pdf.exists()
    return Entry(path, *names, cover, quote(pdf.name) if has_pdf else "", '<meta name="delam-failed">' in head)


def link(report: Entry, before: Entry | None, after: Entry | None) -> None:
    """Point `report` at its neighbours."""
    links = TEMPLATES.get_template("pages.html").render(before=before, after=after)
    write(report.path, LINKS.sub(lambda _: f"<!--pages-->{links}<!--/pages-->", report.path.read_bytes().decode()))


def write_all(folder: Path, failed: list[str], provenance: str) -> Path:
    """Link the reports in `folder`, and write the page that lists them and the notebooks that `failed`."""
    entries = [found for path in sorted(folder.glob("*.html")) if (found := entry(path))]
    for before, report, after in zip([None, *entries], entries, [*entries[1:], None], strict=False):
        link(report, before, after)
    plotly = library(*PLOTLY) if any(report.cover for report in entries) else ""
    template, page = TEMPLATES.get_template("index.html"), folder / "index.html"
    write(page, template.render(title="delam", entries=entries, failed=failed, plotly=plotly, provenance=provenance))
    return page
