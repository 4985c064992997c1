"""The manual's commands run, its models load, and it names every key, option and column."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from support import MODELS, ROOT, example

import mcmaint
from mcmaint.cli.main import app
from mcmaint.loading import from_text
from mcmaint.model.json_schema import json_schema
from mcmaint.output.catalogue import TABLES, column_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "".join(page.read_text(encoding="utf-8") for page in PAGES)
QUOTED = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`+([^`]+)`+", MANUAL))))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_works_from_top_to_bottom(cli, page):
    shutil.copytree(MODELS, "models")
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "toml":
            assert from_text(block, page.name).file
        elif language == "python":
            exec(block, {})
        for line in re.findall(r"^\$ mcmaint (.*)", block, re.M):
            command, _, target = line.partition(" > ")
            done = cli(*shlex.split(command, comments=True))
            assert done.code == 0, (line, done.err)
            if target:
                Path(target).write_text(done.out, encoding="utf-8")
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists()


def test_every_key_is_documented():
    keys = {key for table in json_schema()["$defs"].values() for key in table["properties"]}
    assert keys - QUOTED == set()


def test_every_option_is_documented():
    commands = typer.main.get_command(app).commands.values()
    options = {name for command in commands for each in command.params for name in each.opts if name.startswith("--")}
    assert options - QUOTED == set()


def test_every_table_and_column_is_declared_and_documented():
    results = [
        mcmaint.simulate(example("pump-station", {"model.horizon": 9999}), runs=9, trace=True),
        mcmaint.sweep(example("starter"), cycles=9),
        mcmaint.compare(example("kovacs-element-2"), cycles=9),
        mcmaint.optimise(example("starter"), cycles=9),
        mcmaint.spares(example("pokoradi-fleet"), stock=[1]),
        mcmaint.fit(MODELS / "synthetic-orders.csv", dist="weibull"),
    ]
    names = {name for result in results for table in result.tables for name in (table, *result[table].columns)}
    declared = {name for table, spec in TABLES.items() for name in (table, *spec.columns)}
    for result in results:
        for table, columns in result.tables.items():
            assert all(column_of(table, name.removesuffix("_se")).help for name in columns.columns)
    names |= declared
    assert {re.sub("_se$|_exact$", "", name) for name in names} - QUOTED == set()


def test_the_readme_quotes_what_the_starter_model_gives():
    quoted = " ".join(re.findall(r"^> (.*)", PAGES[0].read_text(encoding="utf-8"), re.M))
    assert quoted == mcmaint.sweep(example("starter"), cycles=9).conclusion


@pytest.mark.parametrize(("rows", "line"), re.findall(r"\| (`.*`<br>.*) \| `(fit FILE.*)` \|", MANUAL))
def test_each_layout_is_read_with_its_command(cli, rows, line):
    Path("FILE").write_text(rows.replace("`", "").replace("<br>", "\n"))
    Path("FAILURES").write_text("date,asset,failure\n2020-09-02,P1,seal\n")
    done = cli(*line.split(), "--dist", "exponential", "--require", "failures>=1")
    assert (done.code, "not used" in done.err) == (0, False)
