"""Runs batches on threads or on a Dask cluster, and hands back their results in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from mcmaint.experiments.settings import Settings

T = TypeVar("T")


class Workers:
    def __init__(
        self, executor: Executor, width: int, check: Callable[[BaseException | None], None] | None = None
    ) -> None:
        self._executor, self._width, self._check = executor, width, check
        self.local = check is None
        self.cancel = np.zeros(1, np.int64)
        """Batches watch this number, and give up when it becomes 1."""

    def results(self, batches: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Only a few batches are in flight at once, so memory does not grow with their number."""
        flying: deque[Future[T]] = deque()
        try:
            for batch in batches:
                flying.append(self._executor.submit(batch))
                if len(flying) > 2 * self._width:
                    yield self._oldest(flying)
            while flying:
                yield self._oldest(flying)
        except BaseException:
            self._abandon(flying)
            raise

    def _oldest(self, flying: deque[Future[T]]) -> T:
        # Waking often lets Ctrl-C through on every platform.
        while not wait([flying[0]], timeout=0.2).done:
            if self._check:
                self._check(None)
        if self._check and (flying[0].cancelled() or flying[0].exception()):
            self._check(None if flying[0].cancelled() else flying[0].exception())
        return flying.popleft().result()

    def _abandon(self, flying: Iterable[Future[T]]) -> None:
        self.cancel[0] = 1
        self.cancel = np.zeros(1, np.int64)
        for future in flying:
            future.cancel()


@contextmanager
def workers_for(settings: Settings) -> Iterator[Workers]:
    """Local threads, or the cluster that the settings name."""
    if settings.scheduler:
        from mcmaint.experiments.cluster import connected

        with connected(settings.scheduler) as (executor, width, check):
            yield Workers(executor, width, check)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ThreadPoolExecutor(settings.workers or cores) as threads:
        workers = Workers(threads, settings.workers or cores)
        try:
            yield workers
        finally:
            workers.cancel[0] = 1
