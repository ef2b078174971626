"""The pinned Python packages. Their installation is marked done only at its end, so it is safe to interrupt."""

import importlib.metadata
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from . import preflight
from .common import CACHE, ROOT, Failure, call, digest, lock, output, step


def has_pins(requirements: str) -> bool:
    """Whether this Python already holds the pinned packages, as a conda environment may."""
    pins = re.findall(r"^([\w.-]+)==(\S+)", requirements, re.MULTILINE)
    try:
        return all(importlib.metadata.version(name) == version for name, version in pins)
    except importlib.metadata.PackageNotFoundError:
        return False


def environment(meanwhile: Callable[[], object]) -> Path:
    """A Python that has the pinned packages. If they have to be installed, `meanwhile` is called first."""
    requirements = ROOT / "scripts" / "requirements.txt"
    pins = requirements.read_text(encoding="utf-8")
    if has_pins(pins):
        return Path(sys.executable)
    home = CACHE / f"python-{digest(pins, sys.version, sys.base_prefix)}"
    python, done = home / "bin" / "python", home / "complete"
    if done.exists() and python.exists():
        return python
    preflight.check_cache()
    if not output(sys.executable, "-c", "import venv, ensurepip; print(1)"):
        raise Failure("Python's venv module is missing: install it (Debian and Ubuntu: python3-venv).")
    meanwhile()
    with lock(CACHE / "python.lock"):
        if not (done.exists() and python.exists()):
            with step("installing the pinned Python packages", "about a minute, once"):
                shutil.rmtree(home, ignore_errors=True)
                call("making a Python environment", sys.executable, "-m", "venv", home)
                flags = ["--no-input", "--no-deps", f"--requirement={requirements}"]
                try:
                    call("pip", python, "-m", "pip", "install", *flags)
                except Failure as failure:
                    advice = "This needs a network. If a package lacks a build for your Python, use environment.yml."
                    raise Failure(f"{failure}\n{advice}") from failure
                done.touch()
    return python
