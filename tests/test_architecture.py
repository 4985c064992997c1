import ast
import subprocess
import sys

import pytest
import typer
from support import MODELS, ROOT

import mcmaint
from mcmaint.cli.main import app

LAYERS = [
    {"errors", "digits", "figures", "results", "progress", "units", "files", "examples", "typed", "code_pages"},
    {"distributions", "sheets"},
    {"model"},
    {"register"},
    {"records"},
    {"renewal", "events", "markov", "formulas", "fitting", "wording", "stores"},
    {"loading"},
    {"experiments"},
    {"search", "papers", "planning"},
    {"studies", "output"},
    {"cli"},
]
HOMES = {"typer": {"cli"}, "rich": {"cli", "output"}, "matplotlib": {"output"}, "numba": {"events"}}


def imports():
    for path in (ROOT / "mcmaint").rglob("*.py"):
        package = path.relative_to(ROOT / "mcmaint").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not package.startswith("__"):
                for name in [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]:
                    yield package, name.split(".")


def test_imports_point_one_way():
    level = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    for package, (top, *rest) in imports():
        if top == "mcmaint" and rest and rest[0] != package and level[package] + level[rest[0]]:
            assert level[rest[0]] < level[package], f"{package} imports {rest[0]}"
        assert package in HOMES.get(top, {package})


def test_the_public_names_all_exist():
    assert all(callable(getattr(mcmaint, name)) for name in mcmaint.__all__)
    with pytest.raises(AttributeError):
        _ = mcmaint.nothing


@pytest.mark.parametrize(
    ("words", "absent"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["sweep", str(MODELS / "starter.toml")], {"scipy.stats", "scipy.optimize", "numba", "pandas", "matplotlib"}),
    ],
)
def test_heavy_libraries_stay_off_the_quick_paths(words, absent):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "mcmaint", *words], capture_output=True, text=True)
    assert done.returncode == 0
    assert not absent & {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_studies_holds_one_module_per_command():
    commands = set(typer.main.get_command(app).commands) - {"optimize", "schema"}
    assert {path.stem for path in (ROOT / "mcmaint" / "studies").rglob("*.py")} - {"__init__"} == commands
