"""The registered kernel in other hands: interrupts, completion, papermill and nbconvert."""

import json
import os
import subprocess
import sys
import time

import nbformat
import pytest
from conftest import PRELUDE, ROOT, SOLVE, Kernel, write_notebook
from runner import kernel_spec

ASK = 'println!("started\\nEVCXR_INPUT_REQUEST:name"); std::thread::sleep(std::time::Duration::from_secs(2));'
ENDLESS = {
    "printing": 'loop { println!("started"); }',
    "asking": ASK + "loop {}",
    "in the shell": "!sleep 1000",
}


@pytest.fixture(scope="module")
def kernel(registered, tmp_path_factory):
    with Kernel(registered, tmp_path_factory.mktemp("tools")) as kernel:
        yield kernel


@pytest.mark.parametrize("kind", ENDLESS)
def test_an_interrupt_is_never_lost_and_says_what_it_cost(kernel, kind):
    kernel.value("use std::f64::consts::PI; #[derive(Debug)] struct Six(u8); #[allow(unused)] let x = 1;")
    due = time.monotonic() + 3

    def interrupt_once(text):
        nonlocal due
        is_under_way = {"printing": "started" in text, "asking": kernel.client.stdin_channel.msg_ready()}
        if time.monotonic() > due and is_under_way.get(kind, True):
            kernel.manager.interrupt_kernel()
            due = float("inf")

    stopped = kernel.run(ENDLESS[kind], interrupt_once)
    assert not stopped.ok and all(words in stopped.text for words in ("interrupted", "variables are gone", "again"))
    assert kernel.value("Six(2 * PI as u8)") == "Six(6)" and "cannot find value" in kernel.run("x").text


def interrupt(kernel, code):
    sent = []

    def once_started(text):
        if "started" in text and not sent:
            sent.append(kernel.manager.interrupt_kernel())

    assert "interrupted" in kernel.run(code + ' println!("started"); loop {}', once_started).text


def test_an_interrupt_keeps_what_a_cell_that_panicked_defined_or_says_that_it_cannot(kernel, tmp_path):
    assert not kernel.run("fn seven() -> u8 { 7 } assert_eq!(seven(), 8);").ok
    interrupt(kernel, "")
    assert kernel.value("seven()") == "7"

    (tmp_path / "text").write_text("soon gone")
    kernel.value(f'const TEXT: &str = include_str!("{tmp_path / "text"}");')
    interrupt(kernel, f'std::fs::remove_file("{tmp_path / "text"}").unwrap();')
    after = kernel.value("6 * 7")
    assert "could not be kept" in after and after.endswith("42")


def test_an_interrupt_between_cells_costs_nothing(kernel):
    kernel.value("let x = 1;")
    kernel.manager.interrupt_kernel()
    time.sleep(0.5)
    assert kernel.value("x") == "1"


def test_many_lines_all_arrive(kernel):
    assert kernel.value('for i in 0..20_000 { println!("{i}") };').split() == [str(i) for i in range(20_000)]


def test_tab_offers_what_compiles(kernel):
    kernel.value(PRELUDE + SOLVE + "struct Mine { own: u8 } let mine = Mine { own: 1 };")

    def offered(code):
        reply = kernel.client.complete(code, reply=True, timeout=120)["content"]
        assert reply["matches"] == [entry["text"] for entry in reply["metadata"]["_jupyter_types_experimental"]]
        return set(reply["matches"])

    figures = {"animation", "bar", "curves", "fit", "lines", "lines_by", "map", "overlay", "profile", "signals"}
    assert offered("figure::") == figures | {
        "deformed",
        "dispersion",
        "gauges",
        "shots",
        "space_time",
        "Export",
        "Restyle",
    }
    methods = offered("let run = solution.")
    assert {"profile", "signals", "clone", "html"} <= methods and not {"histories", "balance", "summarise"} & methods
    assert "strain" in offered("solution.profile().lead().st") and "own" in offered("mine.")
    assert offered("solu") == {"solution"}


@pytest.mark.parametrize("code", ["figure::pro|file(&solution)", "figure::|profile(&solution)", "figure::profile(|)"])
def test_shift_tab_works_anywhere_on_a_call(kernel, code):
    kernel.value(PRELUDE)
    reply = kernel.client.inspect(code.replace("|", ""), code.index("|"), reply=True, timeout=120)["content"]
    assert "The strain along the bar at the end time" in reply["data"]["text/plain"]


def test_a_kernel_registered_from_a_new_cache_gives_ipython_nothing_to_warn_of(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_spec, "CACHE", tmp_path / "cache")
    kernel_spec.install(tmp_path)
    env = json.loads((kernel_spec.folder(tmp_path) / "kernel.json").read_text())["env"]
    code = "from IPython.paths import get_ipython_dir; print(get_ipython_dir())"
    result = subprocess.run([sys.executable, "-c", code], env=os.environ | env, capture_output=True, text=True)
    assert (result.stdout.strip(), result.stderr) == (env["IPYTHONDIR"], "")


@pytest.mark.parametrize("tool", ["papermill", "nbconvert"])
def test_a_tool_runs_a_shipped_notebook_and_fails_on_a_failed_assertion(registered, tmp_path, tool):
    shipped = nbformat.read(ROOT / "notebooks" / "07-find-the-defect.ipynb", 4)
    for cell in shipped.cells:
        cell.get("outputs", []).clear()
    nbformat.write(shipped, tmp_path / "good.ipynb")
    shipped.cells = [nbformat.v4.new_code_cell('assert!(1 > 2, "on purpose");')]
    nbformat.write(shipped, tmp_path / "bad.ipynb")
    (tmp_path / "data").symlink_to(ROOT / "notebooks" / "data")

    def execute(name):
        flags = ["out.ipynb"] if tool == "papermill" else ["--execute", "--to=notebook", "--output=out.ipynb"]
        env = os.environ | {"JUPYTER_PATH": str(registered)}
        command = [sys.executable, "-m", tool, name, *flags]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    good = execute("good.ipynb")
    assert good.returncode == 0, good.stderr
    assert "The bar is delaminated" in (tmp_path / "out.ipynb").read_text()
    bad = execute("bad.ipynb")
    assert bad.returncode == 1 and "on purpose" in bad.stderr


def test_only_registering_writes_outside_the_cache_and_it_can_be_undone(tmp_path):
    home, stock = tmp_path / "home", tmp_path / "home" / "data" / "kernels" / "rust" / "kernel.json"
    stock.parent.mkdir(parents=True)
    stock.write_text("{}")
    kept = {"CARGO_HOME": ".cargo", "RUSTUP_HOME": ".rustup", "XDG_CACHE_HOME": ".cache"}
    env = {name: os.path.expanduser(f"~/{folder}") for name, folder in kept.items()} | dict(os.environ)
    env |= {"HOME": str(home), "JUPYTER_DATA_DIR": str(home / "data")}

    def files_after(script, *arguments):
        subprocess.run([ROOT / "scripts" / script, *arguments], env=env, check=True)
        return {path for path in home.rglob("*") if path.is_file()}

    spec = home / "data" / "kernels" / "delam" / "kernel.json"
    assert files_after("run", write_notebook(tmp_path / "own.ipynb", "1"), "--output", tmp_path) == {stock}
    assert files_after("register-kernel") == {stock, spec} and json.loads(spec.read_text())["language"] == "rust"
    assert files_after("register-kernel", "--remove") == {stock} and stock.read_text() == "{}"
