"""Places, messages, locks and safe writes. Like the set-up, this needs the standard library alone."""

import fcntl
import hashlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# The content of a kernel's reply to one of Jupyter's requests.
Reply = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "notebooks"
CACHE = Path(
    os.environ.get("DELAM_CACHE") or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "delam"
).resolve()
# Followed by a command's name, this runs it in a new process.
RUNNER = [sys.executable, "-B", str(Path(__file__).parent)]


class Failure(Exception):
    """Something that the user can mend. It is shown as a message, without a traceback."""


def say(message: str) -> None:
    """Print one whole line, even when several threads do."""
    sys.stdout.write(f"delam: {message}\n")
    sys.stdout.flush()


def digest(*parts: str) -> str:
    """A short name that changes when any of `parts` does."""
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def output(*command: str | Path, folder: Path = ROOT) -> str:
    """What a command prints, or nothing if it fails."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return done.stdout.strip()


def call(what: str, *command: str | Path, folder: Path = ROOT) -> None:
    """Run a command quietly; if it fails, show the end of what it said."""
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False, cwd=folder, close_fds=False
    )
    if done.returncode:
        raise Failure(f"{what} failed:\n" + "\n".join(done.stdout.splitlines()[-25:]))


@contextmanager
def step(doing: str, usually: str) -> Iterator[None]:
    """Say what is about to happen and how long it usually takes, and then how long it took."""
    say(f"{doing} ({usually}) ...")
    began = time.monotonic()
    yield
    say(f"{doing}: done in {time.monotonic() - began:.0f} s")


@contextmanager
def lock(path: Path, *, shared: bool = False, quiet: bool = False) -> Iterator[None]:
    """Hold a lock that the system releases if this process dies."""
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    with path.open("w") as handle:
        try:
            fcntl.flock(handle, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            if not quiet:
                say("waiting for another run to finish its set-up ...")
            fcntl.flock(handle, mode)
        # An installer that outlives a killed run then keeps the lock until it has gone too.
        os.set_inheritable(handle.fileno(), True)
        yield


def follow_parent(last: Callable[[], None] = lambda: None) -> None:
    """Lead a group of processes, and end all of it after `last`, once this one's parent has gone."""
    if os.getpgrp() != os.getpid():
        os.setpgrp()
    parent = int(os.environ.pop("DELAM_PARENT", 0) or os.getppid())

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        last()
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def start(command: str, *arguments: str | Path, **options: Any) -> subprocess.Popen[bytes]:
    """Start one of the runner's own commands, which is to call `follow_parent`."""
    env = os.environ | {"DELAM_PARENT": str(os.getpid())}
    line = [*RUNNER, command, *map(str, arguments)]
    return subprocess.Popen(line, env=env, stdin=subprocess.DEVNULL, start_new_session=True, **options)


def write(path: Path, content: str | bytes) -> None:
    """Replace `path` in one move, so that it is never half written. An equal file is left alone."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    # What a killed run left is removed once it is too old to be another run's work.
    for old in path.parent.glob(".*.delam-partial"):
        try:
            if time.time() - old.stat().st_mtime > 60:
                old.unlink()
        except FileNotFoundError:
            pass
    partial = path.with_name(f".{digest(path.name)}-{os.getpid()}.delam-partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
