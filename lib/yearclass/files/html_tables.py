"""The cells of each table in a web page.

Not pandas' read_html, which needs lxml, and makes the footnote mark in 12<sup>1</sup> a digit.
"""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

from yearclass.files.layout import Grid
from yearclass.files.text import damaged

_WIDEST_CELL = 100  # columns


def html_grids(text: str, path: Path) -> dict[str, Grid]:
    """By their number in the page, from "1"."""
    page = _Page()
    try:
        page.feed(text)
    except AssertionError as error:  # how the parser refuses a malformed declaration
        raise damaged(path, f"not readable HTML ({error})") from None
    if page.open:
        raise damaged(path, "it ends inside a table")
    grids = {}
    for number, table in enumerate(page.tables, 1):
        rows = [tuple(" ".join(cell.split()) for cell in row) for row in table.rows]
        lines = [line for line, row in enumerate(rows, 1) if any(row)]
        grids[str(number)] = Grid(f"{path}, table {number}", [rows[n - 1] for n in lines], lines)
    return grids


@dataclass
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    cell: int | None = None  # the column that text now belongs to
    spans: dict[int, int] = field(default_factory=dict)  # the last row that a column's cell covers


class _Page(HTMLParser):
    """A merged cell's text goes in its first place, as in a worksheet."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            self.open[-1].rows.append([])
            self.open[-1].cell = None
        elif self.open and self.open[-1].rows and tag in ("td", "th"):
            table, row = self.open[-1], self.open[-1].rows[-1]
            while table.spans.get(len(row), 0) >= len(table.rows):
                row.append("")
            table.cell = len(row)
            for _ in range(min(_span(dict(attrs).get("colspan")), _WIDEST_CELL)):
                table.spans[len(row)] = len(table.rows) + _span(dict(attrs).get("rowspan")) - 1
                row.append("")
        elif tag in ("br", "sup"):  # a footnote's number must not become a digit of the value
            self.handle_data(" " if tag == "br" else "^")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag == "table":
            self.open.pop()
        elif self.open and tag in ("td", "th", "tr"):
            self.open[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self.open and (table := self.open[-1]).cell is not None:
            table.rows[-1][table.cell] += data


def _span(stated: str | None) -> int:
    return max(int(stated[:6]), 1) if stated and stated.isdecimal() else 1
