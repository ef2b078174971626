"""The kernel that Jupyter starts. It is ready at once, and has `kernel_server.py` run its cells in evcxr."""

import os
import signal
import time
from multiprocessing.connection import Client, Connection
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

from . import kernel_spec, toolchain
from .common import Failure, Reply

# Printed lines are passed on together this often, in seconds. A Jupyter server drops what comes
# faster than a thousand messages a second, even an error.
FLUSH_INTERVAL = 0.05


def connect() -> Connection:
    """A link to the kernel server, which may still be starting. If scripts/lab gave none, one is started."""
    socket = os.environ.get("DELAM_KERNEL_SERVER") or kernel_spec.start_server(spares=0)
    for _ in range(600):
        try:
            link = Client(socket)
        except (FileNotFoundError, ConnectionRefusedError):
            time.sleep(0.1)
        else:
            link.send(os.getcwd())
            return link
    raise Failure("the process that holds the Rust kernels has gone: start Jupyter again.")


class Rust(Kernel):
    """Unlike evcxr's own, it reports a panic or a `?` on an error as a failure, so "Run All" stops there."""

    implementation = "evcxr_jupyter"
    implementation_version = toolchain.EVCXR_VERSION
    banner = "Rust, with the crate delam"
    language_info = {  # noqa: RUF012 (ipykernel's own attribute)
        "name": "Rust",
        "mimetype": "text/rust",
        "file_extension": ".rs",
        "pygments_lexer": "rust",
        "codemirror_mode": "rust",
    }
    link: Connection | None = None
    interrupted = False
    awaits_input = False
    # The lines that have not been passed on yet, their stream, and when they are due.
    printed = ""
    stream = "stdout"
    flush_at = 0.0

    def pre_handler_hook(self) -> None:
        """Note an interrupt during a request. As an exception it could cut a message to the server in two."""
        self.interrupted = False
        self.saved_sigint_handler = signal.signal(signal.SIGINT, self.note_interrupt)

    def note_interrupt(self, *_: Any) -> None:
        """The handler of SIGINT. Only an exception ends ipykernel's wait for input."""
        self.interrupted = True
        if self.awaits_input:
            self.awaits_input = False
            raise KeyboardInterrupt

    def flush(self) -> None:
        """Pass on the lines that have been printed."""
        if self.printed:
            self.send_response(self.iopub_socket, "stream", {"name": self.stream, "text": self.printed})
        self.printed, self.flush_at = "", time.monotonic() + FLUSH_INTERVAL

    def publish(self, output_type: str, **content: Any) -> None:
        """Add to the cell's outputs."""
        if output_type != "stream" or content["name"] != self.stream:
            self.flush()
        if output_type == "stream":
            self.stream, self.printed = content["name"], self.printed + content["text"]
        else:
            count = {"execution_count": self.execution_count} if output_type == "execute_result" else {}
            self.send_response(self.iopub_socket, output_type, content | count)

    def typed(self, question: dict[str, Any]) -> str:
        """What the user types for a cell that asks, unless they interrupt it."""
        self.flush()
        try:
            self.awaits_input = True
            ask = self.getpass if question["password"] else self.raw_input
            answer: str = "" if self.interrupted else ask(question["prompt"])
            self.awaits_input = False
        except (KeyboardInterrupt, EOFError):
            self.awaits_input, answer = False, ""
        return answer

    def ask(self, kind: str, content: Any) -> Any:
        """The server's answer to a request, with what it says meanwhile shown in the cell."""
        link = self.link = self.link or connect()
        link.send((kind, content))
        shows_wait = told = False
        while True:
            if self.interrupted and not told:
                link.send(("interrupt", ""))
                told = True
            if time.monotonic() > self.flush_at:
                self.flush()
            if not link.poll(FLUSH_INTERVAL):
                continue
            news, detail = link.recv()
            if news == "done":
                return detail
            if news == "failure":
                raise Failure(detail)
            if news == "question":
                answer = self.typed(detail)
                if not self.interrupted:
                    link.send(("answer", answer))
            elif news == "output":
                self.publish(**detail)
            elif kind == "run" and (detail or shows_wait):
                self.publish("clear_output", wait=bool(detail))
                if shows_wait := bool(detail):
                    self.publish("stream", name="stdout", text=detail)

    async def do_execute(self, code: str, *_: Any, allow_stdin: bool = False, **__: Any) -> Reply:
        """Run a cell."""
        self._allow_stdin = allow_stdin
        try:
            error = self.ask("run", {"code": code, "allow_stdin": allow_stdin}) if code.strip() else ""
            if self.interrupted and not error:
                raise Failure("interrupted just as the cell ended. Its variables are kept: go on from the next cell.")
        except Failure as failure:
            error = str(failure)
            self.publish("error", ename="Error", evalue=error, traceback=[f"delam: {error}"])
        self.flush()
        if error:
            failed = {"ename": "Error", "evalue": error, "traceback": error.splitlines()}
            return {"status": "error", "execution_count": self.execution_count, **failed}
        return {"status": "ok", "execution_count": self.execution_count, "payload": [], "user_expressions": {}}

    def enquire(self, kind: str, code: str, cursor_pos: int) -> Reply:
        """The reply to a request about the code at the cursor."""
        try:
            return dict(self.ask(kind, {"code": code, "cursor": cursor_pos}))
        except Failure as failure:
            return {"status": "error", "ename": "Error", "evalue": str(failure), "traceback": []}

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        """What Tab offers."""
        return self.enquire("complete", code, cursor_pos)

    async def do_inspect(self, code: str, cursor_pos: int, *_: Any, **__: Any) -> Reply:
        """What Shift-Tab shows."""
        return self.enquire("inspect", code, cursor_pos)


def main(arguments: list[str]) -> int:
    """Serve the connection file in `arguments`."""
    IPKernelApp.launch_instance(["-f", arguments[0]], kernel_class=Rust)
    return 0
