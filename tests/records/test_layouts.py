"""Layouts other than a plain table of lives or a log, each small enough to check on paper."""

import pandas
import pytest
from support import lives, row

import mcmaint
from mcmaint import InputError

F, S = "failed", "survived"


def windows(result):
    return sorted(
        (each["time_from"] or each["time"] or 0, each["time_to"] or 0, each["count"]) for each in result["lives"]
    )


@pytest.mark.parametrize(
    "header", ["serial,installed,removed", "asset,Install date,Failure date", "Serial,Start date,End date", "x,from,to"]
)
def test_a_row_with_two_dates_is_one_life(fit, header):
    text = f"{header}\na,2020-01-01,2020-01-31\nb,2020-01-11,00.00.0000\nc,2020-01-21,2020-02-10\n"
    assert lives(fit(text, time_unit="d", until="2020-03-01")) == [(20, F), (30, F), (50, S)]
    assert lives(fit(text, time_unit="d", until="2020-02-05")) == [(15, S), (25, S), (30, F)]
    assert "--until" in " ".join(fit(text).warnings)


@pytest.mark.parametrize(
    "column",
    [
        "status,failed,running",
        "reason,failure,preventive",
        "mode,wear,",
        "failed,1,0",
        "failed,X,",
        "Planned,no,yes",
        "Why removed,failed,scheduled",
        "failure date,21/02/2020,",
    ],
)
def test_a_removal_need_not_be_a_failure(fit, column):
    header, failed, planned = column.split(",")
    text = f"installed,removed,{header}\n01/02/2020,21/02/2020,{failed}\n01/02/2020,11/02/2020,{planned}\n"
    assert lives(fit(text, time_unit="d")) == [(10, S), (20, F)]


def test_the_start_and_end_of_a_job_are_no_life(fit):
    text = "asset,start date,end date\nA,2020-01-01,2020-01-02\nA,2020-01-31,2020-02-01\n"
    assert lives(fit(text, time_unit="d")) == [(30, F)]


def test_a_removal_before_its_installation_is_named(fit):
    with pytest.raises(InputError, match="row 2.*before its installation"):
        fit("installed,removed\n2020-02-01,2020-01-01\n")


@pytest.mark.parametrize(
    "text",
    [
        "time,status,mode\n1,F,leak\n2,F,wear\n3,S,\n",
        "time,mode\n1,leak\n2,wear\n3,\n",
        "time,Failure mode\n1,leak\n2,wear\n3,suspended\n",
        "time,status,why\n1,F,leak\n2,F,wear\n3,S,\n",
    ],
)
def test_other_modes_are_survivors(fit, text):
    result = fit(text, by=text.split("\n")[0].split(",")[-1])
    assert result["fits"].column("group") == ["leak", "wear"]
    assert lives(result, group="wear") == [(1, S), (2, F), (3, S)]


@pytest.mark.parametrize(
    "text",
    [
        "failures,suspensions\n4,3\n6,\n",
        "Failure times (h),Right censored (h)\n4,\n6,3\n",
        "time,failures,suspensions\n1.5,0,2\n4,1,0\n6,1,\n",
    ],
)
def test_failures_and_suspensions_side_by_side(fit, text):
    assert fit(text)["fits"][0]["mean"] == pytest.approx(13 / 2)


@pytest.mark.parametrize("text", ["days,failures\n20,3\n10,2\n", "time,cumulative failures\n10,2\n20,5\n"])
def test_counts_at_inspections(fit, text):
    assert windows(fit(text, population=9)) == [(0, 10, 2), (10, 20, 3), (20, 0, 4)]
    with pytest.raises(InputError, match="5 failures are more than 4 parts"):
        fit(text, population=4)


@pytest.mark.parametrize(
    "text",
    [
        "shipped in,shipped,2023-02,2023-03,2023-04\n2023-01,50,1,0,3\n2023-02,40,,2,4\n",
        "Month,Sold,Feb-23,Mar-23,Apr-23,Total\nJan-23,50,1,0,3,4\nFeb-23,40,,2,4,6\nTotal,90,1,2,7,10\n",
        "Qty,Month,2023-02-01,2023-03-01,2023-04-01\n50,2023-01-01,1,,3\n40,2023-02-01,,2,4\n",
        "Month,Shipped,Returned,2023-02,2023-03,2023-04,2023-05\n2023-01,50,4,1,0,3,\n2023-02,40,6,,2,4,\n",
        "Month,Sold,Month 1,Month 2,Month 3\n2023-01,50,1,0,3\n2023-02,40,2,4,0\n",
        "Month,Sold,1,2,3\n2023-01,50,1,0,3\n2023-02,40,2,4,\n",
    ],
)
def test_a_warranty_chart(fit, text):
    assert windows(fit(text)) == [(0, 1, 1), (0, 1, 2), (1, 2, 4), (2, 0, 34), (2, 3, 3), (3, 0, 46)]


@pytest.mark.parametrize("end", ["inf", "Inf", "∞", ""])
def test_an_open_end_is_a_survivor(fit, end):
    assert windows(fit(f"time_from,time_to\n1,2\n3,{end}\n")) == [(1, 2, 1), (3, 0, 1)]


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A", "#BEZUG!"])
def test_an_error_cell_is_no_survivor(fit, error):
    with pytest.raises(InputError, match="row 3.*is an error"):
        fit(f"time_from,time_to\n1,2\n3,{error}\n")


@pytest.mark.parametrize(
    "column",
    [
        "country,SE,NO,DK,FI",
        "fleet,a,b,a,b",
        "fleet,1,2,1,2",
        "load,high,low,low,high",
        "n,1,2,3,4",
        "state,TX,OH,TX,OH",
    ],
)
def test_a_harmless_column_changes_nothing(fit, column):
    rows = ["time,censored", "1,0", "2,1", "3,0", "4,0"]
    result = fit("".join(f"{cell},{rest}\n" for cell, rest in zip(column.split(","), rows, strict=True)))
    assert result["fits"][0]["mean"] == pytest.approx(10 / 3)
    assert "not used" in result.warnings[0]


def test_a_role_can_be_given_to_no_column(fit):
    assert fit("time,count\n1,9\n3,1\n", column="count=")["fits"][0]["mean"] == pytest.approx(2)
    assert fit("time,shift\n1,0\n3,1\n", column="status=")["fits"][0]["mean"] == pytest.approx(2)


def test_a_misspelt_count_is_pointed_out(fit):
    assert '--column "count=cuont"' in fit("time,cuont\n1,5\n").warnings[0]


def test_times_of_zero_are_set_aside_and_counted(fit):
    result = fit("time,count,status\n0,3,1.0\n4,1,1.0\n2,1,0.0\n", failure=1)
    assert (lives(result), "3 failures at age 0" in result.warnings[0]) == ([(2, S), (4, F)], True)


def test_timedeltas_are_times():
    frame = pandas.DataFrame({"time": pandas.to_timedelta([1, 3], unit="D")})
    assert mcmaint.fit(frame, dist="exponential")["fits"][0]["mean"] == pytest.approx(48)
    assert mcmaint.fit(frame, dist="exponential", time_unit="d")["fits"][0]["mean"] == pytest.approx(2)


def test_several_tables_of_lives_are_one(fit):
    assert row(fit(["time (d)\n1\n", "time (h)\n72\n"])["fits"], failures=2)["mean"] == pytest.approx(2)


def test_ages_beside_two_dates_are_the_lives(fit):
    text = "installed,removed,hours,failed\n2020-01-01,2020-04-10,800,1\n2020-02-01,2020-08-19,1500,0\n"
    assert lives(fit(text)) == [(800, F), (1500, S)]
    assert '"time=hours"' in fit("installed,removed,hours\n2020-01-01,2020-04-10,800\n").warnings[0]


def test_a_planned_removal_in_the_future_is_no_failure(fit):
    text = "installed,removed\n2020-01-01,2020-01-11\n2020-01-01,2020-01-21\n2020-01-06,2150-01-01\n"
    assert lives(fit(text, time_unit="d")) == [(10, F), (15, S), (20, F)]


def test_counts_that_are_all_0_or_1_are_still_counts(fit):
    assert lives(fit("time,failures,suspensions\n1,1,0\n2,1,1\n")).count((2, S)) == 1


def test_planned_work_is_no_failure_mode(fit):
    assert fit("time,mode\n1,leak\n2,PM\n3,S\n", by="mode")["fits"].column("group") == ["leak"]
