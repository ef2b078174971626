"""What can be known to fail is tried here, before the long builds. Each failure says the way out."""

import functools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import build, build_folders, toolchain
from .common import CACHE, Failure, call, say

# Measured on Linux: 1.4 GB for the builds at their peak, 0.6 for the Python packages and 0.8 for cargo's
# downloads. The rest is a margin.
GIGABYTES_NEEDED = 4

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
MAC_BROWSER = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


def find_browser() -> str:
    """Chromium's path."""
    chosen = os.environ.get("DELAM_CHROMIUM")
    for name in [chosen] if chosen else [*BROWSERS, MAC_BROWSER]:
        if path := shutil.which(name):
            return path
    raise Failure(
        "PDF and pictures need Chromium: install it (Debian: apt install chromium; macOS: brew install "
        "--cask google-chrome), or set DELAM_CHROMIUM to its path."
    )


def check_rust() -> None:
    """Insist that the kernel can be built and run with the Rust that is chosen."""
    toolchain.choose()
    libraries = Path(toolchain.rustc("--print", "target-libdir"))
    if not any(library.suffix in (".so", ".dylib") for library in libraries.glob("libstd-*")):
        raise Failure(
            f"this Rust has no shared standard library in {libraries}, and the kernel, evcxr, cannot work "
            "without one: install Rust from https://rustup.rs."
        )
    source = Path(toolchain.rustc("--print", "sysroot"), "lib", "rustlib", "src", "rust", "library")
    toolchain.ensure_component("rust-src", Path(os.environ.get("RUST_SRC_PATH") or source).is_dir())
    check_cache()
    if not build.is_done():
        check_linker()
    if not build.kernel().exists() or not (build_folders.home() / "seed").exists():
        check_space()
    if toolchain.untested():
        say(toolchain.untested())


@functools.cache
def check_cache() -> None:
    """Insist on a cache that can be written, and named in a search path."""
    if os.pathsep in str(CACHE):
        raise Failure(f"the cache, {CACHE}, has {os.pathsep!r} in its path: set DELAM_CACHE to another folder.")
    try:
        CACHE.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=CACHE).close()
    except OSError as error:
        raise Failure(f"{CACHE} cannot be written ({error.strerror}): set DELAM_CACHE to another folder.") from error


def check_space() -> None:
    """Insist on room for the first set-up."""
    free = shutil.disk_usage(CACHE).free / 1e9
    if free < GIGABYTES_NEEDED:
        raise Failure(
            f"the set-up needs {GIGABYTES_NEEDED} GB, and {CACHE} has {free:.1f} GB free: "
            "make room, or set DELAM_CACHE to another folder."
        )


def check_linker() -> None:
    """Build and run the smallest program, where the kernel's will be."""
    with tempfile.TemporaryDirectory(dir=build_folders.home()) as folder:
        source, program = Path(folder, "main.rs"), Path(folder, "main")
        source.write_text("fn main() {}")
        try:
            call("linking a first program", "rustc", source, "-o", program)
        except Failure as failure:
            advice = "Debian: apt install build-essential; macOS: xcode-select --install"
            raise Failure(f"{failure}\nRust needs a C compiler as its linker: install one ({advice}).") from failure
        try:
            subprocess.run([program], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise Failure(f"programs in {folder} cannot be run ({error}): set DELAM_CACHE elsewhere.") from error
