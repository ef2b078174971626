"""The set-up's parts, without its long builds."""

import json
import os
import subprocess

import pytest
from conftest import package
from runner import analyser_packages, build, build_folders, toolchain
from runner.common import Failure


@pytest.mark.parametrize(("version", "taken"), [(toolchain.EVCXR_VERSION, True), ("0.21.1", False)])
def test_the_users_own_kernel_is_taken_if_its_version_is_right(tmp_path, monkeypatch, version, taken):
    own = tmp_path / "evcxr_jupyter"
    own.write_bytes(build.kernel().read_bytes().replace(toolchain.EVCXR_VERSION.encode(), version.encode()))
    own.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert (build.kernel.__wrapped__() == own) == taken


def test_a_newer_download_does_not_change_what_a_kernel_builds(tmp_path):
    slot, uses = tmp_path.resolve() / "slot", 'delam = { path = "../delam" }'
    (tmp_path / ".cargo").mkdir()
    sources = '[source.crates-io]\nreplace-with = "here"\n[source.here]\ndirectory = "downloads"\n'
    (tmp_path / ".cargo" / "config.toml").write_text(sources)
    package(tmp_path / "downloads" / "old", "leaf")
    package(tmp_path / "delam", "delam", 'leaf = "1"')
    package(slot, "ctx", uses)
    subprocess.run(["cargo", "generate-lockfile"], cwd=slot, check=True)
    (slot / "pinned.lock").write_bytes((slot / "Cargo.lock").read_bytes())
    package(tmp_path / "downloads" / "new", "leaf", version="1.0.1")

    def leaf(cargo):
        for dependencies in ("", uses):  # as evcxr does when it starts
            package(slot, "ctx", dependencies)
            found = json.loads(subprocess.check_output([cargo, "metadata", "--format-version=1"], cwd=slot))
        return next(entry["version"] for entry in found["packages"] if entry["name"] == "leaf")

    assert (leaf("cargo"), leaf(build_folders.wrapped_toolchain(slot) / "bin" / "cargo")) == ("1.0.1", "1.0.0")


def test_the_analyser_is_shown_all_of_a_users_own_dependency_but_not_of_the_crate():
    uses = {"ctx": ["delam-library", "mine"], "delam-library": ["delam"], "delam": ["pulp", "libc", "polars"]}
    uses |= {"mine": ["libc"], "pulp": [], "libc": [], "polars": []}
    nodes = [{"id": name, "dependencies": used, "deps": [{"pkg": n} for n in used]} for name, used in uses.items()]
    packages = [{"id": name, "name": name} for name in uses]
    shown = analyser_packages.narrowed({"packages": packages, "resolve": {"root": "ctx", "nodes": nodes}})
    assert "pulp" not in json.dumps(shown) and len(shown["packages"]) == len(uses) - 1


def test_a_build_says_how_far_it_has_come_and_why_it_failed(tmp_path, monkeypatch, capsys):
    package(tmp_path, "slow")
    (tmp_path / "build.rs").write_text("fn main() { std::thread::sleep(std::time::Duration::from_secs(2)) }")
    (tmp_path / "src" / "lib.rs").write_text('compile_error!("on purpose");')
    monkeypatch.setattr(build, "SECONDS_A_LINE", 0)
    with pytest.raises(Failure, match="on purpose"):
        build.cargo("trying", "a moment", "build", folder=tmp_path)
    assert "trying: 1 of 3 steps" in capsys.readouterr().out and "trying" not in "".join(build.progress())
