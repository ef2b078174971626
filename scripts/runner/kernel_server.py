"""The process beside JupyterLab that holds the real kernels. Each `kernel.py` is served by one of them.

A notebook is given a kernel only when it first needs one, so opening it to read costs nothing.
"""

import shutil
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, Listener
from pathlib import Path
from typing import Any

from . import build, kernel_pool
from .common import Failure, follow_parent
from .session import Frontend, Session

# One for the notebook that is opened next, and one for its restart.
SPARES = 2


class Client:
    """One notebook's link: it sends a request, and is sent news until it is sent "done"."""

    def __init__(self, link: Connection, spares: kernel_pool.Spares) -> None:
        self.link, self.spares = link, spares
        self.news = ""

    def serve(self) -> None:
        """Answer requests until the notebook's kernel is shut down."""
        with self.link, suppress(EOFError, OSError):
            folder = Path(self.link.recv())
            while True:
                request = self.request()
                try:
                    with kernel_pool.used(self.spares.take(self.wait), folder, self.spares.keep) as session:
                        self.link.send(("waiting", ""))
                        return self.converse(session, request)
                except Failure as failure:
                    self.link.send(("failure", str(failure)))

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
        frontend = Frontend(lambda output: self.link.send(("output", output)), self.interrupts, self.answer)
        while True:
            kind, content = request
            reply = session.run(content, frontend, float("inf")) if kind == "run" else session.ask(kind, content)
            self.link.send(("done", reply))
            try:
                request = self.request()
            except EOFError:
                return

    def interrupts(self) -> bool:
        """Whether the notebook has asked for that."""
        return self.link.poll() and self.link.recv()[0] == "interrupt"

    def answer(self, question: dict[str, Any]) -> str:
        """What the user types for a cell that asks."""
        self.link.send(("question", question))
        return str(self.link.recv()[1])


def main(arguments: list[str]) -> int:
    """Serve the socket in `arguments`, which lies in a folder of its own, for as long as JupyterLab lives."""
    follow_parent(lambda: shutil.rmtree(Path(arguments[0]).parent, ignore_errors=True))
    spares = kernel_pool.Spares(SPARES)
    with Listener(arguments[0]) as listener:
        while True:
            threading.Thread(target=Client(listener.accept(), spares).serve, daemon=True).start()
