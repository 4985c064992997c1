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
        if name := re.match(r"# ([\w-]+\.(?:toml|csv))\n", block):
            Path(name[1]).write_text(block[name.end() :], encoding="utf-8")
        if language == "toml":
            assert from_text(block, page.name).file
        elif language == "python":
            exec(block, {})
        for line in re.findall(r"^\$ mcmaint (.*)", block, re.M):
            command, _, target = line.partition(" > ")
            words = shlex.split(command, comments=True)
            # Short runs show as well that a command works.
            is_long = words[0] in ("optimise", "sweep", "compare") and not {"--runs", "press.toml"} & set(words)
            done = cli(*words, *(["--runs", 8] if is_long else []))
            assert done.code == 0, (line, done.err)
            if target:
                Path(target).write_text(done.out, encoding="utf-8")
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists()


def test_the_safety_recipe_agrees_with_iec_61508():
    (text,) = re.findall(r"# trip.toml\n(.*?)```", MANUAL, re.S)
    rate, common, test, repair = 2e-6, 0.1, 8760, 8
    formula = 2 * ((1 - common) * rate) ** 2 * (test / 2 + repair) * (test / 3 + repair) + common * rate * (
        test / 2 + repair
    )
    downtime = mcmaint.simulate(from_text(text, "trip"), runs=9)["summary"][1]["downtime"]
    assert downtime == pytest.approx(formula, rel=0.005) and f"{formula:.3g}" in MANUAL and f"{downtime:.3g}" in MANUAL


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
        mcmaint.schedule(example("trucks"), runs=9),
        mcmaint.fit(MODELS / "synthetic-orders.csv", dist="weibull"),
    ]
    names = {name for result in results for table in result.tables for name in (table, *result[table].columns)}
    declared = {name for table, spec in TABLES.items() for name in (table, *spec.columns)}
    for result in results:
        for table, columns in result.tables.items():
            assert all(column_of(table, name.removesuffix("_se")).help for name in columns.columns)
    names |= declared
    assert {
        re.sub(r"_se$|_exact$|(?<=visit_1)\d", "", name) for name in names if not re.match(r"visit_[2-9]", name)
    } - QUOTED == set()


def test_the_readme_quotes_what_the_starter_model_gives():
    quoted = " ".join(re.findall(r"^> (.*)", PAGES[0].read_text(encoding="utf-8"), re.M))
    assert quoted == mcmaint.sweep(example("starter"), cycles=9).conclusion


@pytest.mark.parametrize(("rows", "line"), re.findall(r"\| (`.*`<br>.*) \| `(fit FILE.*)` \|", MANUAL))
def test_each_layout_is_read_with_its_command(cli, rows, line):
    Path("FILE").write_text(rows.replace("`", "").replace("<br>", "\n"))
    Path("FAILURES").write_text("date,asset,failure\n2020-09-02,P1,seal\n")
    done = cli(*line.split(), "--dist", "exponential", "--require", "failures>=1")
    assert (done.code, "not used" in done.err) == (0, False)
