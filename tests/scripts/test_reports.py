"""The reports that `scripts/run` last wrote, in a real browser."""

import re

import pytest
from conftest import BOOK, ROOT, UPLOAD, run
from playwright.sync_api import expect
from runner import browser, notebook


@pytest.mark.parametrize("path", BOOK, ids=lambda path: path.stem)
def test_a_report_draws_everything_by_itself(path):
    report = ROOT / "reports" / f"{path.stem}.html"
    if not report.exists() or "from the outputs stored" in report.read_text():
        assert run(path).returncode == 0
    requests, errors = [], []
    with browser.page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.set_default_timeout(120_000)
        page.goto(report.as_uri())
        page.evaluate("window.reportDrawn")

        drawn = page.locator("main .figure:has(.scatterlayer path.js-line, .heatmaplayer image)")
        assert drawn.count() == len(list(notebook.figures(notebook.read(path)))) > 0
        assert not re.search(r"\$|\\[a-zA-Z(\[]", " ".join(page.locator(".prose, nav, h1").all_inner_texts()))
        assert page.locator("mjx-container svg").count() and not page.locator("[data-mml-node=merror]").count()
        assert not page.locator("mjx-container [fill=red]").count(), "an unknown TeX command"
        assert page.locator(".highlight .kd").count() and page.locator("nav a").count() == page.locator("h2").count()
        assert re.search(r"commit \w+.*rustc \d.*polars \d", page.locator("footer").inner_text())
        assert page.locator(".modebar-btn").count() and not page.locator(UPLOAD).count()
        if page.locator(".slider-container").count():
            curve = page.locator(".figure:has(.slider-container) path.js-line").first
            last = curve.get_attribute("d")
            page.locator(".slider-rail-touch-rect").click()
            expect(curve).not_to_have_attribute("d", last)
    assert not errors and [url for url in requests if not url.startswith(("data:", "blob:"))] == [report.as_uri()]
