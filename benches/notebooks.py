"""How long a user waits, here and at an earlier commit, in one run.

python3 benches/notebooks.py [--against COMMIT] [PART…]. Run it on idle cores. Each commit has a cache and
downloads of its own, which the parts `stored` and `first` empty, and which `first` fills again.
"""

import argparse
import json
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))

from runner import common, python_packages  # noqa: E402

FIRST = """use delam::notebook::prelude::*;
let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(4, 2.0));
let solution = Problem::new(bar, Soliton::new(0.5, -30.0), 60.0).solve(SpectralElement::new(1e-3))?;
let table = sweep([("x", vec![20.0, 30.0])], |[x]| Ok(Row::new([("strain", solution.strain(x)?)])))?;
figure::profile(&solution)"""
LATER = ["let lead = solution.profile().lead();", "table", "lead.strain", "figure::profile(&solution)", "solution"]
MISTAKE = "let mistake = no_such_function();"

# How long JupyterLab is left alone before a notebook is opened.
SETTLING = 120

Times = dict[str, float]


def seconds(work: Callable[[], object]) -> float:
    """How long `work` takes."""
    start = time.monotonic()
    work()
    return time.monotonic() - start


def home(clone: Path) -> Path:
    """Where all that `clone` downloads and builds is kept."""
    return common.CACHE / "bench" / common.digest(str(clone))


def environment(clone: Path) -> dict[str, str]:
    """Keeps `clone` from using anything of the user's or the other commit's, but for cargo's settings."""
    cargo = home(clone) / "cargo"
    for settings in Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo").glob("config*"):
        common.write(cargo / settings.name, settings.read_bytes())
    return os.environ | {"DELAM_CACHE": str(home(clone) / "cache"), "CARGO_HOME": str(cargo), "PIP_NO_CACHE_DIR": "1"}


def run(clone: Path, *arguments: str | Path) -> float:
    """How long scripts/run takes."""
    with tempfile.TemporaryDirectory() as reports:
        command, env = [clone / "scripts" / "run", *arguments, "--output", reports], environment(clone)
        return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=env))


def one_cell(folder: Path) -> Path:
    """A notebook that holds `FIRST`."""
    cell = {"cell_type": "code", "source": FIRST, "metadata": {}, "outputs": [], "execution_count": None}
    (folder / "one.ipynb").write_text(json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}))
    return folder / "one.ipynb"


def headless(clone: Path, folder: Path) -> Times:
    """One cell, at the best of three tries, of which the first does any set-up; and all the notebooks."""
    one = min(run(clone, one_cell(folder)) for _ in range(3))
    return {"scripts/run of one cell": one, "scripts/run of every notebook": run(clone)}


def from_nothing(clone: Path, *flags: str) -> Times:
    """Every notebook, with no cache and nothing downloaded."""
    if flags and flags[0] not in (clone / "scripts" / "runner" / "options.py").read_text():
        return {}
    shutil.rmtree(home(clone), ignore_errors=True)
    return {" ".join(["the first scripts/run", *flags]): run(clone, *flags)}


def execute(address: str, code: str, status: str = "ok") -> None:
    """Run `code` as JupyterLab's page does."""
    import websocket

    link = websocket.create_connection(address, http_no_proxy=["127.0.0.1"])
    header = {"msg_id": uuid.uuid4().hex, "msg_type": "execute_request", "session": "bench", "version": "5.3"}
    request = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    link.send(json.dumps(request | {"content": {"code": code, "silent": False, "stop_on_error": False}}))
    while (reply := json.loads(link.recv()))["msg_type"] != "execute_reply":
        pass
    link.close()
    assert reply["content"]["status"] == status, reply


def lab(clone: Path, folder: Path) -> Times:
    """The waits in JupyterLab, through its server."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    run(clone, one_cell(folder))
    log = folder / "lab.log"
    with log.open("w") as output:
        command = [clone / "scripts" / "lab", folder, "--no-browser", f"--port={port}"]
        server = subprocess.Popen(command, stdout=output, stderr=output, env=environment(clone))
    try:
        while not (token := re.search(r"\?token=\w+", log.read_text())):
            assert server.poll() is None, log.read_text()
            time.sleep(0.2)
        time.sleep(SETTLING)
        kernel = ""

        def begin(path: str) -> None:
            nonlocal kernel
            request = Request(f"http://127.0.0.1:{port}/api/kernels{path}{token[0]}", b"{}")
            kernel = json.load(build_opener(ProxyHandler({})).open(request))["id"]
            cell(FIRST)

        def cell(code: str, status: str = "ok") -> None:
            execute(f"ws://127.0.0.1:{port}/api/kernels/{kernel}/channels{token[0]}", code, status)

        opened = seconds(partial(begin, ""))
        restarted = seconds(partial(begin, f"/{kernel}/restart"))
        time.sleep(SETTLING / 4)
        later = [seconds(partial(cell, code)) for code in LATER]
        return {
            "first result in a notebook just opened": opened,
            "and after a restart straight away": restarted,
            "a later cell, median": statistics.median(later),
            "a later cell, slowest": max(later),
            "a compile error's message": seconds(partial(cell, MISTAKE, "error")),
        }
    finally:
        server.terminate()
        server.wait()


PARTS: dict[str, Callable[[Path, Path], Times]] = {
    "stored": lambda clone, _: from_nothing(clone, "--stored"),
    "first": lambda clone, _: from_nothing(clone),
    "run": headless,
    "lab": lab,
}


def main() -> None:
    """Print each wait, with its ratio to that of the earlier commit."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--against", default="d8b68a7", metavar="COMMIT")
    chosen = parser.parse_args()
    if not set(chosen.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if (python := python_packages.environment(lambda: None)) != Path(sys.executable):
        os.execv(python, [str(python), "-B", *sys.argv])
    earlier = ROOT / "target" / f"at-{chosen.against}"
    if not earlier.exists():
        subprocess.run(["git", "clone", "-q", ROOT, earlier], check=True)
        subprocess.run(["git", "checkout", "-q", chosen.against], cwd=earlier, check=True)
    for part in chosen.parts or PARTS:
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
            now, before = PARTS[part](ROOT, Path(one)), PARTS[part](earlier, Path(other))
        for name, wait in now.items():
            against = f", against {before[name]:.1f} s: {wait / before[name]:.2f}" if name in before else ""
            print(f"{name}: {wait:.1f} s{against}", flush=True)


if __name__ == "__main__":
    main()
