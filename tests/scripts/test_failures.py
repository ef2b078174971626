import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest
from conftest import ROOT, alive, read_report, run, wait_for, write_notebook

KILL_KERNEL = (
    'std::process::Command::new("sh").arg("-c").arg(format!("kill -9 {}", std::os::unix::process::parent_id()))'
    ".status().unwrap();"
)
FIRST, LAST = 'let x = 1; println!("it ran");', "never_reached()"
BROKEN = {
    "compile": ('println!("{}", 1 + "one");', "cannot add"),
    "panic": ('if x > 0 { panic!("on purpose"); }', "on purpose"),
    "assertion": ('assert_eq!(x, 2, "x is not two");', "x is not two"),
    "question": ('"one".parse::<i32>()?;', "invalid digit"),
    "unknown": ("let y = no_such_function();", "cannot find function"),
    "midline": ('print!("checking "); assert!(x > 1);', "assertion failed: x > 1"),
    "midline-question": ('print!("reading "); "one".parse::<i32>()?;', "invalid digit"),
    "shell": ("!echo why >&2; exit 3", "why"),
    "abort": ("if x > 0 { std::process::abort(); }", "terminated"),
    "dead": (KILL_KERNEL, "the kernel died"),
}


# These come first, so that the batch also shows that the run after them works.
@pytest.mark.parametrize(("how", "in_cell"), [(signal.SIGKILL, False), (signal.SIGKILL, True), (signal.SIGINT, True)])
def test_an_interrupted_run_leaves_nothing_behind(tmp_path, how, in_cell):
    path = write_notebook(tmp_path / "slow.ipynb", 'std::fs::write("started", "").unwrap(); loop {}')
    before = path.read_bytes()
    process = subprocess.Popen([ROOT / "scripts" / "run", path, "--refresh", "--output", tmp_path / "out"])

    def started():
        family = psutil.Process(process.pid).children(recursive=True)
        kernel = alive(family, "evcxr_jupyter")
        return family if kernel and (tmp_path / "started").exists() == in_cell else None

    family = wait_for(started, 300)
    process.send_signal(how)
    assert process.wait(60) != 0
    wait_for(lambda: not alive(family), 30)
    assert path.read_bytes() == before and not list((tmp_path / "out").iterdir())


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    paths = [write_notebook(folder / f"{name}.ipynb", FIRST, code, LAST) for name, (code, _) in BROKEN.items()]
    (folder / "garbled.ipynb").write_text("{")
    good = write_notebook(folder / "good.ipynb", "// nothing", 'eprintln!("only a remark"); 6 * 7')
    return folder, run(*paths, folder / "garbled.ipynb", good, "--output", folder / "out", "--jobs", "1")


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_cell_fails_the_run_by_name(batch, name):
    folder, result = batch
    said = next(part for part in result.stderr.split("delam: FAILED ") if part.startswith(f"{name}.ipynb"))
    assert result.returncode == 1 and "cell 2" in said and BROKEN[name][1] in said
    report = read_report(folder / "out" / name)
    assert (
        "Failed" in report.h1.find_next_sibling().get_text() and BROKEN[name][1] in report.find(id="error").get_text()
    )
    assert report.select_one("pre.text").get_text() == "it ran\n" and "never_reached" not in report.main.get_text()
    assert read_report(folder / "out" / "index").find(href=f"{name}.html").find_parent("div").select(".failed")


def test_the_other_notebooks_keep_their_reports(batch):
    folder, result = batch
    assert "garbled.ipynb: it cannot be read" in result.stderr
    assert f"1 of {len(BROKEN) + 2} notebooks ran" in result.stdout
    assert '<pre class="text">42</pre>' in (folder / "out" / "good.html").read_text()
    assert "good.html" in (folder / "out" / "index.html").read_text()


def test_a_cell_that_runs_too_long_fails(tmp_path):
    result = run(write_notebook(tmp_path / "slow.ipynb", "loop {}"), "--timeout", "3", "--output", tmp_path)
    assert result.returncode == 1 and "slow.ipynb: cell 1" in result.stderr and "timed out after 3 s" in result.stderr


@pytest.mark.parametrize(
    ("python", "rust", "advice"),
    [
        (False, None, "Python 3.11 or newer"),
        (True, None, "rustup.rs"),
        (True, "1.70.0", "Rust 1.70 is too old"),
        (True, "1.99.0", "no shared standard library"),
    ],
)
def test_a_missing_tool_gets_one_line(tmp_path, python, rust, advice):
    if python:
        (tmp_path / "python3").symlink_to(os.path.realpath(sys.executable))
    for tool in ("rustc", "cargo") if rust else ():
        (tmp_path / tool).write_text(f"#!{shutil.which('sh')}\necho '{tool} {rust}'\n")
        (tmp_path / tool).chmod(0o755)
    result = run(env={"PATH": str(tmp_path), "HOME": str(tmp_path)})
    assert result.returncode == 1 and advice in result.stderr and len((result.stdout + result.stderr).splitlines()) == 1


def test_pdf_without_chromium_says_how_to_get_it():
    result = run("start-here", "--pdf", env=os.environ | {"DELAM_CHROMIUM": "/no/such/browser"})
    assert result.returncode == 1 and "apt install chromium" in result.stderr
