"""Kernels between notebooks. A new one takes a while to read the crate, and one that is cleared does not."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import build
from .common import Failure, say
from .session import Session

# Has the analyser read, ahead of time, what most first cells need.
WARM_UP = """use delam::notebook::prelude::*;
let solution = Problem::new(Bar::bonded(0.05), Soliton::new(0.5, 0.0), 1.0).solve(SpectralElement::new(1e-3))?;
let strains = solution.profile().sample(0.0, 1.0, 2)? * 2.0;
let table = sweep([("x", strains.iter().map(|e| e.abs()).collect())], |[x]| Ok(Row::new([("y", x)])))?;
let total = table.column("y")?.f64()?.get(0);
let plot = figure::profile(&solution);
"""

# For this many seconds after a spare is taken no other is started, which would slow its first cell.
PAUSE = 8


@contextmanager
def used(session: Session, folder: Path, keep: Callable[[Session], None]) -> Iterator[Session]:
    """`session` at work in `folder`. It is kept for another notebook only if all goes well."""
    try:
        session.enter(folder)
        yield session
    except BaseException:
        session.close()
        raise
    if session.reusable and session.is_current():
        keep(session)
    else:
        session.close()


class Pool:
    """For scripts/run: kernels are started as they are needed."""

    def __init__(self) -> None:
        self.idle: list[Session] = []

    def take(self) -> Session:
        """A kernel with nothing defined."""
        with suppress(IndexError):
            if (session := self.idle.pop()).clear():
                return session
        return Session()

    def keep(self, session: Session) -> None:
        """Take back a kernel."""
        self.idle.append(session)

    def close(self) -> None:
        """End the idle kernels."""
        while self.idle:
            self.idle.pop().close()


class Spares:
    """For Jupyter: kernels are made ready before they are needed, and the set-up is done first."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.ready: list[Session] = []
        self.waiting = 0
        self.pause_ends = 0.0
        self.failure: Exception | None = None
        self.changed = threading.Condition()
        threading.Thread(target=self.supply, daemon=True).start()

    def is_due(self) -> bool:
        """Whether to start a kernel now. After a failure, none is until one is asked for."""
        wanted = not self.failure and len(self.ready) < self.count + self.waiting
        return wanted and (self.waiting > 0 or time.monotonic() > self.pause_ends)

    def supply(self) -> None:
        """Start a kernel whenever too few are ready."""
        while True:
            with self.changed:
                while not self.is_due():
                    self.changed.wait(1)
            try:
                built = build.is_done()
                build.prepare()
                session = Session()
                if self.waiting:
                    self.add(session)
                else:
                    session.prepare(WARM_UP)
                    self.keep(session)
                if not built:
                    say("the Rust kernel is ready")
            except (Failure, OSError) as failure:
                say(str(failure))
                with self.changed:
                    self.failure = failure
                    self.changed.notify_all()

    def add(self, session: Session) -> None:
        """Put a kernel among those that are ready."""
        with self.changed:
            self.ready.append(session)
            self.changed.notify_all()

    def keep(self, session: Session) -> None:
        """Take back a kernel, if it is wanted: clearing it is far quicker than starting another."""
        if len(self.ready) >= self.count + self.waiting:
            session.close()
        elif session.clear():
            self.add(session)

    def take(self, meanwhile: Callable[[], None]) -> Session:
        """A kernel with nothing defined. While there is none, `meanwhile` is called every second."""
        with self.changed:
            self.waiting, self.failure = self.waiting + 1, None
            try:
                while not self.failure:
                    self.changed.notify_all()
                    while self.ready:
                        session = self.ready.pop(0)
                        if session.is_current() and session.process.poll() is None:
                            self.pause_ends = time.monotonic() + PAUSE
                            return session
                        session.close()
                    meanwhile()
                    self.changed.wait(1)
                raise Failure(f"the kernel could not be started: {self.failure}")
            finally:
                self.waiting -= 1
