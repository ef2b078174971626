"""The crate as others get it: from the archive that `cargo package` builds, and from a git URL."""

import json
import os
import subprocess
import tarfile

import pytest
from conftest import FIGURE, ROOT, SOLVE, run, write_notebook

PROGRAM = f"""use delam::{{Bar, Curve, Problem, Section, Soliton, SpectralElement}};
fn main() -> delam::Result<()> {{
{SOLVE}println!("{{}}", solution.profile().lead().strain);
Ok(())
}}
"""


@pytest.fixture(scope="module")
def sources(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    subprocess.run(["cargo", "package", "--no-verify", "--locked", "--target-dir", folder], cwd=clone, check=True)
    with tarfile.open(next(folder.glob("package/*.crate"))) as archive:
        archive.extractall(folder / "unpacked")
    unpacked = next((folder / "unpacked").iterdir())
    return {"archive": f"path = {json.dumps(str(unpacked))}", "git": f"git = {json.dumps(clone.as_uri())}"}


@pytest.mark.parametrize("kind", ["archive", "git"])
def test_a_new_project_solves_a_case(sources, kind, tmp_path):
    manifest = '[package]\nname = "user"\nedition = "2024"\n[dependencies]\n'
    (tmp_path / "Cargo.toml").write_text(f"{manifest}delam = {{ {sources[kind]}, default-features = false }}\n")
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "main.rs").write_text(PROGRAM)
    env = os.environ | {"CARGO_TARGET_DIR": str(ROOT / "target" / "outside")}
    assert -0.3 < float(subprocess.check_output(["cargo", "run", "-q"], cwd=tmp_path, env=env)) < -0.25
    assert "polars" not in (tmp_path / "Cargo.lock").read_text()


def test_a_notebook_elsewhere_solves_and_draws_it(sources, tmp_path):
    # Each notebook compiles its own copy of the crate, and optimising that would take minutes.
    unoptimised = tmp_path / "unoptimised"
    unoptimised.write_text('#!/bin/sh\nexec "$@" -Copt-level=0\n')
    unoptimised.chmod(0o755)
    settings = f":offline 0\n:build_env RUSTC_WRAPPER={unoptimised}"
    paths = [
        write_notebook(tmp_path / f"{kind}.ipynb", f"{settings}\n:dep delam = {{ {source} }}", FIGURE)
        for kind, source in sources.items()
    ]
    result = run(*paths, "--output", tmp_path, "--timeout", "1800")
    assert result.returncode == 0, result.stderr
    assert all('"name":"simulated, t = 60"' in path.with_suffix(".html").read_text() for path in paths)
