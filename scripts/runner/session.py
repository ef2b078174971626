"""One running kernel, and the cells sent to it."""

import os
import queue
import re
import signal
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any, ClassVar

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.connect import write_connection_file

from . import build_folders, cell_commands, declarations, toolchain
from .common import ROOT, Failure, start, write

Output = dict[str, Any]

ANSI = re.compile(r"\x1b\[[0-9;]*m")
# A panic's place in the code that evcxr wrote for a cell, and Rust's note after it, are of no use to a reader.
PANIC = re.compile(r"thread .* panicked at src/lib.rs:.*\n")
BACKTRACE_NOTE = re.compile(r"note: run with `RUST_BACKTRACE.*")

# library.rs ends each cell with this line on both streams, and with an output of this kind.
LAST_LINE = "DELAM_END_OF_CELL\n"
STATUS = "application/x-delam-status"

# The kernel's own preparations may have to compile the crate.
SET_UP_TIMEOUT = 3600

# What the compiler says to polars' lazy API, where that is not built.
LACKS_LAZY = re.compile(r"(no method named|cannot find \w+|undeclared type) `(lazy|col|lit|LazyFrame)`")


class Outcome(Enum):
    """How far a cell got."""

    NOT_COMPILED = auto()
    STOPPED = auto()
    FINISHED = auto()


class Interrupted(Failure):
    """An interrupt, which ends the kernel.

    evcxr's own would lose the variables too, but would not stop a build or a shell command, and if it came
    between two cells it would fail the second.
    """

    def __init__(self) -> None:
        super().__init__(
            "the cell was interrupted. All variables are gone, though functions and imports are kept: "
            "run the cells above again (in JupyterLab, Run > Run All Above Selected Cell)."
        )


@dataclass
class Frontend:
    """Whoever waits for a cell: they are shown its outputs, and may interrupt it or answer it."""

    show: Callable[[Output], None]
    interrupts: Callable[[], bool] = lambda: False
    answer: Callable[[dict[str, Any]], str] | None = None


class Session:
    """A kernel that has the crate. `enter` gives it a notebook, and `clear` readies it for another."""

    running: ClassVar[set["Session"]] = set()
    closing: ClassVar[bool] = False

    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="delam-")
        connection, self.log, self.place = (Path(self.scratch.name, name) for name in ("ports", "log", "folder"))
        self.move(Path("/"))
        # The state of the source that is loaded, for each delam in the kernel.
        self.sources = {ROOT: build_folders.state()}
        # evcxr's own commands change settings that clearing it would keep.
        self.reusable = True
        self.items, self.replay = declarations.Items(), cell_commands.Replay()
        write_connection_file(str(connection), ip="127.0.0.1", key=os.urandom(24).hex().encode())
        self.client = BlockingKernelClient(connection_file=str(connection))
        self.client.load_connection_file()
        with self.log.open("w") as log:
            self.process = start("evcxr_process", connection, self.place, stdout=log, stderr=log)
        self.running.add(self)
        try:
            self.client.start_channels(hb=False)
            self.wait_until_ready()
            self.prepare(cell_commands.opening())
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """End the kernel, and release what it held."""
        self.kill()
        self.process.wait()
        self.client.stop_channels()
        self.scratch.cleanup()
        self.running.discard(self)

    def kill(self) -> None:
        """End the kernel and all that it started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)

    @classmethod
    def kill_all(cls) -> None:
        """End every kernel, and any that is about to start."""
        cls.closing = True
        for session in list(cls.running):
            session.kill()

    def check_alive(self) -> None:
        """Fail if the kernel has gone."""
        if self.closing or self.process.poll() is not None:
            raise Failure(f"the kernel died\n{ANSI.sub('', self.log.read_text(errors='replace'))[-4000:]}".strip())

    def is_current(self) -> bool:
        """Whether the crate that is loaded is the one on disk. If not, a new cell would not fit it."""
        return all(build_folders.state(crate) == state for crate, state in self.sources.items())

    def wait_until_ready(self) -> None:
        """Wait for an answer on both channels."""
        while True:
            self.client.kernel_info()
            while not self.client.shell_channel.msg_ready():
                self.check_alive()
                time.sleep(0.05)
            self.client.get_shell_msg()
            with suppress(queue.Empty):
                self.client.get_iopub_msg(timeout=0.5)
                return

    def move(self, folder: Path) -> None:
        """Run the cells that follow in `folder`."""
        self.folder = folder
        write(self.place, os.fsencode(folder))

    def prepare(self, code: str) -> list[Output]:
        """Run code of our own, and return its outputs."""
        outputs: list[Output] = []
        if self.send(code, Frontend(outputs.append), SET_UP_TIMEOUT) != Outcome.FINISHED:
            raise Failure(f"the kernel could not be prepared: {error_text(outputs)}")
        return outputs

    def variables(self) -> dict[str, str]:
        """The type of each variable that the kernel keeps."""
        listed = "".join(output.get("data", {}).get("text/plain", "") for output in self.prepare(":vars"))
        return dict(re.findall(r"^([\w#]+): (.*)", listed, re.MULTILINE))

    def enter(self, folder: Path) -> None:
        """Work in `folder`, with what any evcxr.toml there adds."""
        self.move(folder)
        outputs: list[Output] = []
        settings = cell_commands.from_settings(folder)
        if settings and not self.run(settings, Frontend(outputs.append), SET_UP_TIMEOUT):
            raise Failure(f"{folder / 'evcxr.toml'} cannot be used: {error_text(outputs)}")

    def clear(self) -> bool:
        """Forget every variable, item and process, but not what the analyser has read; or end, and say False."""
        try:
            self.move(Path("/"))
            self.items, self.replay = declarations.Items(), cell_commands.Replay()
            self.prepare(f":clear\n{cell_commands.opening()}")
        except Failure:
            self.close()
            return False
        return True

    def run(self, code: str, frontend: Frontend, timeout: float) -> bool:
        """Run one cell, and return whether it got to its end."""
        if not self.is_current():
            raise Failure("the crate's source has changed, so the kernel must start afresh: run the cells again.")
        head, rust = cell_commands.split(code)
        commands, cell = cell_commands.commands(head), declarations.Cell(rust)
        self.reusable &= not commands
        if not self.make_way_for(cell, frontend):
            return False
        parts, crates = cell_commands.translate(head, cell.with_bindings_shown(), self.folder)
        self.sources |= {crate: build_folders.state(crate) for crate in crates}
        outcomes = (self.send(part, frontend, timeout) for part in parts)
        outcome = next((outcome for outcome in outcomes if outcome != Outcome.FINISHED), Outcome.FINISHED)
        self.items.record(cell, compiled=outcome != Outcome.NOT_COMPILED)
        if outcome != Outcome.NOT_COMPILED:
            self.replay.record(commands, cell.definitions())
        return outcome == Outcome.FINISHED

    def make_way_for(self, cell: declarations.Cell, frontend: Frontend) -> bool:
        """Drop the variables that `cell` outdates. If it would leave an old value in use, say so and return False."""
        unseen = self.items.given_to_binding_macros(cell)
        variables = self.variables() if unseen or cell.items else {}
        if stale := ", ".join(sorted(unseen & set(variables))):
            reason = f"The kernel does not see what a macro binds, so it might keep the old value of {stale}."
            frontend.show(error_output(f"{reason} Write the `let` out, or wrap the cell in braces."))
            return False
        if outdated := self.items.outdated_by(cell, variables):
            # evcxr forgets a variable that has been moved.
            self.prepare("".join(f"let {name} = String::new(); drop({name});" for name in outdated))
            text = f"Dropped, since this cell redefines its name or its type: {', '.join(outdated)}\n"
            frontend.show({"output_type": "stream", "name": "stderr", "text": text})
        return True

    def ask(self, kind: str, code: str, cursor: int) -> dict[str, Any]:
        """The kernel's reply to a request about the code at the cursor, such as for completions."""
        content = {"code": code, "cursor_pos": cursor, "detail_level": 0}
        self.client.shell_channel.send(self.client.session.msg(kind, content))
        while True:
            self.check_alive()
            with suppress(queue.Empty):
                return dict(self.client.get_shell_msg(timeout=0.1)["content"])

    def send(self, code: str, frontend: Frontend, timeout: float) -> Outcome:
        """Run `code`.

        evcxr itself reports success after a panic or a `?` on an error, and may do so before the
        cell's last lines have come.
        """
        request = self.client.execute(code, allow_stdin=frontend.answer is not None)
        deadline, status, idle = time.monotonic() + timeout, "", False
        ended: set[str] = set()
        while not idle or (status and len(ended) < 2):
            self.attend(frontend)
            if time.monotonic() > deadline:
                raise Failure(f"timed out after {timeout:g} s; raise the limit with --timeout")
            try:
                message = self.client.get_iopub_msg(timeout=0.1)
            except queue.Empty:
                continue
            kind, content = message["msg_type"], message["content"]
            if kind == "status":
                idle |= content["execution_state"] == "idle" and message["parent_header"].get("msg_id") == request
            elif kind == "stream" and content["text"].endswith(LAST_LINE):
                ended.add(content["name"])
                if unfinished := content["text"].removesuffix(LAST_LINE):
                    frontend.show({"output_type": kind, **content, "text": unfinished + "\n"})
            elif kind == "execute_result":
                status = content["data"].pop(STATUS, status)
                if content["data"] not in ({}, {"text/plain": "()"}):
                    frontend.show({"output_type": kind, **content})
            elif kind == "error":
                content["traceback"] += advice(content["evalue"])
                frontend.show({"output_type": kind, **content})
            elif kind == "stream":
                frontend.show({"output_type": kind, **content})
        if self.client.get_shell_msg(timeout=60)["content"]["status"] != "ok":
            return Outcome.NOT_COMPILED
        return Outcome.STOPPED if status == "failed" else Outcome.FINISHED

    def attend(self, frontend: Frontend) -> None:
        """See to what cannot wait for the end of a cell."""
        self.check_alive()
        if frontend.interrupts():
            raise Interrupted
        if frontend.answer and self.client.stdin_channel.msg_ready():
            self.client.input(frontend.answer(self.client.get_stdin_msg()["content"]))


def advice(error: str) -> list[str]:
    """What to add to one of evcxr's errors, if its cause may lie in the set-up."""
    if "automatically determine type" in error and toolchain.untested():
        return [f"delam: {toolchain.untested()}"]
    if LACKS_LAZY.search(error) and "lazy" not in build_folders.features():
        return ["delam: polars' lazy API is an option: start the script with DELAM_FEATURES=lazy set."]
    return []


def error_output(message: str) -> Output:
    """`message` as a cell's error."""
    return {"output_type": "error", "ename": "Error", "evalue": message, "traceback": [message]}


def error_text(outputs: list[Output]) -> str:
    """What a cell that failed said about it."""
    said = [
        "\n".join(output["traceback"]) + "\n" if output["output_type"] == "error" else output["text"]
        for output in outputs
        if output["output_type"] == "error" or output.get("name") == "stderr"
    ]
    plain = BACKTRACE_NOTE.sub("", ANSI.sub("", "".join(said)))
    return PANIC.sub("panicked: ", plain).strip() or "the cell stopped early"
