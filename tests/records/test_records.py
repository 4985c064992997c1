import contextlib
import datetime

import pandas
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import lives, row

import mcmaint
from mcmaint import InputError

CLEAN = "time,status\n1250.5,failed\n2300,survived\n870.25,failed\n"
LOG = """date,asset,component,event,cost,duration
2020-01-01,A,seal,preventive,100,1
2020-01-31,A,seal,failure,500,4
2020-01-31,A,seal,failure,500,4
2020-01-31,A,seal,preventive,100,2
2020-03-21,B,seal,failure,0,2
2020-03-01,A,seal,preventive,300,3
2020-02-01,A,motor,failure,900,8
2020-03-31,A,motor,failure,700,8
"""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("Szivattyúk;;\n\nTIME;Status\n1.250,5;Failed\n;\n2.300;Suspended \n870,25;FAILED\n", "cp1250"),
        ('sep=,\n"Time (h)", "State"\n"1,250.50", F\n"2,300", S\n870.25, F\n', "utf-8"),
        ("censored;life\n0;870,25\n1;2\u00a0300\n0;1 250,5\n", "utf-8"),
        ("time|failed\n1.2505e3|TRUE\n2300|false\n870.25|yes\ntime|failed\n# the end", "utf-8"),
    ],
)
def test_lives_as_people_save_them(fit, text, encoding):
    assert (
        lives(fit(text, encoding)) == lives(fit(CLEAN)) == [(870.25, "failed"), (1250.5, "failed"), (2300, "survived")]
    )


def test_a_single_column_with_decimal_commas(fit):
    assert fit("time\n1,5\n2,5\n")["fits"][0]["mean"] == pytest.approx(2)


def test_a_workbook_with_a_cover_sheet_and_real_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Cover").write(0, 0, "Pump orders")
        sheet = book.add_worksheet("Orders")
        sheet.write_row(2, 1, ["Date", "Equipment"])
        for place, day in enumerate((1, 4, 9), 3):
            sheet.write_row(place, 1, [datetime.date(2020, 2, day), 1001])
    result = mcmaint.fit(tmp_path / "log.xlsx", time_unit="d", dist="exponential")
    assert lives(result, asset="1001") == [(3, "failed"), (5, "failed")]


def test_a_data_frame_goes_in_and_comes_out():
    result = mcmaint.fit(
        pandas.DataFrame({"time": [1, 2, 6], "status": ["failed", "survived", "failed"]}), dist="exponential"
    )
    assert result.to_pandas()["fits"]["mean"].tolist() == pytest.approx([4.5])


@pytest.mark.parametrize(
    ("text", "words", "settled_by"),
    [
        ("time,status\n1,1\n2,0\n", "--failure", {"failure": "1"}),
        ("time,status\n1,kaputt\n2,gut\n", "row 2.*--failure", {"failure": "KAPUTT"}),
        ("time;status\n1.250;F\n2.300;F\n", "--decimal", {"decimal": "comma"}),
        ("date\n03/04/2020\n05/06/2020\n", "--date-order", {"date_order": "dmy"}),
        ("date,type\n2020-01-01,X1\n2020-02-02,X2\n", "--failure", {"failure": "X2"}),
        ("time,status\n1.200,F\n950,F\n", "--decimal", {"decimal": "comma"}),
        ("date\n20-01-05\n20-03-16\n", "dmy or ymd", {"date_order": "ymd"}),
        ("Laufzeit\n1\n2\n", "--column", {"column": "time=laufzeit"}),
        ("time,ok\n1,1\n2,0\n", "looks like a status", {"column": {"status": "ok"}, "failure": 0}),
    ],
)
def test_what_is_ambiguous_stops_and_names_the_flag_that_settles_it(fit, text, words, settled_by):
    with pytest.raises(InputError, match=f"data.csv: .*{words}"):
        fit(text)
    assert fit(text, **settled_by)["fits"][0]["status"] == "ok"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time\n10\n-37\n", "row 3.*-37"),
        ("time\n10\nabc\n", "row 3.*abc"),
        ("time\n10\ninf\n", "row 3"),
        ("time,status\n1,5,failed\n", "row 2 has 3 cells"),
        ("time,status\n1,failed\n2,\n", "row 3.*empty"),
        ("time,entry\n5,9\n", "entry"),
        ("time_from,time_to\n5,3\n", "before time_from"),
        ("time,Time\n1,2\n", "could each be"),
        ("date\n13/01/2020\n01/14/2020\n", "row 3"),
        ("time\n", "no rows"),
        ("", "empty"),
    ],
)
def test_bad_rows_are_named(fit, text, words):
    with pytest.raises(InputError, match=words):
        fit(text)


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%Y. %m. %d.",
        "%Y%m%d",
        "%d-%b-%y",
        "%A, %B %d, %Y",
        "%Y-%m-%dT00:00:00Z",
        "%m/%d/%Y 12:00 AM",
    ],
)
def test_date_spellings(fit, spelling):
    days = [datetime.date(2020, 2, 3), datetime.date(2020, 2, 25), datetime.date(2021, 1, 1)]
    text = "date\n" + "".join(f'"{day.strftime(spelling)}"\n' for day in days)
    assert lives(fit(text, time_unit="d")) == [(22, "failed"), (311, "failed")]


@pytest.mark.parametrize(
    "header",
    [
        "date,asset,component,event,cost,duration",
        "Basic start date,Functional Loc.,Object part,Order Type,Total act.costs,Breakdown dur.",
        "ACTSTART,ASSETNUM,PART,WORKTYPE,ACTTOTALCOST,DOWNTIME",
    ],
)
def test_a_log_becomes_lives_per_asset_and_component(fit, header):
    result = fit(header + LOG[LOG.index("\n") :], time_unit="d")
    assert lives(result, group="seal") == [(10, "survived"), (30, "failed"), (30, "survived"), (30, "survived")]
    assert lives(result, group="motor") == [(59, "failed")]
    assert [(each["action"], each["rows"]) for each in result["records"]][:4] == [
        ("read", 8),
        ("dropped", 1),
        ("merged", 1),
        ("used", 6),
    ]
    repair = row(result["repairs"], group="seal", job="corrective")
    assert (repair["count"], repair["mean_cost"], repair["mean_duration"]) == (2, 600, pytest.approx(3 / 24))


def test_where_observation_ends(fit):
    def survivors(until):
        result = fit(LOG, match="component=SEAL", until=until, time_unit="d")
        return [time for time, status in lives(result) if status == "survived"]

    assert (survivors(None), survivors("asset"), survivors("2020-02-10")) == ([10, 30, 30], [30, 30], [10])


def test_twin_parts_on_one_asset_are_told_apart(fit):
    text = "date,text\n2020-01-01,LH and RH new\n2020-01-11,left cylinder\n2020-01-31,overhaul\n2020-01-21,RH leak\n"
    result = fit(text, position=["lh|left", "rh"], time_unit="d")
    assert lives(result) == [(10, "failed"), (10, "survived"), (20, "failed"), (20, "survived")]


def test_a_log_of_repairs_gives_total_ages(fit):
    text = "date,event\n2020-01-01,PM\n2020-01-11,CM\n2020-01-16,CM\n2020-01-21,PM\n2020-01-24,CM\n"
    assert fit(text, repair="minimal", time_unit="d")["lives"].column("time") == [10, 15, 20, 3]


@settings(max_examples=300)
@given(
    st.sampled_from([CLEAN, LOG]),
    st.integers(0, 400),
    st.text('0123456789,;"\n\t.-e: fx\0é', max_size=6),
    st.integers(0, 9),
)
def test_a_damaged_file_is_fitted_or_refused_cleanly(fit, text, place, damage, removed):
    place %= len(text)
    with contextlib.suppress(InputError):
        assert len(fit(text[:place] + damage + text[place + removed :], dist="weibull")["fits"])


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"time\n"]), st.binary(max_size=40))
def test_arbitrary_bytes_are_fitted_or_refused_cleanly(tmp_path, start, rest):
    (tmp_path / "data").write_bytes(start + rest)
    with contextlib.suppress(InputError):
        assert len(mcmaint.fit(tmp_path / "data")["fits"])


def test_an_unknown_asset_column_is_pointed_out_and_event_words_are_found(fit):
    result = fit(
        "Date,Pump,Job\n2020-01-01,A,Preventive\n2020-01-11,A,Failure\n2020-01-31,A,Preventive\n", time_unit="d"
    )
    assert lives(result) == [(10, "failed"), (20, "survived")]
    assert "--column asset=" in result.warnings[0]


def test_lives_with_a_date_beside_them_stay_lives(fit):
    text = "failure date,operating hours,status\n2020-01-05,1200,failed\n2020-03-15,3400,survived\n"
    assert lives(fit(text)) == [(1200, "failed"), (3400, "survived")]


def test_an_sap_export_with_units_credits_and_a_cancelled_order(fit):
    text = """Equipment;Functional Loc.;Bas. start date;Breakdown dur.;Unit;Total cost;System status
;A;01.01.2020;90;MIN;1.000,00;TECO
;A;01.01.2020;1;H;900,00-;TECO
;B;21.01.2020;2,5;H;300;TECO
;A;25.01.2020;;;;CRTD DLFL
;A;31.01.2020;120;MIN;200;TECO
"""
    result = fit(text)
    assert lives(result) == [(240, "survived"), (720, "failed")]
    assert (result["repairs"][0]["mean_duration"], result["repairs"][0]["mean_cost"]) == (2, 200)


def test_long_repairs_can_be_taken_off_the_lives(fit):
    text = "date,DowntimeDays\n2020-01-01,20\n2020-01-31,20\n"
    assert "--minus-duration" in fit(text, column="duration=DowntimeDays").warnings[0]
    assert lives(fit(text, column="duration=DowntimeDays", minus_duration=True)) == [(240, "failed")]


def test_each_column_has_its_own_unit(fit):
    assert fit("time (d),entry (h)\n10,24\nTotal,\n")["fits"][0]["mean"] == pytest.approx(9)
    assert fit("Years\n2\n", column="time=Years", time_unit="d")["fits"][0]["mean"] == pytest.approx(730)
