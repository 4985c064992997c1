"""The connection to a Dask scheduler."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

import mcmaint
from mcmaint.errors import InputError

CONNECT_SECONDS = 3
WORKERLESS_SECONDS = 10


@contextmanager
def connected(address: str) -> Iterator[tuple[Executor, int, Callable[[], None]]]:
    """An executor, the batches worth keeping in flight, and a check that raises if the cluster is gone."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler: needs Dask; install the extra, as in pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        fix = "start one with `dask scheduler` and give its address, such as tcp://127.0.0.1:8786"
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}; {fix}") from None
    lost = InputError(f"--scheduler: the connection to {address} was lost; restart the scheduler and run again")
    staffed_at = time.monotonic()

    def check() -> None:
        nonlocal staffed_at
        if client.status != "running":
            raise lost
        if client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > WORKERLESS_SECONDS:
            raise InputError(f"--scheduler: {address} has no workers; start one with `dask worker {address}`")

    def installed_version() -> str | None:
        try:
            import mcmaint
        except ImportError:
            return None
        return mcmaint.__version__

    try:
        for worker, version in client.run(installed_version, on_error="ignore").items():
            if version != mcmaint.__version__:
                raise InputError(
                    f"--scheduler: the worker {worker} lacks mcmaint {mcmaint.__version__}; install it there"
                )
        yield client.get_executor(pure=False), max(2 * sum(client.nthreads().values()), 4), check
    except (OSError, CancelledError):
        raise lost from None
    finally:
        client.close(timeout=CONNECT_SECONDS)
