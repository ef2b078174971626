"""What is sent to evcxr for a cell, and what is sent before the first.

evcxr itself runs in its build folder, so that it can be started before its notebook is known. So
those of its commands that take a path are pointed at the notebook's folder here.
"""

import json
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import build_folders
from .common import Failure

# The item is compiled into every cell, and runs as the cell is loaded. evcxr learns that `?` is wanted
# from a compile error. If that is on a cell's last line it also concludes that the value has no rich
# display, so let it learn beforehand.
PRELUDE = """#[used]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_os = "macos"), unsafe(link_section = ".init_array"))]
static _BEFORE_CELL: extern "C" fn() = delam::_before_cell;
Ok::<(), std::fmt::Error>(())?;
"""

# evcxr looks for its own commands, and the shell's, among the comments at the top of a cell.
COMMANDS = re.compile(r"(?:(?:!.*| *:.*|//.*|[ \t\r]*)(?:\n|\Z))*")
ANY_VERSION = '"*"'
PATH = re.compile(r'(path *= *)("(?:[^"\\]|\\.)*")')


def opening() -> str:
    """What gives an empty kernel the crate."""
    return f":dep delam = {build_folders.library()}\n{PRELUDE}"


def split(code: str) -> tuple[str, str]:
    """The lines at the top of a cell that may hold commands, and the Rust after them."""
    found = COMMANDS.match(code)
    end = found.end() if found else 0
    return code[:end], code[end:]


def commands(head: str) -> list[str]:
    """evcxr's own commands among the lines at the top of a cell."""
    return [line.strip() for line in head.splitlines() if line.lstrip().startswith(":")]


@dataclass
class Replay:
    """What gives a new kernel all that an old one had, but for its variables."""

    commands: list[str] = field(default_factory=list)
    definitions: list[str] = field(default_factory=list)

    def record(self, commands: list[str], definitions: list[str]) -> None:
        """Take note of a cell that compiled."""
        if ":clear" in commands:
            self.commands, self.definitions = [], []
        self.commands += [command for command in commands if command != ":clear"]
        self.definitions += definitions

    def as_cell(self) -> str:
        """All of it, as one cell."""
        return "\n".join([*self.commands, *self.definitions])


def dependency(arguments: str, folder: Path) -> tuple[str, Path | None]:
    """The `:dep` command with these arguments, and the folder of the crate if it names another delam."""
    name, _, source = (part.strip() for part in arguments.partition("="))
    if name.startswith((".", "/")):
        return f":dep {folder / name}", None
    found = PATH.search(source)
    place = (folder / json.loads(found[2])).resolve() if found else None
    if found:
        source = source.replace(found[0], found[1] + json.dumps(str(place), ensure_ascii=False))
    if name == "delam":
        return f":dep delam = {build_folders.library(source or ANY_VERSION)}", place
    return f":dep {name} = {source}" if source else f":dep {name}", None


def translate(head: str, rust: str, folder: Path) -> tuple[list[str], list[Path]]:
    """The code to send, in parts, and the folders of any other delam that it loads."""
    parts: list[str] = []
    lines: list[str] = []
    crates: list[Path] = []
    for line in head.split("\n"):
        command, _, arguments = line.strip().partition(" ")
        if line.startswith("!"):
            lines.append(f'!cd "$(cat "$DELAM_FOLDER")" || exit; {line.lstrip("!")}')
        elif command == ":dep" and arguments:
            rewritten, crate = dependency(arguments, folder)
            lines.append(rewritten)
            crates += filter(None, [crate])
        elif command == ":clear":
            parts.append("\n".join([*lines, line, opening()]))
            lines = [""] * (len(lines) + 1)
        else:
            lines.append(line)
    return [*parts, "\n".join(lines) + rust], crates


def inline(value: Any) -> str:
    """A TOML value on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def from_settings(folder: Path) -> str:
    """The cell that adds the dependencies and the prelude of an evcxr.toml in `folder`, or nothing."""
    path = folder / "evcxr.toml"
    if not path.is_file():
        return ""
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8"))
        own = settings.get("evcxr", {})
        wanted = [f":dep {name} = {inline(source)}" for name, source in settings.get("dependencies", {}).items()]
        offline = [f":offline {int(own.get('offline_mode', False))}"] if wanted else []
        level = [f":opt {own['opt_level']}"] if "opt_level" in own else []
        return "\n".join([*offline, *level, *wanted, own.get("prelude", "")])
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise Failure(f"{path} cannot be read: {error}") from error
