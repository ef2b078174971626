"""scripts/lab: JupyterLab, with the Rust kernel made ready beside it."""

import json
import os
import sys

from . import build, kernel_spec
from .common import CACHE, NOTEBOOKS, ROOT, digest, say, write

# Kernels kept ready: one for the notebook that is opened next, and one for its restart.
SPARES = 2

SERVER_CONFIG = f"""import sys
sys.dont_write_bytecode = True
sys.path.append({str(ROOT / "scripts")!r})
c.HTMLExporter.filters = {{"clean_html": "runner.html_export.clean_html"}}
"""

# The user can change these in JupyterLab's settings.
DEFAULTS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    # The analyser may need more than the usual second for a type that is new to it.
    "@jupyterlab/completer-extension:manager": {"providerTimeout": 10_000},
    # A notebook that names the kernel as earlier releases did is then opened without a question.
    "@jupyterlab/notebook-extension:tracker": {"codeCellConfig": {"lineWrap": True}, "autoStartDefaultKernel": True},
}


def main(arguments: list[str]) -> int:
    """Become JupyterLab, on the loopback address with its token on, and with settings of its own."""
    home = CACHE / "settings" / digest(str(ROOT)) / "jupyter"
    # Earlier releases called the kernel "rust". That name is not listed, but still starts it.
    for name in (kernel_spec.NAME, "rust"):
        kernel_spec.install(home, name)
    write(home / "config" / "labconfig" / "default_setting_overrides.json", json.dumps(DEFAULTS, indent=1))
    if not build.is_done():
        say("the Rust kernel is still being built. You can read the notebooks now, and cells will run once it is")
    write(home / "config" / "jupyter_server_config.py", SERVER_CONFIG)
    env = os.environ | {
        "DELAM_KERNEL_SERVER": kernel_spec.start_server(SPARES),
        "JUPYTER_PATH": str(home),
        "JUPYTER_DATA_DIR": str(home),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
    }
    settings = {
        "ServerApp.ip": "127.0.0.1",
        "MappingKernelManager.default_kernel_name": kernel_spec.NAME,
        "KernelSpecManager.allowed_kernelspecs": kernel_spec.NAME,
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
