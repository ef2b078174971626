import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts"))

BOOK = sorted((ROOT / "notebooks").glob("*.ipynb"))
PRELUDE = "use delam::notebook::prelude::*;\n"
SOLVE = (
    "let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0));\n"
    "let solution = Problem::new(bar, Soliton::new(0.5, -30.0), 60.0).solve(SpectralElement::new(1e-3))?;\n"
)
UPLOAD = ", ".join(f".modebar-btn[data-title*={word} i]" for word in ("cloud", "share", "studio"))
FIGURE = PRELUDE + SOLVE + "figure::profile(&solution)"


def write_notebook(path, *cells):
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    kernel = {"name": "rust", "display_name": "Rust", "language": "rust"}
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def package(folder, name, dependencies="", version="1.0.0", code=""):
    (folder / "src").mkdir(parents=True, exist_ok=True)
    (folder / "src" / "lib.rs").write_text(code)
    manifest = f'[package]\nname = "{name}"\nversion = "{version}"\nedition = "2024"\n[dependencies]\n{dependencies}'
    (folder / "Cargo.toml").write_text(manifest)
    (folder / ".cargo-checksum.json").write_text('{"files": {}}')


def run(*arguments, **options):
    return subprocess.run([ROOT / "scripts" / "run", *arguments], capture_output=True, text=True, **options)


def read_report(path):
    return BeautifulSoup(path.with_suffix(".html").read_text(), "html.parser")


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.2)
    return result


def alive(processes, name=None):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE and (name is None or process.name() == name)
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if running(process)]


@pytest.fixture(scope="module")
def clone(request):
    """A copy of the working tree, at a path with a space. The path is fixed, so that its build is kept."""
    target = ROOT / "target" / "my delam" / request.path.stem
    shutil.rmtree(target, ignore_errors=True)
    listed = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listed, cwd=ROOT, text=True).splitlines():
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, target / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
        subprocess.run(["git", *command], cwd=target, check=True)
    return target
