"""The folders in which cells are compiled, and what cargo is told there.

A build folder serves one kernel at a time, and filling one means compiling polars. So one folder,
the seed, is filled during set-up, and each kernel takes a free slot that is made to match it.
"""

import fcntl
import functools
import itertools
import json
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO

from . import toolchain
from .common import CACHE, ROOT, Failure, digest, lock, write

HERE = Path(__file__).parent

# Without this cargo gives every build of a shared library the same name, and a kernel that had
# loaded one could not load another.
ENVIRONMENT = {"__CARGO_DEFAULT_LIB_METADATA": "delam"}


def features() -> list[str]:
    """The crate's optional features that the user asks for."""
    asked = sorted(set(os.environ.get("DELAM_FEATURES", "").replace(",", " ").split()))
    known = toolchain.manifest()["features"]
    optional = [name for name in known if name != "default" and name not in known["default"]]
    if not set(asked) <= set(optional):
        raise Failure(f"DELAM_FEATURES can only name {', '.join(optional)}, and has {', '.join(asked)}.")
    return asked


def layout_settings() -> dict[str, str]:
    """The variables by which cargo can be made to lay out or build its files in another way."""
    names = sorted(name for name in os.environ if name.startswith(("CARGO_UNSTABLE_", "RUSTC_BOOTSTRAP")))
    return {name: os.environ[name] for name in names}


@functools.cache
def home() -> Path:
    """The folder that holds the seed and the slots. evcxr cannot load code from a path with a space."""
    base = CACHE
    if any(character.isspace() for character in str(base)):
        base = Path(tempfile.gettempdir()).resolve() / f"delam-{os.getuid()}-{digest(str(CACHE))}"
        base.mkdir(mode=0o700, exist_ok=True)
        if " " in str(base) or base.is_symlink() or base.stat().st_uid != os.getuid():
            raise Failure("the kernel needs a folder with no space in its path: set DELAM_CACHE to one.")
    compiler = [toolchain.rustc("-vV"), toolchain.rustc("--print", "sysroot"), str(layout_settings())]
    return base / f"kernels-{digest(*compiler, toolchain.EVCXR_VERSION, *features())}"


def host() -> str:
    """The platform that cells are compiled for."""
    return toolchain.rustc("--print", "host-tuple")


def state(crate: Path = ROOT) -> str:
    """A name that changes when the source of `crate` does."""
    sources = [crate / "Cargo.toml", *sorted((crate / "src").rglob("*.rs")), HERE / "library.rs"]
    return digest(*(f"{path} {path.stat().st_mtime_ns}" for path in sources if path.exists()))


def library(crate: str = "") -> str:
    """The Cargo dependency that gives a notebook one shared library, of the dependency `crate` or else this clone."""
    crate = crate or f"{{ path = {json.dumps(str(ROOT), ensure_ascii=False)}, features = {json.dumps(features())} }}"
    folder = home() / f"library-{digest(crate, str(HERE))}"
    package = '[package]\nname = "delam-library"\nversion = "0.0.0"\nedition = "2024"\n'
    write(folder / "Cargo.toml", f'{package}\n[lib]\ncrate-type = ["dylib"]\n\n[dependencies]\ndelam = {crate}\n')
    write(folder / "src" / "lib.rs", (HERE / "library.rs").read_bytes())
    return f'{{ package = "delam-library", path = {json.dumps(str(folder), ensure_ascii=False)} }}'


def configure() -> None:
    """Write the settings that compile the crate as for a release, and that keep evcxr offline."""
    # Cargo.toml names the dependencies whose speed matters; the rest should be quick to build.
    fast = ["delam", *(name for name in toolchain.manifest()["profile"]["test"]["package"] if name != "*")]
    unchecked = "debug-assertions = false\noverflow-checks = false\nincremental = false\n"
    profile = f'[profile.dev.package."*"]\nopt-level = 0\n{unchecked}' + "".join(
        f"\n[profile.dev.package.{name}]\nopt-level = 3\n{unchecked}" for name in fast
    )
    write(home() / ".cargo" / "config.toml", profile)
    write(home() / "evcxr.toml", '[evcxr]\noffline_mode = true\nopt_level = "0"\npreserve_vars_on_panic = true\n')


def wrapped_toolchain(slot: Path) -> Path:
    """A Rust toolchain that is the user's, but with `cargo.sh` for its cargo."""
    folder, rustc = slot / "toolchain", toolchain.program("rustc")
    (folder / "bin").mkdir(parents=True)
    (folder / "bin" / "rustc").symlink_to(rustc)
    (folder / "lib").symlink_to(Path(toolchain.rustc("--print", "sysroot")) / "lib")
    cargo = toolchain.program("cargo")
    values = {"cargo": cargo, "RUSTC": rustc, "slot": slot, "python": sys.executable, "runner": HERE}
    settings = "".join(f"{name}={shlex.quote(str(value))}\n" for name, value in values.items())
    (folder / "bin" / "cargo").write_text(f"#!/bin/sh\n{settings}{(HERE / 'cargo.sh').read_text()}")
    (folder / "bin" / "cargo").chmod(0o755)
    return folder


def copy(source: str, target: str) -> None:
    """Copy a file with its times, which cargo goes by. One that is only ever replaced whole is linked."""
    path = Path(source)
    if path.suffix in (".rlib", ".rmeta", ".so", ".dylib") or path.match("build[-_]script[-_]build*[!d]"):
        try:
            return os.link(source, target)
        except OSError:
            pass
    shutil.copy2(source, target)


def take_slot() -> tuple[Path, IO[str]]:
    """A build folder that no other kernel is using, and the lock that keeps it so."""
    for number in itertools.count(1):
        handle = (home() / f"slot-{number}.lock").open("w")
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            handle.close()
    slot = home() / f"slot-{number}"
    shutil.rmtree(slot, ignore_errors=True)
    with lock(home() / "seed.lock", shared=True):
        shutil.copytree(home() / "seed", slot, copy_function=copy)
    return slot, handle
