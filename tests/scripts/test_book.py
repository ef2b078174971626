"""The reports as a book, written from stored outputs on a machine without Rust."""

import base64
import re
import sys

import nbformat
import pytest
from conftest import BOOK, ROOT, read_report, run, write_notebook
from runner import browser, notebook


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    home = tmp_path_factory.mktemp("book")
    (home / "python3").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    (home / "python3").chmod(0o755)
    result = run("--stored", "--output", home, env={"PATH": str(home), "HOME": str(home), "LANG": "C.UTF-8"})
    assert result.returncode == 0 and not (home / ".cache").exists(), result.stderr
    return home


def test_each_report_links_to_its_neighbours_and_the_index(book):
    names = [None, *(f"{path.stem}.html" for path in BOOK), None]
    for before, name, after in zip(names, names[1:], names[2:], strict=False):
        for links in read_report(book / name).select(".pages"):
            assert [link["href"] for link in links.select("a")] == list(filter(None, [before, "index.html", after]))


def test_the_index_gives_each_question_and_a_figure(book):
    with browser.page() as page:
        page.goto((book / "index.html").as_uri())
        page.evaluate("window.reportDrawn")
        questions = page.locator(".entry p").all_inner_texts()
        assert len(questions) == len(BOOK) and all(question.endswith("?") for question in questions)
        pictures = page.locator(".entry img[src^='data:image/png']").evaluate_all("all => all.map(i => i.src)")
        assert len(set(pictures)) == len(BOOK)


def test_the_index_and_the_readme_group_the_notebooks_alike(book):
    in_index = {}
    for link in read_report(book / "index").select(".entry h3 a"):
        in_index.setdefault(link.find_previous("h2").get_text(), []).append(link["href"].removesuffix(".html"))
    parts = re.findall(r"^### (.*)\n((?s:.*?))(?=^##)", (ROOT / "README.md").read_text(), re.MULTILINE)
    in_readme = {name: sorted(re.findall(r"notebooks/([\w-]+)\.ipynb", text)) for name, text in parts}
    assert list(in_index.items()) == list(in_readme.items()) and sum(map(len, in_index.values())) == len(BOOK)


def test_an_inspection_opens_with_its_verdict_and_a_drawing(book):
    opening = read_report(book / "07-find-the-defect").h1.find_next_sibling()
    assert opening.p.get_text().startswith("The bar is delaminated") and '"delaminated"' in opening.script.string


@pytest.mark.parametrize("path", BOOK, ids=lambda path: path.stem)
def test_a_notebook_draws_its_bar_first_and_folds_its_checks_away(book, path):
    stored = notebook.read(path)
    assert re.search(r"figure::(bar|gauges)\(", next(notebook.figures(stored))[0].source)
    checks = [cell for _, cell in notebook.code_cells(stored) if notebook.tagged(cell, "check")]
    assert checks and all(cell.metadata.jupyter.source_hidden for cell in checks)
    assert len(read_report(book / path.stem).select("details.check:not([open])")) == len(checks)
    for _, cell in notebook.code_cells(stored):
        if cell not in checks and not notebook.tagged(cell, "parameters"):
            assert not re.search(r"\bassert", cell.source) and len(cell.source.splitlines()) <= 12, cell.source


def test_pictures_are_embedded_from_attachments_and_from_other_folders(tmp_path):
    picture = (ROOT / "docs" / "fission.png").read_bytes()
    (tmp_path / "my up.png").write_bytes(picture)
    (tmp_path / "secret.txt").write_text("no picture")
    encoded = base64.b64encode(picture).decode()
    text = "![a](attachment:my%20pic.png) ![](../my%20up.png) ![](../secret.txt)"
    cell = nbformat.v4.new_markdown_cell(text, attachments={"my pic.png": {"image/png": encoded}})
    result = run(write_notebook(tmp_path / "below" / "own.ipynb", cell), "--stored", "--output", tmp_path)
    sources = [image["src"] for image in read_report(tmp_path / "own").select("img")]
    assert sources == [*[f"data:image/png;base64,{encoded}"] * 2, "../secret.txt"] and "secret.txt" in result.stdout


def test_stored_outputs_that_are_missing_or_stale_are_said_to_be(tmp_path):
    empty, edited = write_notebook(tmp_path / "empty.ipynb", "1 + 1"), tmp_path / "edited.ipynb"
    edited.write_text(BOOK[0].read_text().replace("let n: u32 = 3;", "let n: u32 = 4;"))
    result = run(empty, edited, "--stored", "--output", tmp_path)
    assert result.returncode == 1 and "empty.ipynb: it has no stored outputs" in result.stderr
    assert "may not be those of its code" in read_report(edited).select_one(".warning").get_text()
    assert "cannot go with --set" in run("--stored", "--set", "n=4").stderr


def test_a_notebook_that_was_stored_with_an_error_is_reported_as_failed(tmp_path):
    error = nbformat.v4.new_output("error", ename="Error", evalue="", traceback=["<b>on purpose</b>"])
    path = write_notebook(tmp_path / "own.ipynb", nbformat.v4.new_code_cell("fail()", outputs=[error]), "later()")
    assert run(path, "--stored", "--output", tmp_path).returncode == 1
    report = read_report(path)
    assert report.find(id="error").get_text() == "<b>on purpose</b>" and "later" not in report.main.get_text()


# What sticks out of the page, is cut by what holds it, or lies over something else in its figure.
FAULTS = """() => {
  const faults = [], all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect(), shown = element => box(element).width > 0;
  for (const element of all("table, pre, p, mjx-container > svg, .main-svg, .gtitle, .legend").filter(shown)) {
    if (box(element).left < 0 || box(element).right > innerWidth) faults.push(`cut: ${element.outerHTML.slice(0, 99)}`);
  }
  for (const figure of all(".figure")) {
    const parts = ".gtitle, .legend, .modebar, .updatemenu-button, .slider-rail-rect, .xtitle, .nsewdrag";
    all(parts, figure).filter(shown).forEach((one, i, list) => list.slice(0, i).forEach(other => {
      const [a, b] = [box(one), box(other)];
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 2 && down > 2) faults.push(`${one.getAttribute("class")} on ${other.getAttribute("class")}`);
    }));
    if (box(figure.querySelector(".nsewdrag")).height < 70) faults.push("squashed");
  }
  return faults;
}"""


def test_every_report_is_whole_on_a_phone(book):
    with browser.page(390) as page:
        for path in BOOK:
            page.goto((book / f"{path.stem}.html").as_uri())
            page.evaluate("window.reportDrawn")
            assert (page.evaluate(FAULTS), page.evaluate("document.documentElement.scrollWidth")) == ([], 390), path


def test_the_index_links_no_pdf_of_an_earlier_run(tmp_path):
    path = write_notebook(tmp_path / "own.ipynb", nbformat.v4.new_markdown_cell("# Own"))
    for flags in (["--pdf"], []):
        assert run(path, "--stored", "--output", tmp_path, *flags).returncode == 0
        assert ("own.pdf" in (tmp_path / "index.html").read_text()) == bool(flags)
