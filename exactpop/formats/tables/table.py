"""The one table layer: CSV, TSV, spaced text or XLSX to cells that know their place.

>>> table = parse_table(b"Voles\\n\\nYear ; Value\\n1990;2,50\\n")
>>> columns = table.under_header(lambda names: "year" in names)
>>> [table.number(row, columns.require("value")) for row in columns.rows]
[Fraction(5, 2)]
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from exactpop import extras, limits
from exactpop.errors import InputError, located, option, quoted, unknown_name
from exactpop.exact.rationals import rational
from exactpop.formats.files.decoding import decode, expand, is_workbook, note, read_bytes
from exactpop.formats.options import DECIMAL_MARKS, DELIMITERS, cell_range
from exactpop.formats.options import TableOptions as TableOptions
from exactpop.formats.tables.cell_numbers import decimal_marks, number_text
from exactpop.formats.tables.delimited import is_comment, split_text

LINES = 1_000_000
_ROWS_ABOVE_A_HEADER = 50
DETECT = TableOptions()


class Row(NamedTuple):
    """The trimmed cells of one line of a file, or of one row of a sheet, counted from 1."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        """The text in a column, counted from 0; empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)

    @property
    def text(self) -> str:
        """The filled cells, for a message."""
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class Table:
    """Rows of text. Comments and blank lines are gone; rows of empty cells are not."""

    rows: tuple[Row, ...]
    #: None for a workbook, which has a `sheet` instead.
    delimiter: str | None = None
    sheet: str | None = None
    stated_decimal: str | None = None
    #: The (line, column) of each cell that a workbook stores as a number, and not as text.
    number_cells: Container[tuple[int, int]] = ()
    comments: tuple[Row, ...] = ()
    #: What is wrong with each formula that has no result to trust, by its (line, column).
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)
    #: How many columns of the file lie to the left of this part of it.
    first_column: int = 0

    @cached_property
    def filled(self) -> list[Row]:
        """The rows that hold something."""
        return [row for row in self.rows if any(row.cells)]

    def place(self, row: Row, column: int | None = None) -> str:
        """A row, or one cell of it, for a message."""
        column = None if column is None else column + self.first_column
        if self.sheet is None:
            return f"line {row.line}" + ("" if column is None else f", column {column + 1}")
        from openpyxl.utils import get_column_letter

        where = "row " if column is None else f"cell {get_column_letter(column + 1)}"
        return f"sheet {quoted(self.sheet)}, {where}{row.line}"

    def part(self, rows: Iterable[Row], start: int = 0, stop: int | None = None) -> Table:
        """Some rows and columns as a table of their own, whose cells still know their place."""
        cut = tuple(Row(row.line, row.cells[start:stop]) for row in rows)
        mark, offset = self.stated_decimal or self._decimal, self.first_column + start
        return replace(self, rows=cut, stated_decimal=mark, first_column=offset)

    def in_range(self, cells: str) -> Table:
        """The part that a range such as A3:D6 covers. In text, a row is a line."""
        top, left, bottom, right = cell_range(cells)
        part = self.part([row for row in self.rows if top <= row.line <= bottom], left, right + 1)
        if not part.filled:
            raise InputError(f"there is nothing in {quoted(cells)}; check {option('cells')}")
        return replace(part, comments=())

    @cached_property
    def fault(self) -> str:
        """What is wrong with the first formula here that has no result to trust, if any."""
        widths = {row.line: len(row.cells) for row in self.rows} if self.faults else {}
        for (line, column), fault in self.faults.items():
            if 0 <= column - self.first_column < widths.get(line, 0):
                return fault
        return ""

    def check_formulas(self) -> None:
        """Refuse a table that holds a formula with no result to trust."""
        if self.fault:
            raise InputError(self.fault)

    def number_text(self, row: Row, column: int) -> str:
        """A cell respelt as `rational` reads it, `NA` if it is missing, or other text as it is."""
        cell = row.cell(column)
        if "." in cell and (row.line, column + self.first_column) in self.number_cells:
            return cell
        try:
            return number_text(cell, self._decimal if "," in cell or "." in cell else None)
        except InputError:
            with located(self.place(row, column)):
                raise

    def number(self, row: Row, column: int) -> Fraction | None:
        """A cell's exact value; None if it is empty or missing."""
        text = self.number_text(row, column)
        try:
            return None if text in ("", "NA") else rational(text)
        except InputError:
            with located(self.place(row, column)):
                raise

    def under_header(self, is_header: Callable[[tuple[str, ...]], bool]) -> Columns | None:
        """The columns under the first row whose cells, as `header_key` spells them, pass the test.

        A title above it is skipped with a note. None if there is no such row.
        """
        filled = self.filled
        for at, header in enumerate(filled[:_ROWS_ABOVE_A_HEADER]):
            if is_header(tuple(map(header_key, header.cells))):
                self.note_skipped(filled[:at], "above the header")
                return self._columns(header, filled[at + 1 :])
        return None

    def note_skipped(self, rows: list[Row], where: str) -> None:
        """Say that rows were taken as a title or a remark."""
        if rows:
            more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
            note(f"{self.place(rows[0])}{more}: skipped {quoted(rows[0].text)} {where}")

    def _columns(self, header: Row, rows: list[Row]) -> Columns:
        names = header.cells[: header.width]
        # R's write.table gives the row names no header. Decimal commas look the same in a CSV.
        longer = rows and all(row.width > len(header.cells) for row in rows)
        if longer and (
            self.delimiter != "," or all(r.cells[0] == str(n) for n, r in enumerate(rows, 1))
        ):
            names = ("", *names)
        for row in rows:
            if len(row.cells) > len(names) and row.width > len(names):
                raise InputError(
                    f"{self.place(row)} has {row.width} cells under a header of {len(names)}; "
                    "name every column, and put quotes round a cell that holds the separator"
                )
        # Files joined end to end repeat their header.
        repeats = [row for row in rows if row.cells == header.cells]
        self.note_skipped(repeats, "as a repeat of the header")
        return Columns(self, header, names, tuple(r for r in rows if r.cells != header.cells))

    @cached_property
    def _decimal(self) -> str | None:
        if self.stated_decimal is not None:
            return DECIMAL_MARKS.get(self.stated_decimal, self.stated_decimal)
        typed = {
            cell
            for row in self.rows
            for column, cell in enumerate(row.cells, self.first_column)
            if ("," in cell or "." in cell) and (row.line, column) not in self.number_cells
        }
        marks = decimal_marks(typed)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        # Semicolons are the sign of a country that writes decimal commas.
        commas = any(re.search(r"\d,\d", cell) for cell in typed)
        return None if commas or self.delimiter == ";" else "."


class NamedTable(Table):
    """A data frame, whose header is row 0 and whose cells are known by their column's name."""

    def place(self, row: Row, column: int | None = None) -> str:
        """A row, or one cell of it, for a message."""
        name = "" if column is None else f", {self.rows[0].cell(column)}"
        return f"row {row.line}{name}" if row.line else "the columns"


@dataclass(frozen=True)
class Columns:
    """The filled rows under a header, and the header's names as they were written."""

    table: Table
    header: Row
    names: tuple[str, ...]
    rows: tuple[Row, ...]

    def find(self, *names: str) -> int | None:
        """The column of the first of `names` that is there, whatever its case and spacing."""
        keys = [header_key(name) for name in self.names]
        for key in map(header_key, names):
            if keys.count(key) > 1:
                raise InputError(
                    f"{self.table.place(self.header)}: two columns are named {quoted(key)}; "
                    "rename one"
                )
            if key in keys:
                return keys.index(key)
        return None

    def require(self, name: str) -> int:
        """The column that must be there."""
        column = self.find(name)
        if column is None:
            with located(self.table.place(self.header)):
                raise unknown_name("column", name, filter(None, self.names))
        return column


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """A header without its case and spacing: `Plant ID` and `plant.id` are both `plant_id`."""
    return "_".join(re.sub(r"[_.\-]", " ", name.casefold()).split())


def read_table(path: str | Path, options: TableOptions = DETECT) -> Table:
    """The table in a file, or on standard input for `-`. The caller names the file in errors."""
    return parse_table(expand(read_bytes(path)), options)


def parse_table(data: bytes, options: TableOptions = DETECT) -> Table:
    """The table in a file's content."""
    if not is_workbook(data):
        return text_table(decode(data, encoding=options.encoding), options)
    table, *others = workbook_tables(data, options)
    if others:
        names = ", ".join(quoted(one.sheet) for one in (table, *others[:20]))
        raise InputError(f"it has the sheets {names}; choose one with {option('sheet')}")
    table.check_formulas()
    return table


def workbook_tables(data: bytes, options: TableOptions = DETECT) -> list[Table]:
    """The sheet that was asked for, or else every sheet that is filled."""
    for name in ("encoding", "delimiter"):
        if getattr(options, name) is not None:
            raise InputError(f"{option(name)} is for text, and this is a workbook; leave it out")
    extras.require("openpyxl", extra="xlsx", purpose="reading XLSX")
    from exactpop.formats.tables.workbook import read_sheets

    return [
        Table(_rows(rows), None, sheet, options.decimal, numbers, faults=faults)
        for sheet, rows, numbers, faults in read_sheets(data, options.sheet)
    ]


def text_table(text: str, options: TableOptions = DETECT) -> Table:
    """The table in decoded text."""
    if options.sheet is not None:
        raise InputError(f"{option('sheet')} is for XLSX workbooks, and this is text; leave it out")
    limits.check("the number of lines", text.count("\n"), LINES)
    stated = options.delimiter and DELIMITERS.get(options.delimiter, options.delimiter)
    delimiter, rows = split_text(text, stated)
    head = enumerate(text[:2_000_000].split("\n"), 1)
    comments = tuple(Row(number, (line.strip(' "'),)) for number, line in head if is_comment(line))
    return Table(_rows(rows), delimiter, stated_decimal=options.decimal, comments=comments)


def _rows(numbered: Iterable[tuple[int, list[str]]]) -> tuple[Row, ...]:
    trimmed = (Row(line, tuple(map(str.strip, cells))) for line, cells in numbered)
    rows = tuple(row for row in trimmed if len(row.cells) > 1 or any(row.cells))
    if not any(any(row.cells) for row in rows):
        raise InputError("there is nothing in it; check that the right file was saved")
    return rows
