"""How a command ends when it cannot do its work."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from support import MODELS, plant, weibull

import mcmaint
from mcmaint import InputError


@pytest.mark.parametrize("error", [ZeroDivisionError("oops"), MemoryError(), EOFError()])
def test_an_unforeseen_error_is_not_an_unmet_requirement(cli, monkeypatch, error):
    def broken(*args, **options):
        raise error

    monkeypatch.setattr("mcmaint.studies.sweep.sweep", broken)
    done = cli("sweep", MODELS / "starter.toml")
    assert (done.code, "Traceback" in done.err) == (70, False)


@pytest.mark.parametrize("horizon", ["never", 1000])
@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"hidden": {"inspect_every": 1e-6}}, "hidden.inspect_every"),
        ({"predictive": {"warning": 5, "inspect_every": 1e-6}}, "predictive.inspect_every"),
        ({"preventive": {"interval": 1e-6, "basis": "calendar"}}, "preventive.interval"),
    ],
)
def test_a_history_of_hours_is_refused_by_its_key(keys, named, horizon):
    with pytest.raises(InputError, match=f"components.p.{named}: .* hours"):
        mcmaint.simulate(plant({"p": {"life": weibull(2, 1000), **keys}}, model={"horizon": horizon}), runs=9)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_being_terminated_leaves_the_cursor_visible():
    hide, show = b"\x1b[?25l", b"\x1b[?25h"
    ours, theirs = os.openpty()
    line = [sys.executable, "-m", "mcmaint", "sweep", MODELS / "starter.toml", "--cycles", "1e9"]
    with subprocess.Popen(line, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(theirs)
        screen = b""
        while hide not in screen:
            screen += os.read(ours, 9999)
        run.send_signal(signal.SIGTERM)
        with suppress(OSError):
            while more := os.read(ours, 9999):
                screen += more
    os.close(ours)
    assert (run.returncode, screen.rfind(show) > screen.rfind(hide)) == (143, True)
