import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import MODELS

import mcmaint
from mcmaint.events.compiler import event_loop

STARTER, STATION, ORDERS = MODELS / "starter.toml", MODELS / "pump-station.toml", MODELS / "synthetic-orders.csv"
COMMAND = [sys.executable, "-m", "mcmaint"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["simulate", "missing.toml"], "missing.toml"),
        (["simulate", STARTER, "--set", "benefit"], "PATH=VALUE"),
        (["simulate", STARTER, "--set", "components.pres.age=1"], "'press'"),
        (["simulate", STARTER, "--require", "availabilty>=0.9"], "'availability'"),
        (["simulate", STARTER, "--require", "availability"], "quotes"),
        (["simulate", STARTER, "--require", "availability>=99"], "0.99"),
        (["simulate", STARTER, "--set", "model.discount_rate=7"], "0.07"),
        (["simulate", STARTER, "--format", "xml"], "--format"),
        (["simulate", STARTER, "--table", "timeline"], "no timeline table"),
        (["simulate", STARTER, "--csv-dialect", "excel-eu"], "no CSV"),
        (["simulate", STARTER, "--precision", "5"], "--precision"),
        (["simulate", STARTER, "--seed", "-1"], "--seed"),
        (["simulate", STARTER, "--objective", "lcc"], "horizon"),
        (["simulate", STATION, "--cycles", "9"], "--runs"),
        (["simulate", STATION, "--engine", "renewal"], "several components"),
        (["simulate", STATION, "--runs", 10**12, "--output", "no/such/folder.csv"], "cannot be written"),
        (["simulate", STATION, "--runs", 10**12, "--plot", "x.gif"], ".png"),
        (["simulate", MODELS / "pokoradi-fleet.toml"], "mcmaint spares"),
        (["sweep", STARTER, "--range", "9:1:1"], "FROM:TO:STEP"),
        (["sweep", STARTER, "--values", "0,5"], "above 0"),
        (["sweep", STARTER, "--vary", "model.benfit"], "'benefit'"),
        (["sweep", MODELS / "machine-tool.toml"], "--vary"),
        (["sweep", STARTER, "--vary", "model.horizon", "--values", "9"], "--horizon"),
        (["compare", STARTER], "[plans.NAME]"),
        (["optimise", MODELS / "kovacs-line.toml"], "nothing to optimise"),
        (["spares", STARTER], "[fleet]"),
        (["spares", MODELS / "pokoradi-fleet.toml", "--risk", "5"], "5%"),
        (["verify", STATION], "no formula"),
        (["fit", ORDERS, "--dist", "weibul"], "'weibull'"),
        (["init", "--example", "pump"], "pump-station"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, words, said):
    done = cli(*words)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert said in done.err


def test_a_requirement_sets_the_exit_status_and_the_tables_still_print(cli):
    assert cli("simulate", STARTER, "--require", "availability>=90%", "--require", "cost<9").code == 0
    done = cli("simulate", STARTER, "--require", "availability>=0.999", "--format", "json")
    assert done.code == 1 and "availability >= 0.999 is not met" in done.err
    assert json.loads(done.out)["tables"]["summary"]


def test_a_dash_is_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(STARTER.read_bytes())))
    assert cli("simulate", "-", "--format", "csv").out == cli("simulate", STARTER, "--format", "csv").out


def test_a_range_takes_units_and_includes_its_end(cli):
    done = cli("sweep", STARTER, "--range", "1 w:3 w:1 w", "--format", "json")
    assert [each["value"] for each in json.loads(done.out)["tables"]["sweep"]] == [None, 168, 336, 504]


def test_init_never_overwrites(cli):
    Path("m.toml").write_text("mine")
    assert (cli("init", "--output", "m.toml").code, Path("m.toml").read_text()) == (2, "mine")


def test_what_fit_and_init_write_the_other_commands_accept(cli):
    Path("fitted.toml").write_text(cli("fit", ORDERS, "--toml", "--time-unit", "d").out)
    assert cli("init", "--from", ORDERS, "--time-unit", "d", "--output", "plant.toml").code == 0
    fitted, started = (mcmaint.load(name).file for name in ("fitted.toml", "plant.toml"))
    assert fitted.components["seal"].life.expected == pytest.approx(started.components["seal"].life.expected, rel=0.1)
    assert started.model.time_unit == "d" and started.components["seal"].corrective.cost > 0
    assert "FILL IN" in Path("plant.toml").read_text()
    assert cli("simulate", "plant.toml", "--runs", 20).code == 0


def test_a_written_model_keeps_its_comments_and_finds_its_data(cli):
    Path("lives.csv").write_text("time\n500\n700\n800\n900\n1000\n1300\n")
    text = STARTER.read_text().replace('{ dist = "weibull", shape = 2.5, scale = 1000 }', '{ data = "lives.csv" }')
    Path("m.toml").write_text(text)
    Path("out").mkdir()
    done = cli("optimize", "m.toml", "--write", "out/best.toml", "--format", "json", "--cycles", 999)
    best = json.loads(done.out)["tables"]["decisions"][0]["best"]
    assert mcmaint.load("out/best.toml").file.components["press"].preventive.interval == best
    assert len(set(text.splitlines()) - set(Path("out/best.toml").read_text().splitlines())) == 2


@pytest.mark.parametrize(
    "command", ["init", "simulate", "sweep", "compare", "optimise", "spares", "fit", "verify", "schema"]
)
def test_help_has_an_example(cli, command):
    assert f"    mcmaint {command}" in cli(command, "--help").out


def test_shell_completion():
    asking = {"_MCMAINT_COMPLETE": "complete_bash", "COMP_WORDS": "mcmaint sw", "COMP_CWORD": "1"}
    assert subprocess.run(COMMAND, env=os.environ | asking, capture_output=True, text=True).stdout == "sweep\n"


def test_a_reader_that_stops_early_is_no_error():
    words = ["sweep", STARTER, "--range", "1:2000:1", "--format", "csv"]
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_long_run_shows_progress_on_a_terminal_and_stops_at_ctrl_c():
    pty = pytest.importorskip("pty")
    event_loop()
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "simulate", STATION, "--runs", "10000000"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    try:
        shown = b""
        while b"Simulating" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[0], process.returncode) == (b"", 130)
    finally:
        process.kill()
        os.close(ours)


def test_every_output_is_written_and_set_reaches_any_name(cli):
    Path("m.toml").write_text('[components."=1+1"]\nlife = 10')
    cli("simulate", "m.toml", "--set", 'components."=1+1".corrective.cost=5', "--output", "a.json", "--output", "a.md")
    assert json.loads(Path("a.json").read_text())["tables"]["summary"][1]["cost"] == 0.5
    assert "| exact |" in Path("a.md").read_text()


def test_an_interval_just_before_a_certain_failure_is_not_rounded_onto_it(cli):
    Path("m.toml").write_text("[components.a]\nlife = 1000\ncorrective.cost = 9\npreventive.cost = 1")
    assert "999.9999 h" in cli("optimise", "m.toml").out
    assert cli("sweep", "m.toml", "--table", "optimum").out.count("999.999") == 2
