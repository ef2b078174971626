"""What needs Chromium: pictures of figures, and PDF."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Error, Page, sync_playwright

from .common import Failure
from .preflight import find_browser
from .report import PLOTLY, library

# The printable width of A4 with the margins in report.css, at this scale, so that figures are drawn to fit.
SCALE = 0.8
PAGE_WIDTH = 850


@contextmanager
def page(width: int = 1000) -> Iterator[Page]:
    """An empty page in a headless browser."""
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=find_browser(), args=["--disable-gpu"])
            try:
                yield browser.new_page(viewport={"width": width, "height": 900})
            finally:
                browser.close()
    except Error as error:
        raise Failure(f"Chromium failed: {error.message}") from error


def pictures(figures: list[dict[str, Any]]) -> list[bytes]:
    """Each plotly figure as PNG."""
    if not figures:
        return []
    draw = """figure => Plotly.toImage(
        {data: figure.data, layout: figure.layout},
        {format: "png", width: 860, height: figure.layout?.height ?? 450})"""
    with page() as blank:
        blank.add_script_tag(content=library(*PLOTLY))
        return [base64.b64decode(blank.evaluate(draw, figure).partition(",")[2]) for figure in figures]


def pdf(report: Path, titled: bool = False) -> bytes:
    """A report as PDF, once its figures and mathematics are drawn. If `titled`, each page says what it is a part of."""
    with page(PAGE_WIDTH) as sheet:
        sheet.emulate_media(media="print")
        sheet.goto(report.resolve().as_uri(), timeout=120_000)
        sheet.evaluate("window.reportDrawn")
        number = '<span class="pageNumber"></span>'
        if titled:
            number = f'<span class="title"></span>, page {number} of <span class="totalPages"></span>'
        footer = f'<div style="font-size:8px;width:100%;text-align:center">{number}</div>'
        return sheet.pdf(
            scale=SCALE,
            prefer_css_page_size=True,
            print_background=True,
            display_header_footer=True,
            header_template="<div></div>",
            footer_template=footer,
        )
