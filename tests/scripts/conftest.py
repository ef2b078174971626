import os
import queue
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts"))

from runner import toolchain  # noqa: E402

toolchain.choose()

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


@dataclass
class Result:
    ok: bool
    text: str
    figures: list


class Kernel:
    """The registered kernel, as an editor uses it."""

    def __init__(self, data, folder):
        specs = KernelSpecManager(kernel_dirs=[str(data / "kernels")])
        self.manager = KernelManager(kernel_name="delam", kernel_spec_manager=specs)
        # An editor need not pass on the shell's settings.
        self.manager.start_kernel(cwd=folder, env={"HOME": os.environ["HOME"], "PATH": os.defpath})
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    def run(self, code, meanwhile=lambda text: None):
        request, text, figures = self.client.execute(code, allow_stdin=True, stop_on_error=False), "", []
        deadline = time.monotonic() + 900
        while True:
            assert time.monotonic() < deadline, text
            meanwhile(text)
            try:
                message = self.client.get_iopub_msg(timeout=0.05)
            except queue.Empty:
                continue
            content = message["content"]
            if content.get("execution_state") == "idle" and message["parent_header"].get("msg_id") == request:
                return Result(self.reply_to(request)["status"] == "ok", text, figures)
            data = content.get("data", {})
            text = "" if message["msg_type"] == "clear_output" else text
            text += content.get("text", "") + data.get("text/plain", "") + "\n".join(content.get("traceback", []))
            figures += [value for kind, value in data.items() if "plotly" in kind]

    def reply_to(self, request):
        """A kernel that starts slowly is asked more than once if it is ready, so other replies may come first."""
        while True:
            reply = self.client.get_shell_msg(timeout=60)
            if reply["parent_header"]["msg_id"] == request:
                return reply["content"]

    def value(self, *cells):
        for code in cells:
            result = self.run(code)
            assert result.ok, f"{code}\n{result.text}"
        return result.text.strip()


@pytest.fixture(scope="session")
def registered(tmp_path_factory):
    """Jupyter's data folder, with the kernel registered in it."""
    prefix = tmp_path_factory.mktemp("prefix")
    subprocess.run([ROOT / "scripts" / "register-kernel", "--prefix", prefix], check=True)
    return prefix / "share" / "jupyter"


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
