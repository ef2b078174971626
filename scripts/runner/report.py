"""A notebook as one self-contained HTML page."""

import functools
import html
import importlib.metadata
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from jinja2 import Environment, FileSystemLoader
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import RustLexer

from . import markdown, toolchain
from .common import output
from .notebook import FIGURE, code_cells, documents, figures, tagged
from .session import ANSI, error_text

TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True)
STYLE = HtmlFormatter(style="default", cssclass="highlight")

# Each script's Python package, and its place there. This plotly.js is the one that JupyterLab draws with.
PLOTLY = ("plotly", "plotly/package_data/plotly.min.js")
MATHJAX = ("sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax/tex-svg.js")


@dataclass
class Settings:
    """How a report was asked for, and the `error` that stopped its notebook, if one did."""

    parameters: dict[str, list[str]]
    remark: str
    hide_code: bool
    stored: bool
    pdf: bool
    error: str


@functools.cache
def library(package: str, file: str) -> str:
    """A script, fit to stand inside a page."""
    path = Path(str(importlib.metadata.distribution(package).locate_file(file)))
    return path.read_text(encoding="utf-8").replace("</script", r"<\/script")


@functools.cache
def provenance(stored: bool) -> str:
    """The commit and the versions that made a report."""
    commit = output("git", "describe", "--always", "--abbrev=12", "--dirty= with changes", "--exclude=*")
    crate = f"delam {toolchain.manifest()['package']['version']}, commit {commit or 'unknown'}"
    if stored:
        return f"{crate} · from the outputs stored in the notebooks"
    versions = [f"{name} {toolchain.locked_versions()[name]}" for name in ("plotly", "polars", "ndarray", "statrs")]
    rust = " ".join(toolchain.rustc("--version").split()[:2])
    return " · ".join([crate, rust, f"evcxr_jupyter {toolchain.EVCXR_VERSION}", *versions])


def inert(figure: Any) -> str:
    """A figure as JSON in which no character can end the script that holds it."""
    return json.dumps(figure, separators=(",", ":")).replace("<", "\\u003c")


def result(output: Any) -> str:
    """One output as HTML."""
    if output.output_type == "error":
        return f'<pre class="failed" id="error">{html.escape(error_text([output]))}</pre>'
    data = output.get("data", {})
    if FIGURE in data:
        return f'<div class="figure"></div><script type="application/json">{inert(data[FIGURE])}</script>'
    for kind in ("text/html", "image/svg+xml"):
        if kind in data:
            return f'<div class="result">{data[kind]}</div>'
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            return f'<img alt="output" src="data:{kind};base64,{html.escape(data[kind])}">'
    text = output.get("text") or data.get("text/plain") or next(map(str, data.values()), "")
    return f'<pre class="text">{html.escape(ANSI.sub("", text))}</pre>'


def code_cell(cell: Any, hide_code: bool) -> str:
    """A cell's code and outputs. A check that passed is folded under its opening comment."""
    # The parameters say what the report is about, so they stay when other code is hidden.
    shown = cell.source.strip() and (not hide_code or tagged(cell, "parameters"))
    code = highlight(cell.source, RustLexer(), STYLE) if shown else ""
    if code and tagged(cell, "check") and not any(output.output_type == "error" for output in cell.outputs):
        opening = cell.source.strip().partition("\n")[0]
        name = opening.lstrip("/ ") if opening.startswith("//") else "Check"
        code = f'<details class="check"><summary>{html.escape(name)}</summary>{code}</details>'
    return f'<div class="cell">{code}{"".join(map(result, cell.outputs))}</div>'


def document_name(stem: str, number: int) -> str:
    """The file of a notebook's document, counting them from 1."""
    return f"{stem}-client{f'-{number}' if number > 1 else ''}.html"


def cover(notebook: Any) -> str:
    """The figure for the index: that of the cell tagged `cover`, or else the first."""
    found = sorted(figures(notebook), key=lambda pair: not tagged(pair[0], "cover"))
    return inert({part: found[0][1][FIGURE].get(part) for part in ("data", "layout")}) if found else ""


def render(notebook: Any, path: Path, settings: Settings) -> str:
    """The report of an executed notebook."""
    parts = [
        markdown.render(cell, path) if cell.cell_type == "markdown" else code_cell(cell, settings.hide_code)
        for cell in notebook.cells
        if cell.cell_type != "raw"
    ]
    body = BeautifulSoup("\n".join(parts), "html.parser")
    contents = []
    for number, heading in enumerate(body.select(".prose h2"), 1):
        heading["id"] = f"section-{number}"
        contents.append((heading["id"], heading.get_text()))
    title, question = body.select_one(".prose h1"), body.select_one(".prose p > strong")
    summary = (output for _, cell in code_cells(notebook) if tagged(cell, "summary") for output in cell.outputs)
    return TEMPLATES.get_template("report.html").render(
        title=title.extract().get_text() if title else path.stem,
        question=question.get_text() if question and question.get_text().endswith("?") else "",
        cover=cover(notebook),
        group=str(notebook.metadata.get("delam-group", "")),
        settings=settings,
        documents=[document_name(path.stem, number) for number, _ in enumerate(documents(notebook), 1)],
        summary="" if settings.error else "".join(map(result, summary)),
        contents=contents,
        body=str(body),
        highlighting=STYLE.get_style_defs(".highlight"),
        plotly=library(*PLOTLY) if body.select(".figure") else "",
        mathjax=library(*MATHJAX),
        provenance=provenance(settings.stored),
    )
