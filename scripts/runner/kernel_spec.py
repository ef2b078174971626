"""How Jupyter is told to start the kernel, and how the server behind that is started."""

import json
import os
import tempfile
from pathlib import Path

from . import build_folders
from .common import CACHE, RUNNER, start, write

# Not "rust", which is the name of evcxr's own kernel: a user may have both.
NAME = "delam"

# What decides which Rust is used, and how the crate is built. An editor may start the kernel with none of it.
SETTINGS = (
    "PATH",
    "CARGO_HOME",
    "RUSTUP_HOME",
    "RUSTUP_TOOLCHAIN",
    "RUST_SRC_PATH",
    "DELAM_FEATURES",
    "DELAM_CHROMIUM",
)


def folder(data: Path, name: str = NAME) -> Path:
    """Where the kernel is described, under one of Jupyter's `data` folders."""
    return data / "kernels" / name


def install(data: Path, name: str = NAME) -> None:
    """Describe the kernel under one of Jupyter's `data` folders."""
    env = {key: os.environ[key] for key in SETTINGS if key in os.environ} | build_folders.layout_settings()
    # IPython warns, and takes a temporary folder, if it has to make more than one level of its own.
    ipython = CACHE / "settings" / "ipython"
    ipython.mkdir(parents=True, exist_ok=True)
    env |= {"DELAM_CACHE": str(CACHE), "IPYTHONDIR": str(ipython)}
    spec = {"argv": [*RUNNER, "kernel", "{connection_file}"], "display_name": "Rust (delam)", "language": "rust"}
    write(folder(data, name) / "kernel.json", json.dumps(spec | {"env": env}, indent=1))


def start_server(spares: int) -> str:
    """Start a kernel server that lives as long as this process, and return the path of its socket."""
    # Only this user can enter the folder, and so reach the socket.
    socket = str(Path(tempfile.mkdtemp(prefix="delam-")) / "socket")
    start("kernel_server", socket, str(spares))
    return socket
