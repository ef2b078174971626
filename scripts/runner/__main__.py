"""Sets up what is missing, moves into the pinned Python environment and runs one command."""

import importlib
import os
import signal
import sys
from pathlib import Path

# Python put this package's own folder first on the path; its parent belongs there.
sys.path.pop(0)
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from runner import build, options, preflight, python_packages
from runner.common import RUNNER, Failure

# The commands that users start. The others are started by these, once the set-up is under way.
USERS_COMMANDS = ("run", "lab", "test", "register")


def set_up(command: str, arguments: list[str]) -> None:
    """Refuse what cannot work, begin the builds, and become the Python that has the pinned packages."""
    needs_rust, needs_browser = True, command == "test"
    if command == "run":
        chosen = options.parse(arguments)
        needs_rust, needs_browser = not chosen.stored, chosen.pdf or chosen.refresh or chosen.figures
    elif command == "register":
        needs_rust = not options.parse_registration(arguments).remove
    if needs_browser:
        preflight.find_browser()
    if needs_rust:
        preflight.check_rust()
    python = python_packages.environment(build.head_start if needs_rust else lambda: None)
    if python != Path(sys.executable):
        sys.stdout.flush()
        os.execve(python, [str(python), *RUNNER[1:], command, *arguments], os.environ | {"DELAM_SET_UP": "1"})


def main(command: str, arguments: list[str]) -> int:
    """Run `command`, and return its exit status."""
    if command in USERS_COMMANDS and not os.environ.pop("DELAM_SET_UP", ""):
        set_up(command, arguments)
    status: int = importlib.import_module(f"runner.{command}").main(arguments)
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
