"""The Rust that the commands use, and what Cargo.toml and Cargo.lock say."""

import functools
import os
import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from .common import ROOT, Failure, call, output, step

EVCXR_VERSION = "0.22.0"


def manifest() -> dict[str, Any]:
    """The crate's Cargo.toml."""
    return tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))


@functools.cache
def rustc(*arguments: str) -> str:
    """What rustc says when asked about itself."""
    return output("rustc", *arguments)


def rust_version() -> tuple[int, ...]:
    """Rust's major and minor version, or nothing if it is missing."""
    found = re.match(r"rustc (\d+)\.(\d+)", rustc("--version"))
    return tuple(map(int, found.groups())) if found else ()


def tested_rust() -> tuple[int, ...]:
    """The oldest Rust that will do, which is also the one that the kernel is known to work with."""
    return tuple(map(int, manifest()["package"]["rust-version"].split(".")[:2]))


def check_rust() -> None:
    """Insist on a Rust that is new enough, and that evcxr can use."""
    if not shutil.which("cargo"):
        os.environ["PATH"] = os.environ.get("PATH", "") + os.pathsep + str(Path.home() / ".cargo" / "bin")
    found, needed = (".".join(map(str, version)) for version in (rust_version(), tested_rust()))
    if not found or not shutil.which("cargo"):
        raise Failure(
            f"Rust was not found: install Rust {needed} or newer from https://rustup.rs, "
            "or read the notebooks without it, by `scripts/run --stored`."
        )
    if rust_version() < tested_rust():
        raise Failure(f"Rust {found} is too old: install {needed} or newer with `rustup update`.")
    libraries = Path(rustc("--print", "target-libdir"))
    if not any(library.suffix in (".so", ".dylib") for library in libraries.glob("libstd-*")):
        raise Failure(
            f"this Rust has no shared standard library in {libraries}, and the kernel, evcxr, cannot work "
            "without one: install Rust from https://rustup.rs."
        )


def too_new() -> str:
    """What to do if Rust is newer than the analyser inside evcxr is known to understand."""
    tested = ".".join(map(str, tested_rust()))
    advice = (
        f"The kernel, evcxr {EVCXR_VERSION}, finds types with an analyser that may not understand a Rust newer than "
        f"{tested}. If it cannot find plain ones, run `rustup install {tested}` and set RUSTUP_TOOLCHAIN={tested}."
    )
    return advice if rust_version() > tested_rust() else ""


def ensure_component(name: str, present: bool) -> None:
    """Add a rustup component that is not `present`."""
    if present:
        return
    if not shutil.which("rustup"):
        advice = " (Debian: rust-web-src), and point RUST_SRC_PATH at its library folder" if name == "rust-src" else ""
        raise Failure(f"Rust's {name} is missing: install it with your package manager{advice}.")
    with step(f"adding Rust's {name}", "a few seconds"):
        call(f"rustup component add {name}", "rustup", "component", "add", name)


def locked_versions() -> dict[str, str]:
    """The version of each package in Cargo.lock."""
    packages = tomllib.loads((ROOT / "Cargo.lock").read_text(encoding="utf-8"))["package"]
    return {package["name"]: package["version"] for package in packages}
