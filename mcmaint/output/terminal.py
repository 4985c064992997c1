"""Tables for a terminal. Text is never read as markup, and a number is never folded or cut."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from mcmaint.output.labels import fitted_notes, heading_of
from mcmaint.output.pages import usual_rows, views_of
from mcmaint.output.text_curve import curve_lines
from mcmaint.output.views import ShownColumn, View, printable, view_of
from mcmaint.results import Result, Table, table_of

_RICH_ROWS, _MOST_NOTES = 100, 12
_NARROWEST_TEXT = 22


def render(result: Result, only: str | None, console: Console) -> str:
    """The whole result, or only one table, as text for this console."""
    with console.capture() as captured:
        console.print(Text(printable(heading_of(result.meta)), "bold"))
        for note, names in list(fitted_notes(result.meta).items())[:_MOST_NOTES]:
            _say(console, f"The life of {names} is {note}.")
        for path, note in result.meta.get("fitted_times", {}).items():
            _say(console, f"{path} is {note}.")
        if "checks" in result.tables:
            _print_checks(console, result["checks"])
        else:
            for view in views_of(result, only, (lambda _: None) if only else usual_rows):
                _print_view(console, view)
                _print_footnotes(console, result, view)
        if result.conclusion:
            console.print()
            _say(console, result.conclusion, "bold")
    text = captured.get()
    return "".join(line.rstrip() + "\n" for line in text.splitlines())


def _say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(printable(text), style), overflow="fold")


def _print_footnotes(console: Console, result: Result, view: View) -> None:
    if note := f"{'* The best of these. ' * (view.best_row is not None)}{view.note}".strip():
        _say(console, note)
    if view.hidden_rows:
        _say(console, f"… and {view.hidden_rows:,} more rows; --table {view.name} shows all.")
    if view.title.startswith("Sweep"):
        for line in curve_lines(result, console.width, console.options.ascii_only):
            console.print(Text(printable(line)), no_wrap=True)


def _print_checks(console: Console, checks: Table) -> None:
    """A table for each of the papers' own, with the reasons as footnotes."""
    tables: dict[str, list[dict[str, object]]] = {}
    for row in checks:
        source, number = row.pop("source"), row.pop("table")
        tables.setdefault(f"{source}, {'Table ' if number.isdigit() else ''}{number}", []).append(row)
    for title, rows in tables.items():
        notes = list(dict.fromkeys(row["note"] for row in rows if row["note"]))
        for row in rows:
            note = row.pop("note")
            row["verdict"] = f"{row['verdict']} {notes.index(note) + 1}" if note else row["verdict"]
        _print_view(console, replace(view_of("checks", table_of(rows), {}), title=printable(title)))
        for number, note in enumerate(notes, 1):
            _say(console, f"{number}: {note}")


def _width(column: ShownColumn, widest_text: int) -> int:
    words = max(map(cell_len, [*column.name.split(), column.unit, ""]))
    return max(words, column.longest if column.numeric else min(column.longest, widest_text))


def _widths(columns: list[ShownColumn], room: int) -> list[int]:
    """Long text is folded as far as that helps the columns to fit."""
    for widest_text in range(room, _NARROWEST_TEXT - 1, -1):
        widths = [_width(column, widest_text) for column in columns]
        if sum(widths) + len(widths) - 1 <= room:
            break
    return widths


def _thinned(columns: list[ShownColumn], room: int) -> list[ShownColumn]:
    columns = list(columns)
    gap = 2 if sum("±" in "".join(column.cells[:3]) for column in columns) > 1 else 1  # lest they run together
    for column in [each for each in columns if each.optional]:
        if sum(_width(each, _NARROWEST_TEXT) + gap for each in columns) - gap > room:
            columns.remove(column)
    return columns


def _panels(columns: list[ShownColumn], room: int) -> Iterator[list[ShownColumn]]:
    """Columns that do not fit go on in another panel, which repeats the first."""
    first, *rest = columns
    panel = [first]
    for column in rest:
        if len(panel) > 1 and sum(_width(each, _NARROWEST_TEXT) + 1 for each in [*panel, column]) - 1 > room:
            yield panel
            panel = [first]
        panel.append(column)
    yield panel


def _print_view(console: Console, view: View) -> None:
    console.print()
    console.print(Text(view.title, "bold"))
    if not view.columns:
        console.print("(no rows)")
        return
    first, *rest = view.columns
    if view.best_row is not None:
        marks = ["* " * (place == view.best_row) or "  " * (not first.numeric) for place in range(len(first.cells))]
        first = replace(first, cells=[mark + cell for mark, cell in zip(marks, first.cells, strict=True)])
    for number, panel in enumerate(_panels(_thinned([first, *rest], console.width), console.width)):
        if number:
            console.print()
        widths = _widths(panel, console.width)
        gap = 2 if sum(widths) + 2 * (len(panel) - 1) <= console.width else 1
        spare = console.width - sum(widths) - gap * (len(panel) - 1)
        for lines in (2, 1):  # headings on fewer lines, while there is room
            for place, column in enumerate(panel):
                wider = range(widths[place], widths[place] + max(spare, 0) + 1)
                width = next((each for each in wider if len(textwrap.wrap(column.name, each)) <= lines), widths[place])
                widths[place], spare = width, spare - (width - widths[place])
        _print_panel(console, panel, widths, gap)


def _print_panel(console: Console, panel: list[ShownColumn], widths: list[int], gap: int) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, gap - 1, 0, 0))
    for column, width in zip(panel, widths, strict=True):
        heading = "\n".join(
            [*textwrap.wrap(column.name, width), *([column.unit] if any(c.unit for c in panel) else [])]
        )
        grid.add_column(Text(heading), justify="right" if column.numeric else "left", width=width, overflow="fold")
    rows = list(zip(*(column.cells for column in panel), strict=True))
    if len(rows) <= _RICH_ROWS:
        for row in rows:
            grid.add_row(*map(Text, row))
    console.print(grid, width=max(console.width, sum(widths) + gap * len(widths)), crop=False)
    if len(rows) > _RICH_ROWS:  # Rich lays out a thousand rows a second; plain padding is a hundred times faster
        aligners = [str.rjust if column.numeric else str.ljust for column in panel]
        lines = (
            (" " * gap).join(align(cell, width) for align, cell, width in zip(aligners, row, widths, strict=True))
            for row in rows
        )
        console.out("\n".join(lines), highlight=False)
