"""The process beside Jupyter that holds the real kernels. Each `kernel.py` is served by one of them.

A notebook is given a kernel only when it first needs one, so opening it to read costs nothing.
"""

import shutil
import tempfile
import threading
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Connection, Listener
from pathlib import Path
from typing import Any

from . import build, completion, kernel_pool
from .common import Failure, follow_parent
from .session import SET_UP_TIMEOUT, Frontend, Interrupted, Output, Session, error_output, error_text

# The reply to a cell that failed quotes the errors among its last outputs, up to this many.
MOST_QUOTED = 50


class Client:
    """One notebook's link: it sends a request, and is sent news until it is sent "done"."""

    def __init__(self, link: Connection, spares: kernel_pool.Spares) -> None:
        self.link, self.spares = link, spares
        self.news = ""
        # What the kernel that was interrupted had defined, for the next one.
        self.definitions = ""

    def serve(self) -> None:
        """Answer requests until the notebook's kernel is shut down."""
        with self.link, suppress(EOFError, OSError):
            folder = Path(self.link.recv())
            while True:
                request = self.request()
                try:
                    with kernel_pool.used(self.spares.take(self.wait), folder, self.spares.keep) as session:
                        self.link.send(("waiting", ""))
                        self.restore(session)
                        return self.converse(session, request)
                except Interrupted as interrupt:
                    self.definitions = session.replay.as_cell()
                    self.link.send(("failure", str(interrupt)))
                except Failure as failure:
                    self.link.send(("failure", str(failure)))

    def restore(self, session: Session) -> None:
        """Give a new kernel the definitions of the one that was interrupted."""
        definitions, self.definitions = self.definitions, ""
        if definitions and not session.run(definitions, Frontend(lambda _: None), SET_UP_TIMEOUT):
            text = "The notebook's functions and imports could not be kept after all: run it from the top.\n"
            self.link.send(("output", {"output_type": "stream", "name": "stderr", "text": text}))

    def request(self) -> tuple[str, Any]:
        """The next request. An interruption that came too late is none."""
        request: tuple[str, Any] = self.link.recv()
        return self.request() if request[0] == "interrupt" else request

    def wait(self) -> None:
        """Tell the notebook why it is waiting."""
        if self.interrupts():
            raise Failure("interrupted before the kernel was ready.")
        news = "The Rust kernel is starting."
        if not build.is_done():
            news = "\n".join(
                ["The Rust kernel is still being built. This cell will run when it is.", *build.progress()]
            )
        if news != self.news:
            self.link.send(("waiting", news))
        self.news = news

    def converse(self, session: Session, request: tuple[str, Any]) -> None:
        """Pass requests to `session`, until the notebook leaves between two of them."""
        enquiries = {"complete": completion.complete, "inspect": completion.inspect}
        while True:
            kind, content = request
            reply = self.run(session, **content) if kind == "run" else enquiries[kind](session, **content)
            self.link.send(("done", reply))
            try:
                request = self.request()
            except EOFError:
                return

    def run(self, session: Session, code: str, allow_stdin: bool) -> str:
        """Run a cell, and return why it failed, or nothing."""
        latest: deque[Output] = deque(maxlen=MOST_QUOTED)

        def show(output: Output) -> None:
            latest.append(output)
            self.link.send(("output", output))

        if session.run(code, Frontend(show, self.interrupts, self.answer if allow_stdin else None), float("inf")):
            return ""
        reason = error_text(list(latest))
        # A panic is only printed, and papermill looks for an error among the outputs.
        if all(output["output_type"] != "error" for output in latest):
            show(error_output(reason))
        return reason

    def interrupts(self) -> bool:
        """Whether the notebook has asked for that."""
        return self.link.poll() and self.link.recv()[0] == "interrupt"

    def answer(self, question: dict[str, Any]) -> str:
        """What the user types for a cell that asks."""
        self.link.send(("question", question))
        kind, answer = self.link.recv()
        if kind == "interrupt":
            raise Interrupted
        return str(answer)


def main(arguments: list[str]) -> int:
    """Serve for as long as the parent lives. `arguments` are a socket in a folder of its own, and how many spares."""
    socket, count = arguments
    # The kernels' scratch folders go there too, and are removed with it.
    scratch = tempfile.tempdir = str(Path(socket).parent)
    follow_parent(lambda: shutil.rmtree(scratch, ignore_errors=True))
    spares = kernel_pool.Spares(int(count))
    with Listener(socket) as listener:
        while True:
            threading.Thread(target=Client(listener.accept(), spares).serve, daemon=True).start()
