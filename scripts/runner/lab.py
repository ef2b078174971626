"""scripts/lab: JupyterLab, with the Rust kernel made ready beside it."""

import json
import os
import sys
import tempfile
from pathlib import Path

from . import build
from .common import CACHE, NOTEBOOKS, ROOT, RUNNER, digest, say, start, write

# The user can change these in JupyterLab's settings.
DEFAULTS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    # The analyser may need more than the usual second for a type that is new to it.
    "@jupyterlab/completer-extension:manager": {"providerTimeout": 10_000},
    "@jupyterlab/notebook-extension:tracker": {"codeCellConfig": {"lineWrap": True}},
}


def main(arguments: list[str]) -> int:
    """Become JupyterLab, on the loopback address with its token on, and with settings of its own."""
    home = CACHE / "settings" / digest(str(ROOT)) / "jupyter"
    spec = {"argv": [*RUNNER, "kernel", "{connection_file}"], "display_name": "Rust", "language": "rust"}
    write(home / "kernels" / "rust" / "kernel.json", json.dumps(spec, indent=1))
    write(home / "config" / "labconfig" / "default_setting_overrides.json", json.dumps(DEFAULTS, indent=1))
    if not build.is_done():
        say("the Rust kernel is still being built. You can read the notebooks now, and cells will run once it is")
    # Only this user can enter the folder, and so reach the socket.
    socket = Path(tempfile.mkdtemp(prefix="delam-")) / "kernel_server"
    start("kernel_server", socket)
    env = os.environ | {
        "DELAM_KERNEL_SERVER": str(socket),
        "JUPYTER_PATH": str(home),
        "JUPYTER_DATA_DIR": str(home),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "IPYTHONDIR": str(home / "ipython"),
    }
    settings = {
        "ServerApp.ip": "127.0.0.1",
        "MappingKernelManager.default_kernel_name": "rust",
        "KernelSpecManager.allowed_kernelspecs": "rust",
        # These three would ask the network for news, updates and extensions.
        "LabApp.news_url": "",
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",
    }
    flags = [f"--{name}={value}" for name, value in settings.items()]
    if os.geteuid() == 0:
        flags.append("--allow-root")
    say("starting JupyterLab; stop it with Ctrl-C")
    # A folder or notebook among the arguments is found from where the user is.
    if not any(not argument.startswith("-") and os.path.exists(argument) for argument in arguments):
        os.chdir(NOTEBOOKS)
    os.execve(sys.executable, [sys.executable, "-m", "jupyterlab", *flags, *arguments], env)
