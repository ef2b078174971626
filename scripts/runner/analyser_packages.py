"""Runs `cargo metadata` for the kernel's analyser, and leaves out the packages that it need not read.

The analyser finds the type of each variable, and first reads every package that it is told of. Most
of that time would go on packages whose types no notebook meets. cargo.sh runs this file by itself.
"""

import json
import re
import subprocess
import sys
from typing import Any

# The crate, what its prelude exports, and the packages whose types and traits their calls are made of.
SHOWN = re.compile(r"delam.*|polars.*|ndarray|statrs|plotly|num-.*|either|indexmap|serde(_core|_json)?|rand(_core)?")


def narrowed(metadata: Any) -> Any:
    """`metadata` with only the packages in SHOWN, and all that any other dependency of the notebook uses."""
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    names = {package["id"]: package["name"] for package in metadata["packages"]}
    kept, waiting = set(), [metadata["resolve"]["root"]]
    while waiting:
        if (package := waiting.pop()) not in kept and names[package] != "delam-library":
            kept.add(package)
            waiting += nodes[package]["dependencies"]
    kept |= {package for package in nodes if SHOWN.fullmatch(names[package])}
    metadata["packages"] = [package for package in metadata["packages"] if package["id"] in kept]
    metadata["resolve"]["nodes"] = [node for node in nodes.values() if node["id"] in kept]
    for node in metadata["resolve"]["nodes"]:
        node["dependencies"] = [package for package in node["dependencies"] if package in kept]
        node["deps"] = [edge for edge in node["deps"] if edge["pkg"] in kept]
    return metadata


if __name__ == "__main__":
    done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=False)
    if done.returncode == 0:
        found = json.loads(done.stdout)
        print(json.dumps(narrowed(found) if found["resolve"] else found))
    sys.exit(done.returncode)
