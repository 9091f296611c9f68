"""CSV in which text stays text."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from io import StringIO

from exactpop.exact.digits import fraction_text
from exactpop.exact.rationals import UNSIGNED_DECIMAL

_SIGNED_NUMBER = re.compile(rf"[-+]{UNSIGNED_DECIMAL}(?:/[0-9]+)?")
# A spreadsheet set to another separator starts a new cell after a semicolon, a tab or a line end.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[ "]*[-=+@＝＋－＠])')
_SUSPECT = re.compile("[-=+@＝＋－＠\r]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe first.

    >>> print(csv_text([["=1+1", "-0.5", Fraction(3, 7), None, "a, b"]]), end="")
    '=1+1,-0.5,3/7,,"a, b"
    """
    output = StringIO()
    is_suspect = _SUSPECT.search
    csv.writer(output, lineterminator="\n").writerows(
        [cell if type(cell) is str and not is_suspect(cell) else _cell(cell) for cell in row]
        for row in rows
    )
    return output.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    return _harmless(fraction_text(value) if type(value) is Fraction else str(value))


@lru_cache(maxsize=1024)
def _harmless(text: str) -> str:
    if not _SUSPECT.search(text):
        return text
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text if _SIGNED_NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)
