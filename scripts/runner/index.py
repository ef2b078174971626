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
GROUP = re.compile(r'<meta name="delam-group" content="(.*?)">', re.DOTALL)
COVER = re.compile(r'<script type="application/json" id="cover">([^<]*)</script>')
LINKS = re.compile(r"<!--pages-->.*?<!--/pages-->", re.DOTALL)

# The groups that open the index, in this order. Any others follow, and last the reports that have none.
GROUPS = ("Reproduce the paper", "Simulate a real bar", "Inspect a bar")


@dataclass
class Entry:
    """One report."""

    path: Path
    link: str
    title: str
    question: str
    group: str
    cover: str
    pdf: str
    failed: bool


def entry(path: Path) -> Entry | None:
    """What the index says of `path`, if that is a report."""
    head = path.read_text(encoding="utf-8", errors="replace").partition("</head>")[0]
    if path.name == "index.html" or not (title := TITLE.search(head)):
        return None
    patterns = (QUESTION, GROUP, COVER)
    question, group, cover = (found[1] if (found := pattern.search(head)) else "" for pattern in patterns)
    pdf = path.with_suffix(".pdf")
    names = (quote(path.name), html.unescape(title[1]), html.unescape(question), html.unescape(group))
    # A PDF that was not written with this report is of an earlier run.
    has_pdf = '<meta name="delam-pdf">' in head and pdf.exists()
    return Entry(path, *names, cover, quote(pdf.name) if has_pdf else "", '<meta name="delam-failed">' in head)


def link(report: Entry, before: Entry | None, after: Entry | None) -> None:
    """Point `report` at its neighbours."""
    links = TEMPLATES.get_template("pages.html").render(before=before, after=after)
    write(report.path, LINKS.sub(lambda _: f"<!--pages-->{links}<!--/pages-->", report.path.read_bytes().decode()))


def grouped(entries: list[Entry]) -> dict[str, list[Entry]]:
    """The entries of each group that has any."""
    names = dict.fromkeys([*GROUPS, *(report.group for report in entries if report.group), ""])
    return {name: members for name in names if (members := [report for report in entries if report.group == name])}


def write_all(folder: Path, failed: list[str], provenance: str) -> Path:
    """Link the reports in `folder`, and write the page that lists them and the notebooks that `failed`."""
    entries = [found for path in sorted(folder.glob("*.html")) if (found := entry(path))]
    for before, report, after in zip([None, *entries], entries, [*entries[1:], None], strict=False):
        link(report, before, after)
    plotly = library(*PLOTLY) if any(report.cover for report in entries) else ""
    template, page = TEMPLATES.get_template("index.html"), folder / "index.html"
    groups = grouped(entries)
    write(page, template.render(title="delam", groups=groups, failed=failed, plotly=plotly, provenance=provenance))
    return page
