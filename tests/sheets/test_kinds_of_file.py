"""The same table, however it was saved."""

import datetime
import quopri

import pandas
import pytest
import xlsxwriter

from mcmaint import InputError
from mcmaint.sheets.dates import as_text, read_dates
from mcmaint.sheets.headers import WantedTable
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.reading import read_sheet
from mcmaint.sheets.sheet import text_of

WANTED = WantedTable({"name": ["name"], "size": ["size"]}, ["name"], "name", "add one")
TABLE = [["1", "Kühler", "7"], ["2", "Kühler", "8"], ["3", "fan", "9"]]
HTML = """<html><head><meta charset="windows-1252"></head><body><table><tr><td>Report</table>
<table><tr><th>No<th>Name<th>Size<tr><td>1<td rowspan=2>K&uuml;hler<td>7<tr><td>2<td>8
<tr><td>3</td><td><b>fan</b>&nbsp;</td><td>9</td></tr></table></body></html>"""
MHTML = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\n'
    'Content-Type: text/html; charset="utf-8"\nContent-Transfer-Encoding: quoted-printable\n\n'
    + quopri.encodestring(HTML.replace("&uuml;", "ü").encode()).decode()
    + "\n--B--\n"
)
XML = (
    '<?xml version="1.0"?><Workbook><Worksheet><Table><Row><Cell><Data>No</Data></Cell><Cell><Data>Name</Data></Cell>'
    '<Cell><Data>Size</Data></Cell></Row><Row><Cell><Data>1</Data></Cell><Cell ss:MergeDown="1"><Data>Kühler</Data>'
    '</Cell><Cell><Data>7</Data></Cell></Row><Row><Cell><Data>2</Data></Cell><Cell ss:Index="3"><Data>8</Data></Cell>'
    "</Row><Row><Cell><Data>3</Data></Cell><Cell><Data>fan</Data></Cell><Cell><Data>9</Data></Cell></Row></Table>"
)
RULED = """01.02.2024  List  1
-------------------
|No |Name   |Size |
|-----------------|
|1  |Kühler |7    |
-------------------
01.02.2024  List  2
|No |Name   |Size |
|2  |Kühler |8    |
|3  |fan    |9    |
|*  |       |24   |
"""


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "t.xls").write_bytes(text.encode(encoding))
        return read_sheet(tmp_path / "t.xls", WANTED)

    return run


@pytest.fixture
def workbook(tmp_path):
    def run(fill):
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
            sheet = book.add_worksheet()
            for place, row in enumerate([["No", "Name", "Size"], *TABLE]):
                sheet.write_row(place, 0, row)
            fill(book, sheet)
        return read_sheet(tmp_path / "t.xlsx", WANTED)

    return run


def cells(sheet):
    return [list(map(text_of, row)) for row in zip(*sheet.columns, strict=True)]


@pytest.mark.parametrize(
    ("text", "encoding"), [(HTML, "cp1252"), (HTML, "utf-16"), (MHTML, "ascii"), (XML, "utf-8"), (RULED, "utf-8")]
)
def test_exports_that_are_no_csv(read, text, encoding):
    assert cells(read(text, encoding)) == TABLE


def test_a_bar_inside_a_ruled_cell_is_text(read):
    assert cells(read(RULED.replace("fan ", "f|an")))[2] == ["3", "f|an", "9"]


@pytest.mark.parametrize("last", ['2" valve', 'valve 2"', "valve"])
def test_a_stray_quote_swallows_no_rows(read, last):
    sheet = read(f'no,size,name\n1,7,"leak\n2,8,fan\n3,9,{last}\n')
    assert cells(sheet) == [["1", "7", "leak"], ["2", "8", "fan"], ["3", "9", last]]
    assert "row 2" in sheet.warnings[0]


def test_a_quoted_cell_may_span_lines(read):
    sheet = read('no,size,name\n1,7,"leak\nat a, b, and c"\n2,8,fan\n')
    assert (cells(sheet), sheet.warnings) == ([["1", "7", "leak\nat a, b, and c"], ["2", "8", "fan"]], [])


def test_merged_cells_hold_for_all_their_rows(workbook):
    assert cells(workbook(lambda book, sheet: sheet.merge_range("B2:B3", "Kühler"))) == TABLE


def test_an_error_cell_is_no_blank(workbook):
    sheet = workbook(lambda book, sheet: sheet.write_formula("C3", "=1/0", None, "#DIV/0!"))
    assert sheet.error_cells(2).tolist() == [False, True, False]
    with pytest.raises(InputError, match="row 3.*#DIV/0!"):
        NumberReader(sheet, [2], None).read(sheet, 2)


@pytest.mark.parametrize("cell", ["A1048576", "XFD1048576", "XFD2"])
def test_a_stray_cell_is_ignored_and_named(workbook, cell):
    sheet = workbook(lambda book, sheet: sheet.write(cell, "x"))
    assert (cells(sheet), len(sheet.warnings)) == (TABLE, 1)


def test_a_stray_cell_below_a_csv_is_ignored_and_named(read):
    sheet = read("name,size\na,\n" + ",\n" * 20_000 + ",x\n")
    assert (cells(sheet), "row 20,003" in sheet.warnings[0]) == ([["a", ""]], True)


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm"])
def test_durations_of_over_a_day_in_a_workbook(workbook, style):
    sheet = workbook(
        lambda book, sheet: sheet.write_column("C2", [0.25, 1.25, 70], book.add_format({"num_format": style}))
    )
    assert NumberReader(sheet, [2], None).read(sheet, 2, hour=1) == pytest.approx([6, 30, 1680])


@pytest.mark.parametrize(
    "duration",
    ["30:00", "1 days 06:00:00", "1 day, 6:00:00", "1d 6h", "29 h 60 min", "1900-01-01 06:00:00"]
    + [datetime.timedelta(hours=30), pandas.Timedelta(hours=30)],
)
def test_durations_in_any_spelling(duration):
    sheet = read_sheet(pandas.DataFrame({"size": [duration]}), WANTED)
    assert NumberReader(sheet, [0], None).read(sheet, 0, hour=1) == pytest.approx([30])


@pytest.mark.parametrize("unset", ["00.00.0000", "00000000", "0000-00-00 00:00:00", "31.12.9999", "NULL", "-", ""])
def test_a_date_that_is_not_set_is_blank(unset):
    (day, blank), _ = read_dates(read_sheet({"day": ["25.03.2020 12:00", unset]}, WANTED), 0, None)
    assert (as_text(day), day % 1, str(blank)) == ("2020-03-25", 0.5, "nan")
