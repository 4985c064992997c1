"""The ".xls" that is really HTML, MHTML or Excel's old XML."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser

from mcmaint.files import decode
from mcmaint.sheets.rows import MOST_ROWS, Grid, Rows

_START = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*(?:<[!?a-z]|(mime-version|content-type|from):)", re.IGNORECASE)
_CHARSET = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_WIDEST = 1000


def is_markup(raw: bytes) -> bool:
    head = raw[:200_000].replace(b"\0", b"").lower()
    return bool(_START.match(head)) and (b"<table" in head or b"multipart/" in head or b"<html" in head)


def markup_grids(raw: bytes, encoding: str | None) -> dict[str, Grid]:
    """Each table of the page, named by its number. One as wide as the one before it continues that."""
    parser = _TableParser()
    for page, charset in _pages(raw):
        declared = _CHARSET.search(page[:2000])
        charset = charset or (declared[1].decode() if declared else None)
        parser.feed(_text(page, encoding, charset))
    tables: list[_Table] = []
    for table in filter(lambda each: each.cells, parser.tables):
        if tables and len(table.cells[0]) == len(tables[-1].cells[-1]) > 1:
            tables[-1].cells += table.cells
        else:
            tables.append(table)
    return {str(number): table for number, table in enumerate(tables, 1)}


def _pages(raw: bytes) -> list[tuple[bytes, str | None]]:
    start = _START.match(raw)
    if not (start and start[1]):
        return [(raw, None)]
    import email

    parts = [part for part in email.message_from_bytes(raw).walk() if part.get_content_type() == "text/html"]
    return [
        (page, part.get_content_charset()) for part in parts if isinstance(page := part.get_payload(decode=True), bytes)
    ]


def _text(page: bytes, encoding: str | None, charset: str | None) -> str:
    """Exports often declare one encoding and use another, so the declaration serves only instead of a guess."""
    text, guessed = decode(page, None, encoding)
    try:
        return page.decode(charset) if guessed and charset else text
    except (LookupError, UnicodeError):
        return text


@dataclass
class _Table:
    cells: Rows = field(default_factory=list)
    spans: dict[int, tuple[int, str]] = field(default_factory=dict)
    """By column, the last row that a cell above reaches down to, and its text."""
    text: list[str] | None = None
    """Of the open cell."""
    size: tuple[int, int] = (1, 1)

    def head(self) -> Rows:
        return self.cells

    def rows(self, warn: Callable[[str], None]) -> Rows:
        return self.cells

    def open_cell(self, attributes: dict[str, str | None]) -> None:
        self.close_cell()
        if not self.cells:
            self.cells.append([])

        def number(name: str, most: int) -> int:
            digits = re.match(r"\d{1,9}", attributes.get(name) or "")
            return min(int(digits[0]), most) if digits else 0

        while len(self.cells[-1]) < number("ss:index", _WIDEST) - 1:
            self.cells[-1].append(self._spanning() or "")
        self.fill_spans()
        down = max(number("rowspan", MOST_ROWS), 1 + number("ss:mergedown", MOST_ROWS))
        self.text, self.size = [], (down, max(number("colspan", _WIDEST), 1 + number("ss:mergeacross", _WIDEST)))

    def close_cell(self) -> None:
        if self.text is not None:
            (down, across), text, row = self.size, " ".join("".join(self.text).split()), self.cells[-1]
            for each in [text, *[""] * (across - 1)]:
                if down > 1:
                    self.spans[len(row)] = len(self.cells) + down - 1, each
                row.append(each)
            self.text = None

    def fill_spans(self) -> None:
        while self.spans and (text := self._spanning()) is not None:
            self.cells[-1].append(text)

    def _spanning(self) -> str | None:
        last, text = self.spans.get(len(self.cells[-1]), (0, ""))
        return text if last >= len(self.cells) else None


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        elif self._open and tag in ("tr", "row"):
            self.handle_endtag(tag)
            self._open[-1].cells.append([])
        elif self._open and tag in ("td", "th", "cell"):
            self._open[-1].open_cell(dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if self._open and tag in ("td", "th", "cell", "tr", "row", "table"):
            self._open[-1].close_cell()
            if tag in ("tr", "row", "table"):
                self._open[-1].fill_spans()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].text is not None:
            self._open[-1].text.append(data)
