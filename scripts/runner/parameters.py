"""Values from the command line, written into a notebook's parameter cell as Rust literals.

A parameter is a line such as `let n: u32 = 3;` in a cell tagged `parameters`. A value is parsed as
that type and written anew, so nothing that the user typed reaches the compiler as code. A list, such as
`let x: &[f64] = &[0.5];`, takes any number of values.
"""

import glob
import math
import re
from pathlib import Path
from typing import Any

from .common import Failure
from .notebook import code_cells, tagged

DECLARATION = re.compile(
    r"^(?P<head>[ \t]*let (?:mut )?(?P<name>\w+) *: *(?P<type>[ui](?:8|16|32|64|size)|f64|bool|&str|&\[(?:f64|&str)\])"
    r' *= *)(?:"(?:[^"\\\n]|\\.)*"|[^;"\n])+;',
    re.MULTILINE,
)


def cells(notebook: Any) -> list[Any]:
    """The code cells that are tagged `parameters`."""
    return [cell for _, cell in code_cells(notebook) if tagged(cell, "parameters")]


def names(notebook: Any) -> list[str]:
    """The parameters that a notebook declares."""
    return [found["name"] for cell in cells(notebook) for found in DECLARATION.finditer(cell.source)]


def is_file(name: str) -> bool:
    """Whether the parameter of this `name` is a path."""
    return name == "file" or name.endswith("_file")


def matching(pattern: str) -> list[str]:
    """The files that a `pattern` such as shot-*.csv names, with 2 before 10. A file's own name is no pattern."""
    found = [] if Path(pattern).is_file() else glob.glob(pattern)
    padded = {path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path) for path in found}
    return sorted(found, key=padded.__getitem__) or [pattern]


def expression(name: str, kind: str, values: list[str]) -> str:
    """All the `values` of one parameter as Rust. An empty value adds nothing to a list."""
    if not kind.startswith("&["):
        if len(values) > 1:
            raise Failure(f"--set takes NAME=VALUE once for each name but a list's, and {name!r} is no list.")
        return literal(name, kind, values[0])
    items = [item for value in values if value for item in (matching(value) if is_file(name) else [value])]
    return f"&[{', '.join(literal(name, kind[2:-1], item) for item in items)}]"


def literal(name: str, kind: str, value: str) -> str:
    """`value` as a Rust literal of type `kind`."""
    if kind == "&str":
        # The kernel works in the notebook's folder, but the user means a path from their own.
        if value and is_file(name):
            if not Path(value).is_file():
                raise Failure(f"{name} = {value!r} is not allowed: there is no such file.")
            value = str(Path(value).resolve())
        if any("\ud800" <= character <= "\udfff" for character in value):
            raise Failure(f"{name} = {value!r} is not allowed: it must be valid Unicode.")
        plain = (c if c.isalnum() or c in " _-.,/()" else f"\\u{{{ord(c):x}}}" for c in value)
        return f'"{"".join(plain)}"'
    if kind == "bool":
        if value in ("true", "false"):
            return value
        allowed = "true or false"
    elif kind == "f64":
        if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value, re.ASCII) and math.isfinite(float(value)):
            return repr(float(value))
        allowed = "a finite number"
    else:
        bits = 64 if kind.endswith("size") else int(kind[1:])
        low, high = (0, 2**bits - 1) if kind[0] == "u" else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
        if re.fullmatch(r"[+-]?\d{1,20}", value, re.ASCII) and low <= int(value) <= high:
            return str(int(value))
        allowed = f"a whole number from {low} to {high}"
    raise Failure(f"{name} = {value!r} is not allowed: it must be {allowed}.")


def apply(notebook: Any, values: dict[str, list[str]]) -> dict[str, list[str]]:
    """Set those of `values` that the notebook declares, and return them."""

    def replace(found: re.Match[str]) -> str:
        name = found["name"]
        return f"{found['head']}{expression(name, found['type'], values[name])};" if name in values else found[0]

    for cell in cells(notebook):
        cell.source = DECLARATION.sub(replace, cell.source)
    return {name: values[name] for name in names(notebook) if name in values}


def limit(notebook: Any, values: dict[str, list[str]]) -> str:
    """A sentence on how little `values` reach, if the notebook shows results before it declares them."""
    before, heading = False, ""
    for number, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == "markdown":
            heading = (re.findall(r"^## +(.+)", cell.source, re.MULTILINE) or [heading])[-1]
        elif tagged(cell, "parameters"):
            if any(found["name"] in values for found in DECLARATION.finditer(cell.source)):
                place = f"cell {number}, under “{heading}”" if heading else f"cell {number}"
                return f"The parameters change only what follows {place}; all before it is as usual." if before else ""
        elif cell.cell_type == "code":
            before = True
    return ""
