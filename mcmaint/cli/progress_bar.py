"""A progress bar on standard error, on a terminal only, once a run turns out to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mcmaint.progress import Listener, listener

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 1.0


class _Reporter(Listener):
    def __init__(self) -> None:
        self._started, self._label = time.monotonic(), "Simulating"
        self.bar: Progress | None = None

    def say(self, message: str) -> None:
        print(f"mcmaint: {message}", file=sys.stderr, flush=True)

    def stage(self, label: str) -> None:
        self._label = label

    def advance(self, share: float) -> None:
        if self.bar is None and time.monotonic() - self._started > _PATIENCE and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            self.bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self.bar.add_task(self._label, total=1)
            self.bar.start()
        if self.bar:
            (task,) = self.bar.tasks
            if share < task.completed:
                self.bar.reset(task.id)
            self.bar.update(task.id, completed=share, description=self._label)


@contextmanager
def showing_progress() -> Iterator[None]:
    reporter = _Reporter()
    token = listener.set(reporter)
    try:
        yield
    finally:
        listener.reset(token)
        if reporter.bar:
            try:
                reporter.bar.stop()
            finally:  # a signal may have cut its start short
                reporter.bar.console.show_cursor(True)
