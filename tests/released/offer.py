"""What a release offers. To record it, run this file with that release installed: offer.py FOLDER."""

import inspect
import json
import subprocess
import sys
from pathlib import Path

import typer

import mcmaint
from mcmaint.cli.main import app


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("--"))
        for name, command in commands.items()
    }


def api():
    """For each function its parameters in order, and for each class its public names."""

    def parts(thing):
        if not inspect.isclass(thing):
            return list(inspect.signature(thing).parameters)
        fields = () if thing is mcmaint.Model else getattr(thing, "__dataclass_fields__", ())
        return [name for name in dict.fromkeys([*fields, *vars(thing)]) if not name.startswith("_")]

    return {name: parts(getattr(mcmaint, name)) for name in mcmaint.__all__}


def outcome(code, out):
    """The exit status, the keys of meta, and the first row of each table."""
    result = json.loads(out or '{"meta": {}, "tables": {}}')
    tables = {name: rows[0] if rows else {} for name, rows in result["tables"].items()}
    return {"exit": code, "meta": list(result["meta"]), "tables": tables}


if __name__ == "__main__":
    folder, runs = Path(sys.argv[1]), {}
    for line in (folder / "commands.txt").read_text().splitlines():
        words = [sys.executable, "-m", "mcmaint", *line.split(), "--format", "json"]
        done = subprocess.run(words, capture_output=True, text=True, cwd=folder)
        runs[line] = outcome(done.returncode, done.stdout)
    (folder / "offer.json").write_text(json.dumps({"flags": flags(), "api": api(), "runs": runs}, indent=1) + "\n")
