"""The entry point, and the one place that turns errors into exit codes."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from mcmaint import __version__
from mcmaint.cli import compare, fit, init, optimise, schema, simulate, spares, sweep, verify
from mcmaint.cli.delivery import Unmet, complain
from mcmaint.cli.options import with_option_groups
from mcmaint.errors import InputError

_INTERRUPTED = 130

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
      mcmaint init --output press.toml
      mcmaint sweep press.toml

    Exit status: 0 done, 1 a check or requirement failed, 2 bad input, 130 interrupted.
    """


for module in (init, simulate, sweep, compare, optimise, spares, fit, verify, schema):
    app.command(module.__name__.rpartition(".")[2])(with_option_groups(module.command))
app.command("optimize", hidden=True)(with_option_groups(optimise.command))


def main() -> None:
    # Our matrices are tiny: idle BLAS threads would only slow the start and compete with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting less often shortens the start-up.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="mcmaint")
    except InputError as error:
        complain("error", str(error))
        sys.exit(2)
    except Unmet:
        sys.exit(1)
    except (KeyboardInterrupt, SystemExit) as stop:
        if getattr(stop, "code", _INTERRUPTED) != _INTERRUPTED:
            raise
        os._exit(_INTERRUPTED)  # at once, even if a thread is still compiling; all output has been flushed
    finally:
        gc.freeze()  # nothing is gained by collecting on the way out
