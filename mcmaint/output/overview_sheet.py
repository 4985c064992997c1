"""The sheet that a workbook opens on: the conclusion, a few tables with units, and the spreadsheet's own charts."""

import math
import re
from functools import cache
from typing import Any

from mcmaint.output.labels import heading_of
from mcmaint.output.overview import Block, overview_of, sureness
from mcmaint.results import Result

_NAME = "overview"
_COLUMNS, _LETTERS_PER_LINE, _CHART_ROWS = 8, 125, 15
_COLOURS = ("#0072b2", "#d55e00", "#6b7480")


def add_overview(book: Any, result: Result) -> None:
    sheet = book.add_worksheet(_NAME)
    style = cache(lambda **keys: book.add_format(keys))
    sheet.activate()
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_paper(9)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, _COLUMNS - 1, 16)
    sheet.write_string(0, 0, heading_of(result.meta), style(bold=True, font_size=14))

    def paragraph(row: int, text: str, colour: str) -> int:
        look = style(text_wrap=True, valign="vcenter", bg_color=colour, indent=1)
        sheet.merge_range(row, 0, row, _COLUMNS - 1, "", look)
        sheet.write_string(row, 0, text, look)
        sheet.set_row(row, 15 * math.ceil(len(text) / _LETTERS_PER_LINE) + 10)
        return row + 1

    row = paragraph(1, result.conclusion, "#eef6fb")
    for text in result.failures[:5]:
        row = paragraph(row, f"Not met: {text}", "#fcefe6")
    for block in overview_of(result):
        row = _add_block(book, sheet, block, row + 1, style)
    row += 1
    for text, colour in [(sureness(result), "#f5f6f8"), *((text, "#fdf6e7") for text in result.warnings[:20])]:
        row = paragraph(row, text, colour) if text else row


def _add_block(book: Any, sheet: Any, block: Block, top: int, style: Any) -> int:
    """Gives the first free row."""
    view = block.view
    sheet.write_string(top, 0, view.title, style(bold=True, font_size=12))
    sheet.set_row(top + 1, 32)
    for place, column in enumerate(view.columns):
        align = "right" if column.numeric and place else "left"
        heading = f"{column.name} ({column.unit})" if column.unit else column.name
        sheet.write_string(
            top + 1, place, heading, style(bold=True, bottom=1, text_wrap=True, align=align, bg_color="#e8edf2")
        )
        for row, (cell, value) in enumerate(zip(column.cells, column.values, strict=True), top + 2):
            if value is None:
                sheet.write_string(row, place, cell.strip(), style(align=align))
            else:
                sheet.write_number(row, place, value, style(align=align, num_format=_pattern_of(cell)))
    end = top + 2 + len(view.columns[0].cells)
    drawn = [place for place, column in enumerate(view.columns) if place and column.name.startswith(block.series)]
    last = end - 1 - (view.columns[0].cells[-1] == "total")
    if not block.chart or not drawn or last < top + 3:
        return end
    chart = book.add_chart(
        {"type": block.chart, "subtype": "straight_with_markers" if block.chart == "scatter" else "stacked"}
    )
    for place, colour in zip(drawn, _COLOURS, strict=False):
        look = {"line": {"color": colour}} if block.chart == "scatter" else {"fill": {"color": colour}, "gap": 60}
        ranges = {"categories": [_NAME, top + 2, 0, last, 0], "values": [_NAME, top + 2, place, last, place]}
        chart.add_series({"name": [_NAME, top + 1, place], **ranges, **look})
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    if block.chart == "bar":
        chart.set_y_axis({"reverse": True})
    chart.set_size({"width": 880, "height": 20 * (_CHART_ROWS - 1)})
    sheet.insert_chart(end + 1, 0, chart)
    return end + _CHART_ROWS


def _pattern_of(cell: str) -> str:
    """A number format that shows as many decimals as the text does."""
    if re.search(r"\de", cell):
        return "0.00E+00"
    decimals = re.match(r"[^.±]*\.(\d+)", cell)
    return "#,##0" + ("." + "0" * len(decimals[1]) if decimals else "") + '" %"' * cell.endswith("%")
