"""Gives the compiled loop: from Numba's cache, or by compiling it once."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_LOCK = threading.Lock()


def _run_batch(address: int) -> int:
    """Stands for `kernel.history.run_batch`, which is imported and compiled only if the cache lacks it."""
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
    from numba.core.caching import FunctionCache
    from numba.extending import lower_builtin, type_callable

    type_callable(_run_batch)(lambda context: lambda address: numba.int64)

    @lower_builtin(_run_batch, numba.int64)
    def compile_kernel(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if _Compiler.announce:
            _Compiler.announce()
            _Compiler.announce = None
        from mcmaint.events.kernel.history import run_batch

        context.refresh()
        return context.get_function(run_batch, signature)(builder, args)

    def entry(address: int) -> int:
        return _run_batch(address)

    entry.__qualname__ = f"entry_{_fingerprint()}"

    def compiled(cached: bool) -> Callable[[int], int]:
        return numba.njit("int64(int64)", nogil=True, cache=cached, _nrt=False)(entry)

    with suppress(Exception):  # a damaged cache can fail in any way; a fault of ours shows again below
        return compiled(cached=True)
    with suppress(RuntimeError, OSError):  # nowhere to write a cache
        FunctionCache(entry).flush()
        return compiled(cached=True)
    return compiled(cached=False)


def event_loop(announce: Callable[[], None] | None = None) -> Callable[[int], int]:
    """The function that runs the `Batch` record at an address. `announce` is called if it must be compiled."""
    with _LOCK:
        _Compiler.announce = announce
        return _load()
