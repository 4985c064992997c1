import subprocess
import sys

from mcmaint.events.compiler import event_loop


def test_a_later_run_loads_the_engine_without_compiling():
    event_loop()
    script = "import sys; from mcmaint.events.compiler import event_loop; event_loop(lambda: sys.exit(3))"
    assert subprocess.run([sys.executable, "-P", "-c", script]).returncode == 0
