"""Logs as maintenance systems export them."""

import pytest
from support import lives, row

from mcmaint import InputError

F, S = "failed", "survived"
DONE = ["A,2020-01-01,TECO", "A,2020-01-31,CLSD CNF", "B,2020-02-10,CLOSE"]
TRUCKS = """date,asset,component,event,Odometer (km)
2020-01-01,T1,pads,PM,1000
2020-03-01,T1,pads,CM,21000
2020-04-01,T1,lamp,CM,26000
2020-02-01,T2,pads,PM,500
2020-09-01,T2,pads,PM,9500
"""


def log(header, *rows):
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize("header", ["System status", "STTXT", "STATUS"])
@pytest.mark.parametrize(
    "state", ["CRTD MANC", "CLSD NCMP", "DLT", "TECO DLFL", "WAPPR", "WSCH", "WMATL", "APPR", "Open"]
)
def test_work_that_was_not_done_renews_nothing_and_extends_nothing(fit, header, state):
    text = log(f"asset,date,{header}", *DONE, f"A,2020-01-15,{state}", f"B,2021-01-01,{state}")
    result = fit(text, time_unit="d")
    assert lives(result) == [(10, S), (30, F)]
    assert "--column status=" in result.warnings[0]
    assert len(fit(text, column="status=")["lives"]) == 4


def test_an_order_in_the_future_is_dropped_aloud(fit):
    result = fit(log("asset,date,status", *DONE, "A,2150-01-01,TECO"), time_unit="d")
    assert (lives(result), "--until" in result.warnings[0]) == ([(10, S), (30, F)], True)


def test_a_last_order_far_beyond_the_rest_is_pointed_out(fit):
    dates = [f"2010-{month:02}-01" for month in range(1, 13)]
    assert "--until 2010-12-01" in fit(log("date", *dates, "2016-01-01")).warnings[0]


def test_lives_by_the_meter(fit):
    assert lives(fit(TRUCKS, time_unit="km"), group="pads") == [(5000, S), (9000, S), (20_000, F)]
    assert row(fit(TRUCKS, time_unit="miles")["lives"], status=F)["time"] == pytest.approx(20_000 / 1.609344)
    assert fit(TRUCKS, column="meter=Odometer").meta["time_unit"] == "km"
    assert '--column "meter=Odometer (km)"' in fit(TRUCKS).warnings[0]


def test_an_hour_meter(fit):
    text = log("date,hours", "2020-01-01,0", "2020-02-01,48", "2020-03-01,", "2020-04-01,100")
    result = fit(text, column="meter=hours", time_unit="d")
    assert (lives(result), "2 lives without a reading" in result.warnings[0]) == ([(2, F)], True)


def test_a_reading_that_falls_is_named(fit):
    with pytest.raises(InputError, match="T1 falls from 21,000 in row 3 to 2,600 in row 4"):
        fit(TRUCKS.replace("26000", "2600"), time_unit="km")


@pytest.mark.parametrize("kinds", [("CM", "PM", "CM"), ()])
def test_planned_work_without_a_date_of_failure_takes_the_next_date(fit, kinds):
    rows = ["2020-01-01,2020-01-02", ",2020-01-11", "2020-01-31,2020-02-03"]
    rows = [f"{each},{kind}" for each, kind in zip(rows, kinds, strict=False)] or rows
    assert lives(fit(log("FAILDATE,ACTSTART" + ",WORKTYPE" * bool(kinds), *rows), time_unit="d")) == [(10, S), (20, F)]


def test_sites_tell_assets_apart(fit):
    text = log("SITEID,ASSETNUM,date", "N,1,2020-01-01", "S,1,2020-01-11", "N,1,2020-01-31")
    assert lives(fit(text, time_unit="d"), asset="N 1") == [(30, F)]


def test_saps_breakdown_duration_is_in_seconds(fit):
    assert fit(log("AUSVN,AUSZT,MAUEH", "20200101,7200,H", "20200201,14400,H"))["repairs"][0]["mean_duration"] == 3


@pytest.mark.parametrize("cells", ["preventive,TRUE,FALSE", "Planned?,yes,no", "Breakdown,,X", "failed,0,1"])
def test_a_yes_no_column_tells_planned_work(fit, cells):
    header, planned, failure = cells.split(",")
    text = log(f"date,{header}", f"2020-01-01,{failure}", f"2020-01-11,{planned}", f"2020-01-31,{failure}")
    assert lives(fit(text, time_unit="d")) == [(10, S), (20, F)]


def test_an_installation_starts_the_first_lives(fit):
    rows = ["A,seal,2020-01-01,2020-01-11", "A,seal,2020-01-01,2020-01-31", "B,gear,2020-01-21,2020-01-26"]
    result = fit(log("asset,component,installed,date", *rows), time_unit="d")
    assert lives(result, group="seal") == [(10, F), (10, S), (20, F)]
    assert lives(result, group="gear") == [(5, F), (5, S), (30, S)]


def test_failures_and_replacements_in_two_files(fit):
    replaced = log("date,machine,comp,cost", "2020-01-01,A,seal,1", "2020-01-11,A,seal,5", "2020-01-31,A,seal,3")
    failed = log("datetime,asset,failure,cost", "11.01.2020 03:00,a,Seal,5")
    for files in ([replaced, failed], [failed, replaced]):
        result = fit(files, time_unit="d")
        assert lives(result) == [(10, F), (20, S)]
        assert row(result["repairs"], job="corrective")["mean_cost"] == 5


def test_a_fault_in_one_of_several_files_names_that_file(fit):
    with pytest.raises(InputError, match=r"^\S*data1.csv: row 2"):
        fit([log("date", "2020-01-01"), log("date", "soon")])


def test_the_modes_of_a_log_renew_the_same_part(fit):
    text = log("date,event,mode", "2020-01-01,PM,", "2020-01-11,CM,leak", "2020-01-31,CM,wear")
    result = fit(text, by="mode", time_unit="d")
    assert (lives(result, group="leak"), lives(result, group="wear")) == ([(10, F), (20, S)], [(10, S), (20, F)])


def test_many_dropped_rows_are_announced(fit):
    text = log("asset,date", "A,2020-01-01", "A,2020-02-01", *(f",2020-03-0{day}" for day in range(1, 6)))
    assert "dropped 5 rows (4, 5, 6 and 2 more): no asset is named" in fit(text).warnings[0]


def test_an_error_among_the_costs_does_not_stop_the_fit(fit):
    result = fit(log("date,cost", "2020-01-01,#REF!", "2020-02-01,8"))
    assert (result["repairs"][0]["mean_cost"], "row 2" in result.warnings[0]) == (8, True)


@pytest.mark.parametrize(
    ("column", "role"),
    [("Running hrs,1,2,3", "meter"), ("Position,l,r,l", "component"), ("Cancelled,X,no,no", "status")],
)
def test_a_column_that_may_matter_is_named_with_its_option(fit, column, role):
    header, *cells = column.split(",")
    rows = [f"A,seal,CM,2020-0{month}-01,{cell}" for month, cell in enumerate(cells, 1)]
    assert f'--column "{role}={header}"' in fit(log(f"asset,component,event,date,{header}", *rows)).warnings[0]


def test_the_unit_picks_the_meter(fit):
    text = log("date,odometer,cycles", "2020-01-01,0,0", "2020-02-01,900,7")
    assert [lives(fit(text, time_unit=unit)) for unit in ("km", "cycles")] == [[(900, F)], [(7, F)]]


def test_an_empty_site_splits_no_asset(fit):
    text = log("site,asset,date", "N,1,2020-01-01", ",1,2020-01-11", "N,1,2020-01-31")
    assert lives(fit(text, time_unit="d")) == [(10, F), (20, F)]


def test_a_log_of_breakdowns_beside_all_replacements(fit):
    replaced = log("date,asset", "2020-01-01,007", "2020-01-11,007", "2020-01-31,007")
    assert lives(fit([replaced, log("date,asset,event", "2020-01-11,7,CM")], time_unit="d")) == [(10, F), (20, S)]
