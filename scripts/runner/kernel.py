"""The kernel that JupyterLab starts. It is ready at once, and has `kernel_server.py` run its cells in evcxr."""

import os
import time
from multiprocessing.connection import Client, Connection
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

from . import toolchain
from .common import Failure

Reply = dict[str, Any]


def connect() -> Connection:
    """A link to the kernel server, which may still be starting."""
    for _ in range(600):
        try:
            link = Client(os.environ["DELAM_KERNEL_SERVER"])
        except (FileNotFoundError, ConnectionRefusedError):
            time.sleep(0.1)
        else:
            link.send(os.getcwd())
            return link
    raise Failure("the process that holds the Rust kernels has gone: start scripts/lab again.")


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

    def publish(self, kind: str, **content: Any) -> None:
        """Add to the cell's outputs."""
        self.send_response(self.iopub_socket, kind, content)

    def ask(self, kind: str, content: Any) -> Any:
        """The kernel server's answer to a request, with what it says meanwhile shown in the cell."""
        link = self.link = self.link or connect()
        link.send((kind, content))
        waited = False
        while True:
            try:
                link.poll(None)
            except KeyboardInterrupt:
                link.send(("interrupt", ""))
                continue
            news, detail = link.recv()
            if news == "done":
                return detail
            if news == "failure":
                raise Failure(detail)
            if news == "question":
                link.send(("answer", (self.getpass if detail["password"] else self.raw_input)(detail["prompt"])))
            elif news == "output":
                if "execution_count" in detail:
                    detail["execution_count"] = self.execution_count
                self.publish(detail.pop("output_type"), **detail)
            elif kind == "run" and (detail or waited):
                self.publish("clear_output", wait=bool(detail))
                if waited := bool(detail):
                    self.publish("stream", name="stdout", text=detail)

    async def do_execute(self, code: str, *_: Any, **__: Any) -> Reply:
        """Run a cell."""
        self._allow_stdin = True
        try:
            if not code.strip() or self.ask("run", code):
                return {"status": "ok", "execution_count": self.execution_count, "payload": [], "user_expressions": {}}
        except Failure as failure:
            self.publish("error", ename="Error", evalue=str(failure), traceback=[f"delam: {failure}"])
        failed = {"ename": "Error", "evalue": "the cell failed", "traceback": []}
        return {"status": "error", "execution_count": self.execution_count, **failed}

    def enquire(self, kind: str, code: str, cursor_pos: int) -> Reply:
        """evcxr's reply to a request about the code at the cursor."""
        try:
            return dict(self.ask(kind, {"code": code, "cursor_pos": cursor_pos, "detail_level": 0}))
        except Failure as failure:
            return {"status": "error", "ename": "Error", "evalue": str(failure), "traceback": []}

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        """What Tab offers."""
        return self.enquire("complete_request", code, cursor_pos)

    async def do_inspect(self, code: str, cursor_pos: int, *_: Any, **__: Any) -> Reply:
        """What Shift-Tab shows."""
        return self.enquire("inspect_request", code, cursor_pos)


def main(arguments: list[str]) -> int:
    """Serve the connection file in `arguments`."""
    IPKernelApp.launch_instance(["-f", arguments[0]], kernel_class=Rust)
    return 0
