"""A client's report as HTML and PDF, from the document that the crate words. `main` serves a cell's `save`."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import browser
from .common import Failure, write
from .notebook import documents
from .report import PLOTLY, TEMPLATES, document_name, inert, library, provenance

# What marks a file as one that was written here.
GENERATOR = "delam document"


def render(document: Any, stored: bool) -> str:
    """The document as one page that needs no network. The template escapes all its text."""
    return TEMPLATES.get_template("document.html").render(
        title=f"Test report {document['number']}".strip(),
        document=document,
        generator=GENERATOR,
        inert=inert,
        plotly=library(*PLOTLY),
        provenance=provenance(stored),
    )


def write_all(executed: Any, report: Path, stored: bool, pdf: bool) -> list[Path]:
    """Write a notebook's documents beside its `report`, and return the paths of all their files.

    Those of an earlier run are removed first: they may be of another bar. A user's own file of such a name is not.
    """
    number = 1
    while (old := report.with_name(document_name(report.stem, number))).exists():
        if f'<meta name="generator" content="{GENERATOR}">'.encode() in old.read_bytes():
            old.unlink()
            old.with_suffix(".pdf").unlink(missing_ok=True)
        number += 1
    written = []
    for number, document in enumerate(documents(executed), 1):
        written.append(path := report.with_name(document_name(report.stem, number)))
        write(path, render(document, stored))
        if pdf:
            written.append(printed := path.with_suffix(".pdf"))
            write(printed, browser.pdf(path, titled=True))
    return written


def main(arguments: list[str]) -> int:
    """Save the document on the standard input, at the path that is the only argument."""
    path, page = Path(arguments[0]), render(json.load(sys.stdin), stored=False)
    if path.suffix.lower() not in (".html", ".pdf"):
        raise Failure("a document's file must end with .html or .pdf")
    try:
        with tempfile.TemporaryDirectory() as folder:
            write(source := Path(folder) / "document.html", page)
            write(path, browser.pdf(source, titled=True) if path.suffix.lower() == ".pdf" else page)
    except OSError as error:
        raise Failure(str(error)) from error
    return 0
