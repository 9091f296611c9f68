"""The results of `analyze` as CSV: a row for each matrix, a column for each number."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactpop.errors import UndecidedError, UndefinedError
from exactpop.exact.real import CertifiedReal, Rational
from exactpop.model.by_stage import StageMatrix, StageVector
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.study_step import StudyStep
from exactpop.report.csv_text import csv_text

DEFAULT_KEYS = (
    "growth_rate", "verdict", "indicator", "net_reproductive_rate", "generation_time",
    "damping_ratio", "irreducible", "period",
)  # fmt: skip

_REASONS = "undefined_because"
_SINGLE = (CertifiedReal, str, int, UndefinedError, Fraction)


class CsvRow(NamedTuple):
    """One matrix's cells, packed, since a database's rows must all wait for the header."""

    columns: tuple[str, ...]
    cells: tuple[str, ...]


def csv_cells(step: StudyStep, result: Mapping[str, object], *, digits: int) -> CsvRow:
    """One matrix's cells by column. A value that does not exist is left empty, with its reason."""
    cells: dict[str, str] = {}
    reasons = []
    for key, value in result.items():
        if key == "metadata":
            cells.update(step.metadata)
            continue
        for column, item in (
            [(key, value)] if isinstance(value, _SINGLE) else _flattened(key, value)
        ):
            try:
                cells[column] = _cell(item, digits)
            except (UndefinedError, UndecidedError) as reason:
                cells[column] = ""
                reasons.append(str(reason))
    cells[_REASONS] = sys.intern("; ".join(dict.fromkeys(reasons)))
    return CsvRow(_shared(tuple(cells)), tuple(cells.values()))


@lru_cache(maxsize=256)
def _shared(columns: tuple[str, ...]) -> tuple[str, ...]:
    return columns


def _cell(value: object, digits: int) -> str:
    if isinstance(value, CertifiedReal):
        return value.decimal(digits)
    if isinstance(value, UndefinedError):
        raise UndefinedError(*value.args)
    if type(value) is Fraction:
        # A spreadsheet would take a fraction for a date.
        return Rational(value).decimal(0 if value.denominator == 1 else digits)
    return str(value).upper() if isinstance(value, bool) else str(value)


def csv_table(rows: Sequence[CsvRow]) -> Iterator[str]:
    """The rows under every column that any of them has, some rows at a time."""
    fullest_first = sorted(dict.fromkeys(row.columns for row in rows), key=len, reverse=True)
    columns = dict.fromkeys(name for names in fullest_first for name in names if name != _REASONS)
    # A vector that is undefined for one matrix should not add a column beside its components.
    expanded = {name.partition(".")[0] for name in columns if "." in name}
    header = [*(name for name in columns if name not in expanded), _REASONS]
    yield csv_text([header])
    for first in range(0, len(rows), 1_000):
        by_column = (dict(zip(*row, strict=True)) for row in rows[first : first + 1_000])
        yield csv_text(map(cells.get, header) for cells in by_column)


def _flattened(name: str, value: object) -> Iterator[tuple[str, object]]:
    parts: Mapping[object, object]
    if isinstance(value, _SINGLE):
        yield name, value
        return
    if isinstance(value, Mapping):
        parts = value
    elif isinstance(value, StageVector):
        parts = dict(zip(value.stages, value.entries, strict=True))
    elif isinstance(value, StageMatrix | ProjectionMatrix):
        parts = {
            to: StageVector(value.stages, row) for to, row in zip(value.stages, value, strict=True)
        }
    elif is_dataclass(value) and not isinstance(value, type):
        parts = dict(vars(value).items())
    elif isinstance(value, list | tuple):
        parts = dict(enumerate(value))
    else:
        yield name, value
        return
    for part, item in parts.items():
        yield from _flattened(f"{name}.{part}" if name else str(part), item)
