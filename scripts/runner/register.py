"""scripts/register-kernel: make the kernel known to VS Code, papermill and any other Jupyter."""

import shutil
from pathlib import Path

from jupyter_core.paths import jupyter_data_dir

from . import build, kernel_spec, options
from .common import Failure, say


def main(arguments: list[str]) -> int:
    """Finish the set-up and describe the kernel to Jupyter, or remove that description."""
    chosen = options.parse_registration(arguments)
    data = chosen.prefix.resolve() / "share" / "jupyter" if chosen.prefix else Path(jupyter_data_dir())
    folder = kernel_spec.folder(data)
    try:
        if chosen.remove:
            shutil.rmtree(folder)
            say(f"removed {folder}")
            return 0
        kernel_spec.install(data)
    except OSError as error:
        raise Failure(f"{folder} cannot be {'removed' if chosen.remove else 'written'}: {error.strerror}.") from error
    build.prepare()
    say(f"the kernel {kernel_spec.NAME!r} is registered, in {folder}")
    return 0
