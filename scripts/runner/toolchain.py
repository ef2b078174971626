"""The Rust that the commands use, and what Cargo.toml and Cargo.lock say."""

import functools
import os
import re
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from .common import CACHE, ROOT, Failure, call, output, step, write

EVCXR_VERSION = "0.22.0"

# rustup is asked from outside the clone, where rust-toolchain.toml cannot set it downloading.
OUTSIDE = Path("/")


def read_toml(name: str) -> dict[str, Any]:
    """One of the clone's TOML files."""
    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def manifest() -> dict[str, Any]:
    """The crate's Cargo.toml."""
    return read_toml("Cargo.toml")


def locked_versions() -> dict[str, str]:
    """The version of each package in Cargo.lock."""
    return {package["name"]: package["version"] for package in read_toml("Cargo.lock")["package"]}


def pinned_version() -> str:
    """The Rust that the project is tested with."""
    return str(read_toml("rust-toolchain.toml")["toolchain"]["channel"])


def cargo_home() -> Path:
    """Where cargo keeps its downloads and the programs that it installs."""
    return Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo")


@functools.cache
def rustc(*arguments: str) -> str:
    """What the chosen rustc says when asked about itself."""
    return output("rustc", *arguments)


def version() -> str:
    """The chosen Rust's version, or nothing if there is none."""
    found = re.match(r"rustc (\d+\.\d+\S*)", rustc("--version"))
    return found[1] if found else ""


def program(name: str) -> str:
    """The path of one of the chosen Rust's programs, behind any stand-in of rustup's."""
    own = Path(rustc("--print", "sysroot"), "bin", name)
    return str(own) if own.exists() else shutil.which(name) or name


def is_managed_by_rustup() -> bool:
    """Whether the `rustc` on the path is rustup's stand-in, and not a distribution's or conda's own."""
    compiler, rustup = shutil.which("rustc"), shutil.which("rustup")
    return bool(compiler and rustup and os.path.samefile(compiler, rustup))


def rustup_toolchain() -> str:
    """The pinned toolchain if rustup has it or can get it, and otherwise the user's default one."""
    pinned = pinned_version()

    def is_installed() -> bool:
        names = output("rustup", "toolchain", "list", folder=OUTSIDE).split()
        return any(name.startswith(f"{pinned}-") for name in names)

    # The download is tried once, so that later runs need no network.
    tried = CACHE / f"rust-{pinned}-unavailable"
    if not is_installed() and not tried.exists() and os.environ.get("RUSTUP_AUTO_INSTALL") != "0":
        try:
            with step(f"getting Rust {pinned} from rustup", "about a minute, once"):
                call("rustup", "rustup", "toolchain", "install", pinned, "--profile=minimal", "--no-self-update")
        except Failure:
            with suppress(OSError):
                write(tried, "")
    return pinned if is_installed() else output("rustup", "default", folder=OUTSIDE).partition(" ")[0]


def choose() -> None:
    """Settle on one Rust for this process and all that it starts, in whatever folder, and insist that it will do."""
    if not shutil.which("cargo"):
        os.environ["PATH"] = os.environ.get("PATH", "") + os.pathsep + str(cargo_home() / "bin")
    if is_managed_by_rustup() and not os.environ.get("RUSTUP_TOOLCHAIN"):
        os.environ["RUSTUP_TOOLCHAIN"] = rustup_toolchain()
    needed = manifest()["package"]["rust-version"]
    if not version() or not shutil.which("cargo"):
        raise Failure(
            f"Rust was not found: install Rust {needed} or newer from https://rustup.rs, "
            "or read the notebooks without it, by `scripts/run --stored`."
        )
    found = version().split(".")[:2]
    if list(map(int, found)) < list(map(int, needed.split("."))):
        raise Failure(f"Rust {'.'.join(found)} is too old: {how_to_get_pinned()}.")


def how_to_get_pinned() -> str:
    """What the user can do to have the tested Rust."""
    if is_managed_by_rustup():
        return f"run `rustup toolchain install {pinned_version()}`, and leave RUSTUP_TOOLCHAIN unset"
    return "install rustup from https://rustup.rs, and put it first on the path"


def untested() -> str:
    """What to tell a user whose Rust is not the pinned one, or else nothing."""
    if version() == pinned_version():
        return ""
    return (
        f"going on with your Rust {version()}, though the project is tested with {pinned_version()}. "
        f"If the kernel cannot find plain types, {how_to_get_pinned()}."
    )


def ensure_component(name: str, present: bool) -> None:
    """Add a component of Rust that is not `present`, or say how to."""
    if present:
        return
    if not is_managed_by_rustup():
        packages = " (conda: rust-src; Debian: rust-web-src), or point RUST_SRC_PATH at its library folder"
        advice = packages if name == "rust-src" else ""
        raise Failure(f"Rust's {name} is missing: install it from where your Rust came{advice}.")
    with step(f"adding Rust's {name}", "a few seconds"):
        call(f"rustup component add {name}", "rustup", "component", "add", name)
