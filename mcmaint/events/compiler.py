"""Gives the compiled loop: from Numba's cache, or by compiling it once."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

_LOCK = threading.Lock()


def _run_batch(address: int) -> int:
    """Stands for `kernel.history.run_batch`, which is imported, and so compiled, only if the cache lacks it."""
    raise TypeError("this is only ever called from compiled code")


def _fingerprint() -> str:
    """Numba's cache watches one file; the loop is spread over several."""
    here = Path(__file__).parent
    sources = [here / "records.py", *sorted((here / "kernel").glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


class _Compiler:
    announce: Callable[[], None] | None = None


@cache
def _load() -> Callable[[int], int]:
    import numba
    from numba.extending import overload

    @overload(_run_batch, strict=False, inline="always", jit_options={"_nrt": False})
    def compile_kernel(address: Any) -> Callable[[int], int]:
        if _Compiler.announce:
            _Compiler.announce()
            _Compiler.announce = None
        from mcmaint.events.kernel.history import run_batch

        return lambda address: run_batch(address)

    def entry(address: int) -> int:
        return _run_batch(address)

    entry.__qualname__ = f"entry_{_fingerprint()}"
    try:
        return numba.njit("int64(int64)", nogil=True, cache=True, _nrt=False)(entry)
    except (RuntimeError, OSError):  # nowhere to write a cache
        return numba.njit("int64(int64)", nogil=True, _nrt=False)(entry)


def event_loop(announce: Callable[[], None] | None = None) -> Callable[[int], int]:
    """The function that runs the `Batch` record at an address. `announce` is called if it must be compiled."""
    with _LOCK:
        _Compiler.announce = announce
        return _load()
