"""Other machines than this one, without their long builds."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
from conftest import ROOT, package, run
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from runner import build, build_folders, preflight, toolchain
from runner.common import Failure

PINNED = toolchain.pinned_version()


@pytest.mark.parametrize("new_layout", ["false", "true"])
def test_a_cell_finds_the_crate_under_either_of_cargos_layouts(tmp_path, new_layout):
    slot = tmp_path.resolve() / "slot"
    package(tmp_path / "delam", "delam", '[lib]\ncrate-type = ["dylib"]', code="pub fn answer() -> u8 { 42 }")
    cell = '#[unsafe(no_mangle)] pub extern "C" fn cell() -> u8 { delam::answer() }'
    package(slot, "ctx", 'delam = { path = "../delam" }\n[lib]\ncrate-type = ["cdylib"]', code=cell)
    subprocess.run(["cargo", "generate-lockfile"], cwd=slot, check=True)
    env = os.environ | build_folders.ENVIRONMENT | {"RUSTFLAGS": "-Cprefer-dynamic", "CARGO_TARGET_DIR": "target"}
    env |= {"RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT": new_layout}
    subprocess.run([build_folders.wrapped_toolchain(slot) / "bin" / "cargo", "build"], cwd=slot, env=env, check=True)
    if toolchain.version() == PINNED:
        assert (slot / "target" / "debug" / "deps").exists() == (new_layout == "false")
    moved = shutil.move(next(slot.glob("target/debug/libctx*.[sd][oy]*")), tmp_path)
    load = [sys.executable, "-c", "import ctypes, sys; sys.exit(ctypes.CDLL(sys.argv[1]).cell())", moved]
    search = dict.fromkeys(["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"], toolchain.rustc("--print", "target-libdir"))
    assert subprocess.run(load, env=os.environ | search).returncode == 42


@pytest.mark.parametrize("python", ["3.11.0", "3.12.0", "3.13.0", "3.14.0", "3.15.0"])
def test_the_pins_allow_every_python_and_each_other(python):
    listed = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "scripts" / "requirements.txt").read_text(), re.MULTILINE)
    pins = {canonicalize_name(name): version for name, version in listed}
    marks = {"python_version": python.rpartition(".")[0], "python_full_version": python, "extra": ""}
    for name in pins:
        metadata = importlib.metadata.metadata(name)
        assert python in SpecifierSet(metadata.get("Requires-Python", "")), name
        for need in map(Requirement, metadata.get_all("Requires-Dist", [])):
            if (pin := pins.get(canonicalize_name(need.name))) and (not need.marker or need.marker.evaluate(marks)):
                assert pin in need.specifier, f"{name} needs {need}"


# rustup and its stand-ins are one program. This one has the toolchains in a file, and can install if another exists.
RUSTUP = f"""#!/bin/sh
here=${{0%/*}}
case "${{0##*/}} $*" in
    "rustup toolchain list") while read -r name; do echo "$name"; done < "$here/toolchains" ;;
    "rustup toolchain install"*) echo try >> "$here/tries"
        [ -e "$here/online" ] && echo "$3-host" >> "$here/toolchains" ;;
    "rustup default") echo "stable-host (default)" ;;
    "rustc --version") case $RUSTUP_TOOLCHAIN in {PINNED}) echo "rustc {PINNED}" ;; *) echo "rustc 1.200.0" ;; esac ;;
esac
"""


@pytest.mark.parametrize(
    ("situation", "chosen", "tries"),
    [
        ("installed", PINNED, 0),
        ("online", PINNED, 1),
        ("offline", "1.200.0", 1),
        ("forbidden", "1.200.0", 0),
        ("overridden", "1.200.0", 0),
        ("no rustup", "1.200.0", 0),
    ],
)
def test_the_pinned_rust_is_used_if_it_can_be_had_and_any_other_is_named(tmp_path, situation, chosen, tries):
    (tmp_path / "rustup").write_text(RUSTUP)
    (tmp_path / "rustup").chmod(0o755)
    for name in ("rustc", "cargo"):
        os.link(tmp_path / "rustup", tmp_path / name)
    if situation == "no rustup":
        (tmp_path / "rustup").unlink()
    (tmp_path / "toolchains").write_text("stable-host\n" + f"{PINNED}-host\n" * (situation == "installed"))
    for name in (situation, "tries"):
        (tmp_path / name).touch()
    env = {"PATH": str(tmp_path), "HOME": str(tmp_path), "PYTHONPATH": str(ROOT / "scripts")}
    env |= {"forbidden": {"RUSTUP_AUTO_INSTALL": "0"}, "overridden": {"RUSTUP_TOOLCHAIN": "beta"}}.get(situation, {})
    code = "from runner.toolchain import *; choose(); print(version(), untested())"
    for _ in range(2):
        said = subprocess.check_output([sys.executable, "-Bc", code], env=env, text=True).splitlines()[-1]
        assert said.split()[0] == chosen and ("going on with your Rust 1.200.0" in said) == (chosen != PINNED)
    assert (tmp_path / "tries").read_text().count("try") == tries


@pytest.mark.parametrize(
    ("fault", "way_out"),
    [
        ("no linker", "apt install build-essential"),
        ("no rust-src", "conda: rust-src"),
        ("cache is a file", "set DELAM_CACHE"),
        ("colon in cache", "set DELAM_CACHE"),
        ("unknown feature", "can only name lazy"),
        ("no browser", "apt install chromium"),
    ],
)
def test_what_must_fail_does_so_before_anything_is_built(tmp_path, fault, way_out):
    (tmp_path / "file").touch()
    (tmp_path / "python3").symlink_to(os.path.realpath(sys.executable))
    for name in ("rustc", "cargo"):
        (tmp_path / name).symlink_to(toolchain.program(name))
    settings = {
        "no linker": {},
        "no rust-src": {"RUST_SRC_PATH": str(tmp_path / "none")},
        "cache is a file": {"DELAM_CACHE": str(tmp_path / "file" / "cache")},
        "colon in cache": {"DELAM_CACHE": str(tmp_path / "a:b")},
        "unknown feature": {"DELAM_FEATURES": "eager"},
        "no browser": {},
    }
    env = {"PATH": str(tmp_path), "HOME": str(tmp_path), "RUST_SRC_PATH": str(tmp_path)} | settings[fault]
    result = run(*["--figures", "svg"] * (fault == "no browser"), env=env)
    assert result.returncode == 1 and way_out in result.stderr and not result.stdout


def test_a_full_disk_is_named(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e9))
    with pytest.raises(Failure, match=r"1\.0 GB free"):
        preflight.check_space()


def test_a_build_that_fails_does_not_wait_for_the_other(monkeypatch):
    other_may_end, ended = threading.Event(), []

    def fail(_):
        raise Failure("on purpose")

    monkeypatch.setattr(build, "is_done", lambda: False)
    monkeypatch.setattr(build, "build_kernel", lambda _: ended.append(other_may_end.wait(60)))
    monkeypatch.setattr(build, "build_seed", fail)
    with pytest.raises(Failure, match="on purpose"):
        build.prepare()
    assert not ended
    other_may_end.set()


def test_the_lazy_api_is_built_only_for_those_who_ask(monkeypatch):
    def packages(*flags):
        return subprocess.check_output(["cargo", "tree", "--locked", "--edges=normal", *flags], cwd=ROOT, text=True)

    assert "polars-lazy" not in packages() and "polars-lazy" in packages("--features=lazy")
    monkeypatch.delenv("DELAM_FEATURES", raising=False)
    usual = build_folders.home.__wrapped__()
    monkeypatch.setenv("DELAM_FEATURES", "lazy")
    assert build_folders.home.__wrapped__() != usual
