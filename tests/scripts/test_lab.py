"""JupyterLab in a real browser, started by scripts/lab from a clone whose path has a space."""

import os
import re
import shutil
import socket
import subprocess
import urllib.error
import urllib.request
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from conftest import BOOK, FIGURE, UPLOAD, alive, wait_for, write_notebook
from playwright.sync_api import expect
from runner import browser, build_folders
from runner.common import lock

expect.set_options(timeout=300_000)

FOLDER = "std::env::current_dir()?.file_name().unwrap()"
PANIC = 'print!("checking "); assert!(!solution.sensors().is_empty(), "on purpose");'


@pytest.fixture(scope="module")
def lab(clone, tmp_path_factory):
    """JupyterLab, with the set-up held back until `release` is called."""
    folder = tmp_path_factory.mktemp("lab")
    check = nbformat.v4.new_code_cell("// Check\nassert!(true);", metadata={"jupyter": {"source_hidden": True}})
    for name in ("one", "below/two"):
        cells = (FIGURE, PANIC, "solution", FOLDER, 'println!("spinning"); loop {}', "Section::BOND", check)
        write_notebook(folder / "work" / f"{name}.ipynb", *cells)
    shutil.copy(BOOK[0], folder / "work" / "start.ipynb")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log, own = folder / "lab.log", folder / "own settings"
    own.mkdir()
    command = [clone / "scripts" / "lab", folder / "work", "--no-browser", f"--port={port}"]
    env = os.environ | {name: str(own) for name in ("JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "EVCXR_CONFIG_DIR")}
    with ExitStack() as held, log.open("w") as output, browser.page(1300) as blank:
        held.enter_context(lock(build_folders.home() / "seed.lock"))
        (build_folders.home() / "seed" / "state").write_text("")
        process = subprocess.Popen(command, stdout=output, stderr=output, env=env)
        try:

            def address():
                assert process.poll() is None, log.read_text()
                return re.search(r"(http://127\.0\.0\.1:\d+)/lab\?token=(\w+)", log.read_text())

            origin, token = wait_for(address, 300).groups()
            requests, pages = [], []
            for number, name in enumerate(("one", "below/two")):
                page = blank.context.browser.new_page(viewport={"width": 1300, "height": 1800})
                page.set_default_timeout(300_000)
                page.on("request", lambda request: requests.append(request.url))
                page.goto(f"{origin}/lab/workspaces/w{number}/tree/{name}.ipynb?token={token}&reset")
                expect(page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")).to_be_visible()
                pages.append(page)
            yield SimpleNamespace(pages=pages, origin=origin, token=token, log=log, process=process, release=held.close)
        finally:
            family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
            process.kill()
            process.wait()
    wait_for(lambda: not alive(family), 30)
    assert all(url.startswith((origin, "data:", "blob:")) for url in requests) and not list(own.iterdir())


def cell(page, index):
    return page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-CodeCell").nth(index)


def run_cell(page, index):
    cell(page, index).locator(".cm-content").first.click()
    page.keyboard.press("Control+Enter")
    return cell(page, index).locator(".jp-OutputArea")


def choose(page, menu, command):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(f".lm-Menu [data-command='{menu.lower()}menu:{command}']").click()


def test_it_opens_while_the_kernel_is_being_built_and_says_so(lab):
    output = run_cell(lab.pages[0], 0)
    expect(output).to_contain_text("still being built")
    assert "still being built" in lab.log.read_text()
    assert "assert" not in cell(lab.pages[0], 6).inner_text()
    lab.release()
    expect(output.locator(".scatterlayer path.js-line")).to_be_visible()
    assert "being built" not in output.inner_text()
    assert output.locator(".modebar-btn").count() and not output.locator(UPLOAD).count()


def test_it_needs_its_token(lab):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{lab.origin}/api/contents")


def test_two_notebooks_run_at_once_each_in_its_own_folder(lab):
    lab.release()
    for page, folder in zip(lab.pages, ("work", "below"), strict=True):
        expect(run_cell(page, 3)).to_contain_text(f'"{folder}"')
    # Each kernel has its own build folder, and polars in it is the seed's, not a new build.
    kernels = alive(psutil.Process(lab.process.pid).children(recursive=True), "evcxr_jupyter")
    slots = {Path(kernel.environ()["EVCXR_TMPDIR"]) for kernel in kernels}
    built = [
        {path.name: path.stat().st_mtime_ns for path in folder.glob("target/*/debug/**/libpolars*.rlib")}
        for folder in (build_folders.home() / "seed", *slots)
    ]
    # A spare's folder may still be filling.
    assert built[0] and built.count(built[0]) >= 3 and all(found.items() <= built[0].items() for found in built)


def test_a_panic_stops_run_all_and_costs_no_variables_but_a_restart_does(lab):
    lab.release()
    page = lab.pages[1]
    choose(page, "Run", "run-all")
    expect(cell(page, 1)).to_contain_text(re.compile("panicked.*on purpose", re.DOTALL))
    expect(cell(page, 4).locator(".jp-InputPrompt")).to_have_text("[ ]:")
    expect(run_cell(page, 2)).to_contain_text("Simulated to t = 60")

    choose(page, "Kernel", "restart")
    with page.expect_response(re.compile("/restart")):
        page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")).to_be_visible()
    expect(run_cell(page, 2)).to_contain_text("cannot find value `solution`")


def test_a_cell_can_be_interrupted_and_code_completed(lab):
    lab.release()
    page = lab.pages[0]
    output = run_cell(page, 4)
    expect(output).to_contain_text("spinning")
    choose(page, "Kernel", "interrupt")
    expect(output).to_contain_text(re.compile("interrupted.*variables are gone"))
    expect(run_cell(page, 2)).to_contain_text("cannot find value `solution`")
    cell(page, 5).locator(".cm-content").click()
    page.keyboard.press("End")
    page.keyboard.press("Tab")
    expect(page.locator(".jp-Completer:visible")).to_contain_text("BONDED")


def test_the_animation_plays_and_goes_back_to_the_bonded_bar(lab):
    page = lab.pages[0].context.browser.new_page(viewport={"width": 1300, "height": 1800})
    page.goto(f"{lab.origin}/lab/workspaces/film/tree/start.ipynb?token={lab.token}&reset")
    # A stored figure is a picture until the pointer comes over it.
    cell(page, 2).locator(".plot-img").hover(force=True, timeout=300_000)
    film = page.locator(".js-plotly-plot:has(.slider-container)")
    now, area = film.locator(".slider-group > .slider-label"), film.locator(".nsewdrag")
    expect(now).to_have_text("t = 3000")
    height = area.bounding_box()["height"]
    expect(film.locator(".shapelayer path")).to_have_count(1)

    film.get_by_text("Play").click(force=True)
    expect(now).not_to_have_text("t = 3000")
    page.set_viewport_size({"width": 1100, "height": 1800})
    expect(now).to_have_text("t = 3000")
    assert area.bounding_box()["height"] == pytest.approx(height, abs=2) and height > 250

    film.locator(".slider-rail-touch-rect").click(position={"x": 1, "y": 5}, force=True)
    expect(now).to_have_text("t = 0")
    expect(film.locator(".annotation-text")).to_have_text(["bonded"])
    expect(film.locator(".shapelayer path")).to_have_count(0)
    assert area.bounding_box()["height"] == pytest.approx(height, abs=2)
    page.close()


def test_the_menus_sanitised_export_shows_no_raw_tags_and_stays_sanitised(lab):
    hostile = nbformat.v4.new_markdown_cell("<script>alert(1)</script> <p onclick='alert(1)'>text</p>")
    write_notebook(lab.log.parent / "work" / "hostile.ipynb", hostile)

    def exported(name):
        reply = lab.pages[0].request.get(f"{lab.origin}/nbconvert/html/{name}?sanitize_html=true&token={lab.token}")
        return BeautifulSoup(reply.text(), "html.parser").main

    start = exported("start.ipynb")
    assert start.h1 and start.th and not re.search(r"</?(p|h\d|th|thead|tbody)\b", start.get_text())
    assert not exported("hostile.ipynb").select("script, [onclick]")


def test_a_change_to_the_crate_is_not_run_against_the_old_library(lab, clone):
    lab.release()
    expect(run_cell(lab.pages[1], 3)).to_contain_text('"below"')
    source = clone / "src" / "lib.rs"
    before = source.stat()
    os.utime(source, ns=(before.st_atime_ns, before.st_mtime_ns - 1000))
    expect(run_cell(lab.pages[1], 3)).to_contain_text("source has changed")
