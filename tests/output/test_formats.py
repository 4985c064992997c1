import csv
import html.parser
import io
import json
import re
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from support import MODELS, plant, toml_of, weibull

import mcmaint
from mcmaint.digits import significant
from mcmaint.output.plots.render import charts_for
from mcmaint.output.plots.render import picture as drawn
from mcmaint.output.views import view_of
from mcmaint.results import table_of

NAMES = ["=1+1", "<b>", "[red]", "$x^$", "a|b", '"q"', "@home"]
STARTER = MODELS / "starter.toml"


@pytest.fixture
def awkward(tmp_path):
    parts = {name: {"life": weibull(2, 300), "corrective": {"duration": 5, "cost": 1}} for name in NAMES}
    (tmp_path / "m.toml").write_text(
        toml_of(model={"name": "<script>", "currency": "[/]", "horizon": 999}, components=parts)
    )
    return "simulate", "m.toml", "--runs", 50, "--trace"


def test_csv_and_json_hold_the_same_numbers_at_full_precision(cli):
    expected = list(mcmaint.sweep(STARTER)["sweep"])
    assert json.loads(cli("sweep", STARTER, "--format", "json").out)["tables"]["sweep"] == expected
    rows = list(csv.DictReader(io.StringIO(cli("sweep", STARTER, "--format", "csv").out)))
    assert [float(each["net"]) for each in rows] == [each["net"] for each in expected]
    assert list(rows[0].items())[:2] == [("strategy", "corrective"), ("value", "")]


def test_the_european_dialect(cli):
    assert cli("simulate", STARTER, "--output", "x.csv", "--csv-dialect", "excel-eu").code == 0
    raw = Path("x.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbfmethod;mean_up;") and b"\r\n" in raw and b"." not in raw
    assert (
        float(raw.split(b"\r\n")[2].split(b";")[3].replace(b",", b"."))
        == mcmaint.simulate(STARTER)["summary"][1]["availability"]
    )


def test_names_stay_text_in_the_terminal_csv_and_markdown(cli, awkward):
    assert all(name in cli(*awkward).out for name in [*NAMES, "[/]"])
    names = [each[0] for each in csv.reader(io.StringIO(cli(*awkward, "--format", "csv", "--table", "tree").out))]
    assert names[2:] == ["'=1+1", *NAMES[1:-1], "'@home"]
    markdown = cli(*awkward, "--format", "markdown", "--table", "tree").out
    assert all(cell in markdown for cell in (r"\<b\>", r"\[red\]", r"\$x^\$", r"a\|b"))


def test_a_workbook_has_a_sheet_per_table_with_numbers_as_numbers(cli, awkward):
    tables = json.loads(cli(*awkward, "--output", "x.xlsx", "--format", "json").out)["tables"]
    book = CalamineWorkbook.from_path("x.xlsx")
    assert book.sheet_names == [*list(tables)[:-1], "meta", "job_costs", "overview"]
    rows = book.get_sheet_by_name("tree").to_python()
    assert [each[0] for each in rows[2:]] == NAMES
    assert rows[1][1] == pytest.approx(tables["tree"][0]["availability"], rel=1e-15)


def test_a_report_is_self_contained_and_starts_with_the_conclusion(cli, awkward):
    conclusion = json.loads(cli(*awkward, "--output", "r.html", "--format", "json").out)["meta"]["conclusion"]
    tags, texts = [], []
    parser = html.parser.HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed(Path("r.html").read_text(encoding="utf-8"))
    names = [tag for tag, _ in tags]
    assert not {"b", "link"} & set(names) and names.count("script") == 1
    assert names.index("p") < names.index("table") < names.index("img") < names.index("pre")
    assert all(attributes["src"].startswith("data:") for tag, attributes in tags if tag == "img")
    assert {conclusion, "seed", mcmaint.__version__, *NAMES} <= {text.strip() for text in texts}


@pytest.mark.parametrize(
    ("words", "picture", "start"),
    [
        (["simulate", STARTER], "p.png", b"\x89PNG"),
        (["sweep", STARTER], "p.pdf", b"%PDF"),
        (["sweep", MODELS / "pump-station.toml", "--vary", "spares.seal-kits.stock", "--runs", 8], "p.svg", b"<?xml"),
        (["sweep", STARTER, "--vary", "components.press.strategy", "--values", "corrective"], "p.svg", b"<?xml"),
        (["compare", MODELS / "kovacs-element-2.toml"], "p.svg", b"<?xml"),
        (["optimise", STARTER], "p.svg", b"<?xml"),
        (["spares", MODELS / "pokoradi-fleet.toml"], "p.svg", b"<?xml"),
        (["verify", STARTER], "p.svg", b"<?xml"),
        (["fit", MODELS / "synthetic-orders.csv"], "p.svg", b"<?xml"),
    ],
)
def test_every_command_draws_and_fits_80_columns(cli, words, picture, start):
    done = cli(*words, "--plot", picture)
    assert done.code == 0
    assert Path(picture).read_bytes().startswith(start)
    assert max(map(len, done.out.splitlines())) <= 80
    assert not re.search(r"\b(nan|None|inf)\b", done.out)


def test_a_long_sweep_is_printed_whole(cli):
    lines = cli("sweep", STARTER, "--range", "1:1000:1", "--table", "sweep").out.splitlines()
    assert len([line for line in lines if "±" in line or re.match(r" +\d+ ", line)]) >= 1001


def test_people_see_money_per_year_with_one_number_of_decimals(cli):
    best = mcmaint.sweep(STARTER)["optimum"][0]
    out = cli("sweep", STARTER).out
    assert f"saves {significant(8760 * best['gain'])} EUR a year" in " ".join(out.split())
    rows = [line.lstrip(" *").split() for line in out.splitlines() if re.match(r"[ *]*[\d,]+ +[\d.]+ .*±", line)]
    assert len(rows) > 9 and out.count("\n* ") + out.count(" * ") == 2
    for column in list(zip(*rows, strict=True))[:4]:
        assert len({len(cell.partition(".")[2]) for cell in column}) == 1


def test_copies_are_shown_once_with_their_total(cli):
    part = {"life": {"dist": "exponential", "mean": 8760}, "count": 3, "corrective": {"cost": 100}}
    Path("m.toml").write_text(toml_of(components={"fan": part}))
    (line,) = [line for line in cli("simulate", "m.toml", "--runs", 99).out.splitlines() if "fan" in line]
    assert "fan × 3" in line and re.search(r" (29[89]|30[012])\b", line)


def test_the_papers_tables_come_in_their_order(cli):
    out = cli("spares", MODELS / "pokoradi-fleet.toml").out
    assert re.findall(r"^Table (\d)", out, re.M) == list("1234567")
    assert re.search(r"Failure rate λ .*5.446e-6 +6.171e-6", out) and re.search(r"A +5.77\de-3 +23[45]", out)
    assert " ".join(out.split("\n\n")[-1].split()).startswith("Buy ")
    out = cli("sweep", MODELS / "kovacs-element-2.toml", "--values", "400,800").out
    assert re.search(r"analytic +800.* 187.2", out) and re.search(r"800 +22.\d+ +22.5", out)


@pytest.mark.parametrize(
    ("system", "note"),
    [
        ({}, "The system needs all of these. The 8 with the least loss are left out."),
        ({"need": 79}, "The system needs only some of these."),
        ({"members": ["p0", "p1"]}, "Outside the structure: p79 (2.5 %), "),
    ],
)
def test_the_block_diagram_says_what_it_does_not_draw(system, note):
    parts = {f"p{n}": {"life": 10, "corrective": {"cost": n + 1}} for n in range(80)}
    result = mcmaint.simulate(plant(parts, system=system, model={"horizon": 25}))
    assert note in drawn(charts_for(result)[:1], "svg").decode()


def test_a_saving_by_formula_is_not_shown_with_an_unknown_error():
    rows = [{"decision": "a", "saving": 0.52, "saving_se": None}, {"decision": "b", "saving": 0.25, "saving_se": 0.01}]
    view = view_of("decisions", table_of(rows), {"objective": "total_cost", "time_unit": "km"})
    assert view.columns[1].cells == ["0.52", "0.25 ± 0.01"]
