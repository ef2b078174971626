"""Sets up what is missing, moves into the pinned Python environment and runs one command."""

import importlib
import os
import signal
import sys
from pathlib import Path

# Python put this package's own folder first on the path; its parent belongs there.
sys.path.pop(0)
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from runner import build, options, python_packages, toolchain
from runner.common import RUNNER, Failure


def main(command: str, arguments: list[str]) -> int:
    """Run `command`, and return its exit status."""
    # A mistyped option should not wait for the set-up.
    needs_rust = command != "run" or not options.parse(arguments).stored
    if command in ("run", "lab", "test"):
        if needs_rust:
            toolchain.check_rust()
        python = python_packages.python_environment(build.head_start if needs_rust else lambda: None)
        if python != Path(sys.executable):
            sys.stdout.flush()
            os.execv(python, [str(python), *RUNNER[1:], command, *arguments])
    module = importlib.import_module(f"runner.{command}")
    status: int = module.main(arguments)
    return status


if __name__ == "__main__":
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        sys.exit(main(sys.argv[1], sys.argv[2:]))
    except Failure as failure:
        sys.exit(f"delam: {failure}")
    except KeyboardInterrupt:
        print("\ndelam: interrupted; it is safe to run again.", file=sys.stderr)
        sys.exit(130)
