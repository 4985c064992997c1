"""The entry point, and the one place that turns errors into exit codes."""

import gc
import io
import os
import signal
import sys
import traceback
from contextlib import suppress
from typing import Annotated

import typer

from mcmaint import __version__
from mcmaint.cli import compare, fit, init, optimise, schedule, schema, simulate, spares, sweep, verify
from mcmaint.cli.delivery import Unmet, complain
from mcmaint.cli.options import with_option_groups
from mcmaint.errors import InputError

_UNMET, _BAD_INPUT, _UNFORESEEN, _INTERRUPTED, _TERMINATED = 1, 2, 70, 130, 143

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mcmaint {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How often to service equipment, how many spares and people to keep, and what each plan costs.

    \b
    To start:
      mcmaint init --example register --output assets.xlsx
      mcmaint optimise assets.xlsx --write planned.xlsx
      mcmaint schedule planned.xlsx --level --output next-year.xlsx

    Exit status: 0 done, 1 a check or requirement failed, 2 bad input, 70 an internal error, 130 interrupted.
    """


for module in (init, simulate, sweep, compare, optimise, schedule, spares, fit, verify, schema):
    app.command(module.__name__.rpartition(".")[2])(with_option_groups(module.command))
app.command("optimize", hidden=True)(with_option_groups(optimise.command))


class _Terminated(BaseException):
    """Unwinds like Ctrl-C, so that the cursor and any draft are put right, but nothing may catch it to go on."""

    was_raised = False


def _terminate(number: int, frame: object) -> None:
    _Terminated.was_raised = True
    raise _Terminated


def _report_unforeseen(error: BaseException) -> None:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
    fix = "this is a fault of mcmaint or of its installation; please report it with the command and its files"
    cause = "out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error} ({place}); {fix}"
    complain("internal error", cause)


def main() -> None:
    """Run the command line, and exit with its status."""
    # Our matrices are tiny: idle BLAS threads would only slow the start and compete with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting less often shortens the start-up.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    with suppress(ValueError):  # only the main thread may
        signal.signal(signal.SIGTERM, _terminate)
    try:
        app(prog_name="mcmaint")
    except InputError as error:
        complain("error", str(error))
        sys.exit(_BAD_INPUT)
    except Unmet:
        sys.exit(_UNMET)
    except _Terminated:
        os._exit(_TERMINATED)
    except (KeyboardInterrupt, SystemExit) as stop:
        code = getattr(stop, "code", _INTERRUPTED)
        if code != _INTERRUPTED:
            sys.exit(_UNFORESEEN if code == _UNMET else code)  # Typer's own 1 means that it gave up
        os._exit(_INTERRUPTED)  # at once, even if a thread is still compiling; all output has been flushed
    except BaseException as error:  # a library written in Rust fails with no Exception
        if _Terminated.was_raised:  # an import that it cut short fails with an error of its own
            os._exit(_TERMINATED)
        _report_unforeseen(error)
        sys.exit(_UNFORESEEN)
    finally:
        gc.freeze()  # nothing is gained by collecting on the way out
