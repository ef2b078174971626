"""Starts evcxr in a build folder of its own, and sees that it never outlives whoever asked for it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from . import build, build_folders, toolchain
from .common import follow_parent


def main(arguments: list[str]) -> int:
    """Run the kernel. `arguments` are its connection file, and the file that names its working folder."""
    follow_parent()
    slot, _lock = build_folders.take_slot()
    wrapped = build_folders.wrapped_toolchain(slot)
    # evcxr moves each cell's library, which breaks its path to Rust's own. rustc.sh sees to the crate's.
    search = "DYLD_FALLBACK_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    libraries = [toolchain.rustc("--print", "target-libdir"), os.environ.get(search)]
    env = os.environ | build_folders.ENVIRONMENT
    env |= {
        search: os.pathsep.join(filter(None, libraries)),
        "DELAM_FOLDER": arguments[1],
        # For `Export::save`, which has this runner draw a figure.
        "DELAM_PYTHON": sys.executable,
        "DELAM_RUNNER": str(build_folders.HERE),
        "EVCXR_TMPDIR": str(slot),
        # The user's own evcxr and Jupyter settings are neither read nor written.
        "EVCXR_CONFIG_DIR": str(build_folders.home()),
        "JUPYTER_PATH": str(slot / "none"),
        # With rustup the first finds the toolchain, and without it the second.
        "RUSTUP_TOOLCHAIN": str(wrapped),
        "PATH": os.pathsep.join([str(wrapped / "bin"), *os.get_exec_path()]),
    }
    try:
        return subprocess.call([build.kernel(), "--control_file", Path(arguments[0])], env=env, cwd=slot)
    finally:
        os.killpg(0, signal.SIGKILL)  # whatever the kernel left behind, and this process
