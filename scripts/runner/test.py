"""scripts/test: every check, with the quickest first."""

import os
import subprocess
import sys

from . import toolchain
from .common import ROOT, Failure, output, step

PYTHON = [sys.executable, "-B", "-m"]
# Most of these tests wait on one kernel, which keeps one core busy.
PYTEST = [*PYTHON, "pytest", "-q", "--numprocesses=2", "--dist=loadfile"]
# The lints of a Rust that is not the pinned one are shown, and fail nothing.
LINTS = ["--cap-lints", "warn"] if toolchain.untested() else ["-D", "warnings"]
CHECKS = [
    ("rustfmt", "seconds", ["cargo", "fmt", "--check"]),
    ("ruff's lints", "seconds", [*PYTHON, "ruff", "check", "."]),
    ("ruff's formatting", "seconds", [*PYTHON, "ruff", "format", "--check", "."]),
    ("mypy", "under a minute", [*PYTHON, "mypy", "--config-file", "scripts/mypy.ini", "scripts/runner"]),
    ("clippy", "2 minutes at first", ["cargo", "clippy", "--locked", "--all-targets", "--", *LINTS]),
    (
        "clippy without default features",
        "under a minute",
        ["cargo", "clippy", "--locked", "--no-default-features", "--", *LINTS],
    ),
    ("the API documentation", "under a minute", ["cargo", "doc", "--locked", "--no-deps"]),
    ("the Rust tests and doc tests", "10 to 15 minutes", ["cargo", "test", "--locked", "--no-fail-fast"]),
    ("every notebook", "2 to 5 minutes, after the set-up", [str(ROOT / "scripts" / "run"), "--check"]),
    ("the scripts, the reports and JupyterLab", "15 to 25 minutes", [*PYTEST, "tests/scripts"]),
]


def main(arguments: list[str]) -> int:
    """Run the checks, and stop at the first that fails."""
    if arguments:
        raise Failure("scripts/test takes no arguments: it runs every check.")
    toolchain.ensure_component("rustfmt", bool(output("cargo", "fmt", "--version")))
    toolchain.ensure_component("clippy", bool(output("cargo", "clippy", "--version")))
    env = os.environ | {"RUSTDOCFLAGS": " ".join(LINTS)}
    for name, usually, command in CHECKS:
        with step(f"checking {name}", usually):
            if subprocess.call(command, cwd=ROOT, env=env):
                raise Failure(f"the check of {name} failed.")
    return 0
