"""The two long builds that a kernel needs: evcxr itself, and the crate with polars. They run together."""

import atexit
import functools
import os
import queue
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from . import build_folders, toolchain
from .common import CACHE, ROOT, Failure, call, digest, follow_parent, lock, output, say, start, step, write

KERNEL_HOME = CACHE / f"evcxr_jupyter-{toolchain.EVCXR_VERSION}"
OWN_KERNEL = KERNEL_HOME / "bin" / "evcxr_jupyter"

# Each build in progress keeps a line here, for JupyterLab to show.
PROGRESS = CACHE / "progress"
SECONDS_A_LINE = 30

# The kernel's packages that take seconds to optimise, and in which a cell spends next to no time: the
# analyser's editor features and start-up, and what passes messages, watches files or reports a crash.
UNOPTIMISED = [
    *(f"ra_ap_ide{part}" for part in ("", "_assists", "_completion", "_db", "_diagnostics", "_ssr")),
    *("ra_ap_intern", "ra_ap_project_model", "ra_ap_test_utils", "ra_ap_vfs-notify"),
    *("backtrace", "chrono", "futures-util", "gimli", "notify", "object", "pulldown-cmark", "tokio", "zeromq"),
]

# What evcxr writes for a cell. The seed is of use only if it is built with the same settings.
CELL = """[package]
name = "ctx"
version = "1.0.0"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[profile.dev]
opt-level = 0
debug = false
strip = "debuginfo"
rpath = true
lto = false
codegen-units = 16

[dependencies]
"""


def cargo(doing: str, usually: str, *arguments: str, folder: Path = ROOT, nice: int = 0, **settings: str) -> None:
    """Run a long build, and say now and then how far it has come."""
    env = os.environ | settings | {"CARGO_TERM_PROGRESS_WHEN": "always", "CARGO_TERM_PROGRESS_WIDTH": "200"}
    note, said, began = PROGRESS / digest(doing), [], time.monotonic()
    due = began + SECONDS_A_LINE
    write(note, doing)
    command = ["nice", "-n", str(nice), "cargo", *arguments, "--color=never"]
    with (
        step(doing, usually),
        subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.PIPE, text=True, close_fds=False) as process,
    ):
        atexit.register(process.terminate)
        for line in process.stderr or ():
            if count := re.search(r"Building \[.*\] (\d+)/(\d+)", line):
                news = f"{doing}: {count[1]} of {count[2]} steps after {(time.monotonic() - began) / 60:.1f} minutes"
                write(note, news)
                if time.monotonic() > due:
                    due = time.monotonic() + SECONDS_A_LINE
                    say(news)
            elif line.strip():
                said.append(line)
        note.unlink(missing_ok=True)
        if process.wait():
            raise Failure(f"{doing} failed:\n{''.join(said[-40:])}")


def progress() -> list[str]:
    """How far each build that is going on has come."""
    lines = []
    for note in sorted(PROGRESS.glob("[!.]*")):
        with suppress(FileNotFoundError):
            lines.append(note.read_text(encoding="utf-8"))
    return lines


@functools.cache
def kernel() -> Path:
    """The user's own evcxr_jupyter if it is of the right version, or else ours."""
    # It has no option that prints its version, but its greeting holds it.
    greeting = f"EvCxR {toolchain.EVCXR_VERSION} - ".encode()
    for folder in (*os.get_exec_path(), str(toolchain.cargo_home() / "bin")):
        found = shutil.which("evcxr_jupyter", path=folder)
        with suppress(OSError):
            if found and greeting in Path(found).read_bytes():
                return Path(found).absolute()
    return OWN_KERNEL


def build_kernel(quiet: bool) -> None:
    """Build evcxr_jupyter, unless there is one."""
    with lock(CACHE / "kernel.lock", quiet=quiet):
        if kernel().exists():
            return
        # Most of the kernel is rust-analyzer, which is slow to optimise and nearly as fast at level 1.
        levels = ["opt-level=1", 'lto="off"', *(f"package.{name}.opt-level=0" for name in UNOPTIMISED)]
        # The build folder outlives an interruption, so that the next try goes on from there.
        flags = ["--locked", "--force", f"--root={KERNEL_HOME}", f"--target-dir={KERNEL_HOME / 'build'}"]
        flags += [f"--config=profile.release.{level}" for level in levels]
        name = f"evcxr_jupyter@{toolchain.EVCXR_VERSION}"
        cargo("building the Rust kernel", "5 to 10 minutes, once", "install", name, *flags)
        shutil.rmtree(KERNEL_HOME / "build", ignore_errors=True)


def seed_state() -> str:
    """A name that changes when the seed has to be built again."""
    settings = [build_folders.home() / ".cargo" / "config.toml", ROOT / "Cargo.lock"]
    return digest(build_folders.state(), *(path.read_text(encoding="utf-8") for path in settings))


def seed_is_ready() -> bool:
    """Whether the seed holds this clone's crate as it is now."""
    stamp = build_folders.home() / "seed" / "state"
    return stamp.exists() and stamp.read_text() == seed_state()


def build_seed(quiet: bool) -> None:
    """Compile the crate and polars as evcxr would, but with the versions in Cargo.lock."""
    seed = build_folders.home() / "seed"
    with lock(build_folders.home() / "seed.lock", quiet=quiet):
        if seed_is_ready():
            return
        state = seed_state()
        usually = "about a minute" if (seed / "state").exists() else "3 to 10 minutes, once, with polars"
        write(seed / "state", "")
        write(seed / "Cargo.toml", f"{CELL}delam = {build_folders.library()}\n")
        write(seed / "src" / "lib.rs", "")
        write(seed / "Cargo.lock", (ROOT / "Cargo.lock").read_bytes())
        # The kernel itself stays offline. Unlike `cargo fetch`, this leaves out what only other features need.
        download = ["cargo", "metadata", "--format-version=1"]
        if not output(*download, "--offline", folder=seed):
            with step("downloading the crate's dependencies", "under a minute, once"):
                call("the download, which needs a network,", *download, folder=seed)
        # evcxr links with lld if it finds it, and not mold.
        lld = shutil.which("lld") and not shutil.which("mold") and "linux" in build_folders.host()
        settings = build_folders.ENVIRONMENT | {
            "RUSTC": toolchain.program("rustc"),
            "RUSTFLAGS": "-Cprefer-dynamic" + (" -Clink-arg=-fuse-ld=lld" if lld else ""),
            "CARGO_TARGET_DIR": "target",
            "CARGO_BUILD_BUILD_DIR": "target",
        }
        flags = ["--offline", f"--target={build_folders.host()}"]
        # The kernel's build is the longer, and at times uses one core only. This one gives way, and fills those gaps.
        nice = 0 if kernel().exists() else 5
        cargo("compiling the crate for the kernel", usually, "build", *flags, folder=seed, nice=nice, **settings)
        write(seed / "pinned.lock", (seed / "Cargo.lock").read_bytes())
        write(seed / "state", state)


def is_done() -> bool:
    """Whether a kernel can start without compiling anything."""
    build_folders.configure()
    return kernel().exists() and seed_is_ready()


def prepare() -> None:
    """Finish the set-up."""
    # A head start holds the locks, and is no other run.
    quiet = "DELAM_HEAD_START" in os.environ
    if is_done():
        return
    # The first failure is raised at once. The other build ends with this process, and later goes on from there.
    outcomes: queue.Queue[Exception | None] = queue.Queue()

    def attempt(work: Callable[[bool], None]) -> None:
        try:
            work(quiet)
            outcomes.put(None)
        except Exception as error:  # noqa: BLE001 (it is raised below)
            outcomes.put(error)

    builds = (build_kernel, build_seed)
    for work in builds:
        threading.Thread(target=attempt, args=[work], daemon=True).start()
    for _ in builds:
        if error := outcomes.get():
            raise error


def head_start() -> None:
    """Begin the builds in another process, while this one is busy with Python's packages."""
    os.environ["DELAM_HEAD_START"] = "1"
    start("build")


def main(_: list[str]) -> int:
    """The head start. Whatever fails here fails again in the command that started it, and is reported there."""
    follow_parent()
    os.nice(5)
    with suppress(Failure):
        prepare()
    return 0
