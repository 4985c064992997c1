"""The connection to a Dask scheduler."""

import logging
import pkgutil
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

import mcmaint
from mcmaint.errors import InputError, listing
from mcmaint.progress import listener

CONNECT_SECONDS = 3
WORKERLESS_SECONDS = 10
_PACKAGES = ("distributed", "numpy", "scipy", "numba")
_ALIKE = "install the same versions of Python, Dask and mcmaint on every machine"


@contextmanager
def connected(address: str) -> Iterator[tuple[Executor, int, Callable[[BaseException | None], None]]]:
    """An executor, the batches worth keeping in flight, and a check of the cluster, given a batch's error if any."""
    try:
        from distributed import Client, KilledWorker
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError('--scheduler: needs Dask; install the extra, as in pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", category=VersionMismatchWarning)  # said below, in one line
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        fix = "start one with `dask scheduler` and give its address, such as tcp://127.0.0.1:8786"
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}; {fix}") from None
    except Exception as error:
        raise InputError(f"--scheduler: cannot talk to {address} ({error}); check the address, and {_ALIKE}") from None
    lost = InputError(f"--scheduler: the connection to {address} was lost; restart the scheduler and run again")
    staffed_at = time.monotonic()

    def check(error: BaseException | None) -> None:
        nonlocal staffed_at
        if client.status != "running":
            raise lost
        if isinstance(error, KilledWorker):
            fix = "see their logs; they may need more memory, or fewer threads"
            raise InputError(f"--scheduler: one worker after another died on the same piece of work; {fix}")
        if client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > WORKERLESS_SECONDS:
            raise InputError(f"--scheduler: {address} has no workers; start one with `dask worker {address}`")
        if error and not isinstance(error, InputError):
            if differences := _differences(client):
                raise InputError(f"--scheduler: the work failed, and {listing(differences.values(), 3)}; {_ALIKE}")
            raise InputError(f"--scheduler: a worker failed with {error!r}; see its log, or run without --scheduler")

    try:
        differences = _differences(client)
        if "mcmaint" in differences:
            raise InputError(f"--scheduler: {differences['mcmaint']}; {_ALIKE}")
        if differences:
            listener.get().say(f"{listing(differences.values(), 3)}; if the run fails, {_ALIKE}")
        yield client.get_executor(pure=False), max(2 * sum(client.nthreads().values()), 4), check
    except (OSError, CancelledError):
        raise lost from None
    finally:
        client.close(timeout=CONNECT_SECONDS)


def _differences(client: Any) -> dict[str, str]:
    """By package, a machine whose version is not ours. No code of ours is sent: another Python could not run it."""
    versions = client.get_versions(packages=list(_PACKAGES))
    ours = versions["client"]["packages"] | {"mcmaint": mcmaint.__version__}
    imported = client.run(pkgutil.resolve_name, "mcmaint:__version__", on_error="ignore")
    machines = {"the scheduler": {key: versions["scheduler"]["packages"][key] for key in ("python", "distributed")}}
    for worker, report in versions["workers"].items():
        machines[f"the worker {worker}"] = report["packages"] | {"mcmaint": imported.get(worker)}
    return {
        package: f"{package} is {ours[package]} here but {theirs[package] or 'missing'} on {machine}"
        for machine, theirs in machines.items()
        for package in ("mcmaint", "python", *_PACKAGES)
        if theirs.get(package, ours[package]) != ours[package]
    }
