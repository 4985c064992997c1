import os
import subprocess
import sys

from mcmaint.events.compiler import event_loop


def test_a_later_run_loads_the_engine_without_compiling():
    event_loop()
    script = "import sys; from mcmaint.events.compiler import event_loop; event_loop(lambda: sys.exit(3))"
    assert subprocess.run([sys.executable, "-P", "-c", script]).returncode == 0


def test_a_truncated_cache_is_rebuilt(tmp_path):
    # A stand-in for the kernel compiles in a moment, through the same cache.
    script = (
        "import sys; from mcmaint.events.kernel.native import compiled\n"
        "def run_batch(address: int) -> int: return address + 1\n"
        "compiled(run_batch); sys.modules['mcmaint.events.kernel.history'] = sys.modules['__main__'];"
        "from mcmaint.events.compiler import event_loop; print(event_loop(lambda: print('compiling'))(1))"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
        return done.stdout.split(), done.stderr

    assert run() == (["compiling", "2"], "")
    for ending in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{ending}")
        file.write_bytes(file.read_bytes()[:100])
        assert run() == (["compiling", "2"], "")
    assert run() == (["2"], "")
