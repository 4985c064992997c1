import csv
import datetime
import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from support import MODELS

import mcmaint
from mcmaint import InputError
from mcmaint.model.model import warnings_of
from mcmaint.register.saving import as_workbook

PLAIN = """Tag,Beta,Eta (h),MTTR (h),CM cost,PM cost,PM duration (h),PM interval (h),Downtime cost,Remarks
M-1.a,2,70000,24,5800,900,3,17520,400,ok
V-2,2.6,9000,6,900.5,150,1,8760,80,"old, noisy"
"""


def loaded(tmp_path, text, name="r.csv", **values):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return mcmaint.load(tmp_path / name, values)


def test_a_register_stands_for_independent_assets(tmp_path):
    model = loaded(tmp_path, PLAIN)
    valve = model.file.components["V-2"]
    assert (valve.life.shape, valve.corrective.cost, valve.preventive.interval, valve.downtime_cost) == (
        2.6,
        900.5,
        8760,
        80,
    )
    assert model.file.system.independent and warnings_of(model)[0].endswith("the column 'Remarks' played no part")


def test_units_marks_and_titles_as_people_write_them(tmp_path):
    text = (
        "Plant register;;;;;;\n\nEquipment;β;η [years];Repair time;Repair cost (k€);Interval;Downtime cost per "
        "day;PM cost\n"
        "P1;2,5;1,5;1:30;1,2;6 months;2.400,00 €;10\n"
    )
    file = loaded(tmp_path, text.encode("utf-16")).file
    pump = file.components["P1"]
    assert (pump.life.shape, pump.life.scale, pump.corrective.duration.expected) == (2.5, 13140, 1.5)
    assert (pump.corrective.cost, pump.preventive.interval, pump.downtime_cost) == pytest.approx((1200, 4380, 100))
    assert file.model.currency == "EUR"


def test_rows_of_one_asset_form_a_group_and_take_its_name_where_theirs_repeat(tmp_path):
    file = loaded(tmp_path, "asset,name,mtbf,downtime cost\nA,seal,9,5\nA,motor,8,\nB,seal,7,2\n").file
    assert {name: (each.members, each.downtime_cost) for name, each in file.groups.items()} == {
        "A": (["A seal", "motor"], 5),
        "B": (["B seal"], 2),
    }


def test_usage_dates_and_dotted_keys(tmp_path):
    text = (
        "name,mtbf (km),beta,usage,last done,predictive.warning,predictive cost\na,24000,2,240 km/d,22.12.2026,2 d,7\n"
    )
    part = loaded(tmp_path, text, **{"model.start": "2027-01-01"}).file.components["a"]
    assert (part.mean_life, part.age, part.predictive.warning.expected, part.predictive.cost) == pytest.approx(
        (2400, 240, 48, 7)
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("24,5800", "soon,5800", "row 2, column 'MTTR .h.': 'soon' is not a time"),
        ("2.6,", "-1,", "row 3, column 'Beta': must be above 0"),
        ("V-2", "M-1.a", "row 3, column 'Tag': 'M-1.a' stands in row 2 too"),
        ("2.6,9000", ",", "row 3: 'V-2' has no life"),
        ("900.5", "#REF!", "row 3, column 'CM cost'.*error"),
        ("CM cost", "CM cost (h)", "does not suit it"),
    ],
)
def test_a_fault_names_its_row_and_column(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, PLAIN.replace(old, new))


def test_sheets_describe_the_rest_and_are_named_in_faults(tmp_path):
    sheets = {
        "Model": [["time unit", "d"], ["start", "2027-01-04"]],
        "Parts": [["name", "mtbf", "pm cost", "crew", "spare", "package"], ["a", 100, 5, "Fitters", "kit", "p"]],
        "Crews": [["crew", "size", "labour rate (EUR/h)"], ["fitters", 2, 50]],
        "packages": [["name", "interval", "nested"], ["p", "2 w", "yes"]],
    }
    model = loaded(tmp_path, as_workbook(sheets), "r.xlsx")
    file = model.file
    assert (file.model.start, file.crews["fitters"].labour_rate) == (datetime.date(2027, 1, 4), 1200)
    assert (file.components["a"].preventive.interval, file.packages["p"].nested) == (14, True)
    assert any("nothing describes the spare kit" in each for each in warnings_of(model))
    sheets["Crews"][1][1] = 0
    with pytest.raises(InputError, match="sheet 'Crews', row 2, column 'size'"):
        loaded(tmp_path, as_workbook(sheets), "r.xlsx")


@pytest.mark.parametrize("target", ["out.csv", "out.xlsx", "out.toml"])
def test_what_optimise_writes_runs_as_the_new_plan(cli, target):
    Path("r.csv").write_text(PLAIN)
    tables = json.loads(cli("optimise", "r.csv", "--write", target, "--runs", 4, "--format", "json").out)["tables"]
    parts = mcmaint.load(target).file.components.values()
    assert [part.preventive.interval for part in parts] == [row["best"] for row in tables["decisions"]]
    if target.endswith("csv"):
        row = list(csv.DictReader(Path(target).read_text("utf-8-sig").splitlines()))[1]
        assert (row["Remarks"], row["PM interval (h)"]) == ("old, noisy", "8760")
        assert float(row["Saving per year"]) == pytest.approx(8760 * tables["decisions"][1]["saving"], rel=1e-3)


def test_an_interval_that_is_saved_in_months_keeps_its_hour(cli):
    Path("r.csv").write_text("name,beta,eta,cm cost,pm cost,pm interval (months)\nseal,3,9000,3000,100,12")
    cli("optimise", "r.csv", "--intervals", "2450 h", "--write", "out.csv", "--runs", 4)
    assert mcmaint.load("out.csv").file.components["seal"].preventive.interval == pytest.approx(2450, rel=1e-14)


def test_a_package_is_saved_in_a_file_of_one_sheet(cli):
    rows = [f"t{n},3,{scale},3000,100,4380,p,200" for n, scale in enumerate((9000, 20000, 40000))]
    Path("r.csv").write_text("\n".join(["name,beta,eta,cm cost,pm cost,pm interval,package,package cost", *rows]))
    done = cli("optimise", "r.csv", "--write", "out.csv", "--runs", 4, "--format", "json")
    package = mcmaint.load("out.csv").file.packages["p"]
    assert [package.interval, *package.every.values()] == [
        row["best"] for row in json.loads(done.out)["tables"]["decisions"]
    ]


def test_a_register_is_neither_overwritten_nor_fitted(cli):
    for name in ("r.xlsb", "r.txt", "r.csv"):
        Path(name).write_text(PLAIN)
        assert cli("optimise", name, "--write", name).code == 2 and Path(name).read_text() == PLAIN
    for words in (["fit"], ["init", "--from"]):
        assert "is an asset register" in cli(*words, "r.csv").err


def test_the_example_has_150_rows_two_crews_and_a_package(cli):
    assert cli("init", "--example", "register", "--output", "a.xlsx").code == 0
    model = mcmaint.load("a.xlsx")
    assert (len(model.file.components), len(model.file.crews), len(model.file.packages), warnings_of(model)) == (
        150,
        2,
        1,
        [],
    )


def test_a_log_becomes_a_register_with_doubt_and_ages(cli):
    Path("log.csv").write_bytes((MODELS / "synthetic-orders.csv").read_bytes())
    assert cli("init", "--from", "log.csv", "--output", "r.xlsx").code == 0
    headers, *rows = CalamineWorkbook.from_path("r.xlsx").get_sheet_by_name("assets").to_python()
    last = max(line for line in Path("log.csv").read_text().splitlines() if "P-101,seal" in line)
    part = mcmaint.load("r.xlsx").file.components["P-101 seal"]
    assert (part.life.name, str(part.last_done)) == ("uncertain", last[:10])
    assert {"Fitted mean life (h)", "CM cost"} <= set(headers) and len(rows) > 6


def test_what_is_skipped_or_may_mislead_is_pointed_out(tmp_path):
    sheets = {
        "assets": [
            ["name", "mtbf", "pm cost", "pm duration", "downtime cost", "crew", "preventive.window"],
            ["a", 99, 1, 6, 9, "days", None],
            ["b", 99, 1, 6, 9, "days", "saturday"],
            ["c", 99, 1, 1, 9, "Elec", None],
            ["d", 99, 1, 1, 9, "ELEC", None],
        ],
        "crews": [["name", "calendar"], ["days", "days"]],
        "calendars": [["name", "hours"], ["days", "Mon-Fri 07-15"], ["saturday", "Sat"]],
        "Shifts": [["x"], ["y"]],
    }
    model = loaded(tmp_path, as_workbook(sheets), "r.xlsx")
    said = " ".join(warnings_of(model))
    assert "'Shifts' played no part" in said and list(model.file.crews) == ["days", "Elec"]
    assert "a.preventive may start late" in said and "b.preventive: the crew is never on duty" in said
